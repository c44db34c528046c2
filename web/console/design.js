// The settings of a new study that most people need. The rest are in its text.
import { element } from "../shared/dom.js";
import { field, select } from "./widgets.js";

/** @typedef {Record<string, any>} Definition as in study.json */

/** @type {[string, string][]} */
const METHODS = [
  ["acr", "ACR: five levels"],
  ["acr-hr", "ACR with hidden references"],
  ["acr-continuous", "ACR on a slider"],
  ["dsis", "DSIS: how impaired is it?"],
  ["ccr", "CCR: better than the original?"],
  ["pc", "Pairs: which is better?"],
];

/** @type {[string, string][]} */
const RECRUITING = [
  ["invite", "Personal links"],
  ["open", "One open link"],
  ["prolific", "Prolific"],
  ["mturk", "Amazon Mechanical Turk"],
  ["microworkers", "Microworkers"],
];

/**
 * Sets a nested member. An empty value removes it, and the objects that this leaves empty.
 * @param {Definition} object
 * @param {string[]} path
 * @param {unknown} value
 */
function put(object, [key, ...rest], value) {
  const inner = rest.length ? put(object[key] ?? {}, rest, value) : value;
  const empty = inner === "" || inner === undefined || JSON.stringify(inner) === "{}";
  if (empty) delete object[key];
  else object[key] = inner;
  return object;
}

/**
 * @param {Definition} study
 * @param {string} choice
 */
function recruitBy(study, choice) {
  const isService = !["invite", "open"].includes(choice);
  put(study, ["access"], choice === "invite" ? "" : "open");
  put(study, ["crowd"], isService ? { service: choice } : "");
}

/**
 * @param {Definition} study
 * @param {string} method
 */
function changeMethod(study, method) {
  study.method = method;
  if (method !== "pc") delete study.pairs;
  if (method.startsWith("acr")) for (const key of ["layout", "show_seconds"]) delete study[key];
}

/** @param {Definition} study */
function consentField(study) {
  const isConsent = (/** @type {Definition} */ step) => step.kind === "consent";
  const area = element("textarea", {
    rows: "3",
    placeholder: "None. Raters who decline go no further.",
  });
  area.value = study.steps?.find(isConsent)?.text ?? "";
  area.addEventListener("input", () => {
    const steps = study.steps ?? [];
    const others = steps.filter((/** @type {Definition} */ step) => !isConsent(step));
    const own = area.value.trim()
      ? [{ ...steps.find(isConsent), kind: "consent", text: area.value }]
      : [];
    put(study, ["steps"], own.length + others.length ? [...own, ...others] : "");
  });
  return field("Consent text", area);
}

/**
 * @param {Definition} study is changed in place
 * @param {() => void} redraw after a change that alters what there is to set
 */
export function designForm(study, redraw) {
  /**
   * @param {string} label
   * @param {string} path
   * @param {Record<string, string>} [attributes]
   */
  const input = (label, path, attributes = {}) => {
    const control = element(attributes.rows ? "textarea" : "input", attributes);
    control.value = `${path.split(".").reduce((inner, key) => inner?.[key], study) ?? ""}`;
    control.addEventListener("input", () => {
      const { value } = control;
      put(study, path.split("."), attributes.type === "number" && value ? Number(value) : value);
    });
    return field(label, control, path);
  };
  /**
   * @param {string} label
   * @param {[string, string][]} choices
   * @param {string} chosen
   * @param {(value: string) => void} change
   */
  const choice = (label, choices, chosen, change) => {
    const known = !chosen || choices.some(([value]) => value === chosen);
    const control = select(known ? choices : [...choices, [chosen, chosen]], chosen);
    control.addEventListener("change", () => {
      change(control.value);
      redraw();
    });
    return field(label, control, label.replaceAll(" ", "-"));
  };
  const count = (/** @type {string} */ placeholder) => ({ type: "number", min: "1", placeholder });
  const recruiting = study.crowd?.service ?? study.access ?? "invite";
  const paired = study.method === "pc";
  const target = Object.keys(study.target ?? {})[0] ?? "raters";
  const targetUnit = { raters: "raters", votes: "votes", votes_each: "votes on each" }[target];
  const own = element(
    "div",
    { class: "fields" },
    input("Name", "name", { required: "" }),
    choice("Method", METHODS, study.method, (value) => changeMethod(study, value)),
    choice("Raters come by", RECRUITING, recruiting, (value) => recruitBy(study, value)),
    recruiting === "prolific" &&
      input("Completion code from Prolific", "crowd.codes.complete", { required: "" }),
    recruiting === "microworkers" &&
      input("Your VCODE secret key", "crowd.secret", { type: "password", autocomplete: "off" }),
    input(`Close after this many ${targetUnit}`, `target.${target}`, count("Never")),
  );
  const more = element(
    "div",
    { class: "fields" },
    input("Title for raters", "title", { placeholder: "Picture quality" }),
    choice(
      "Language",
      [
        ["en", "English"],
        ["de", "Deutsch"],
      ],
      study.language,
      (value) => put(study, ["language"], value),
    ),
    !`${study.method}`.startsWith("acr") &&
      choice(
        "Show the two",
        [
          ["", "As suits the media"],
          ["side-by-side", "Side by side"],
          ["sequence", "In sequence"],
        ],
        study.layout,
        (value) => put(study, ["layout"], value),
      ),
    paired &&
      choice(
        "Pairs",
        [
          ["", "All"],
          ["adaptive", "Chosen from the votes so far"],
        ],
        study.pairs,
        (value) => put(study, ["pairs"], value),
      ),
    input(
      `${paired ? "Pairs" : "Stimuli"} for each rater`,
      "subset",
      count(study.pairs === "adaptive" ? "One for each stimulus" : "All"),
    ),
    input("Repetitions", "repetitions", count("1")),
    input("Minimum viewing time in seconds", "min_view_seconds", {
      type: "number",
      min: "0",
      step: "any",
      placeholder: "None",
    }),
    input("A break after every so many ratings", "breaks.every", count("None")),
    input("Instructions, in Markdown", "instructions", {
      rows: "3",
      placeholder: "A short text that suits the method",
    }),
    consentField(study),
  );
  return { own, more };
}
