// An analysis: its plot, its MOS table and the raters that it rejects.
import { element } from "../shared/dom.js";
import { action, counted, sentence, table, twoDecimals } from "./widgets.js";

/**
 * @typedef {{name: string, content?: string | null, condition?: string | null, n: number,
 *   mos: number | null, sd: number | null, ci95: number | null}} Score
 * @typedef {{name: string, rejected: boolean, explanations: string[]}} Verdict
 * @typedef {"conditions" | "stimuli"} Level
 * @typedef {{simulated: boolean, votes: number, layout: string,
 *   settings: {screening: string[]}, notes: {code: string, message: string}[], stimuli: Score[],
 *   conditions: Score[], raters: Verdict[], plots: Record<Level, string | null>}} Analysis
 */

/** @type {Record<string, string>} */
const RULE_NAMES = { bt500: "BT.500 kurtosis", correlation: "BT.500 correlation", vqeg: "VQEG" };

/**
 * Kept here, so that it outlasts a refresh.
 * @type {Level}
 */
let preferredLevel = "conditions";

/** @param {string[]} rules */
export function ruleNames(rules) {
  return rules.map((rule) => RULE_NAMES[rule] ?? rule).join(", ");
}

/**
 * @param {Analysis} analysis
 * @param {Level} level
 */
function plotAndTable(analysis, level) {
  const byCondition = level === "conditions";
  const rows = [...analysis[level]].sort(
    (a, b) => (b.mos ?? -Infinity) - (a.mos ?? -Infinity) || (a.name < b.name ? -1 : 1),
  );
  const paired = analysis.layout === "paired";
  const source = `data:image/svg+xml,${encodeURIComponent(analysis.plots[level] ?? "")}`;
  const alt = `Plot of the score and its 95% interval for the ${level}; the table below has the figures`;
  return [
    element(
      "div",
      { class: "scroller", role: "region", "aria-label": "Plot", tabindex: "0" },
      analysis.plots[level] && element("img", { src: source, alt }),
    ),
    table(paired ? "Scale values" : "Mean opinion scores", rows, [
      { heading: byCondition ? "Condition" : "Stimulus", cell: (row) => row.name },
      { heading: "Content", cell: (row) => row.content },
      { heading: "Condition", cell: (row) => row.condition },
      {
        heading: paired ? "Scale value" : "MOS",
        numeric: true,
        cell: (row) => element("strong", {}, twoDecimals(row.mos)),
      },
      {
        heading: "95% interval",
        numeric: true,
        cell: ({ ci95 }) => (ci95 === null ? "–" : `± ${twoDecimals(ci95)}`),
      },
      { heading: "SD", numeric: true, cell: (row) => !paired && twoDecimals(row.sd) },
      {
        heading: paired ? "Comparisons" : byCondition ? "Raters" : "Votes",
        numeric: true,
        cell: (row) => `${row.n ?? "–"}`,
      },
    ]),
  ];
}

/** @param {Analysis} analysis */
function scoresByLevel(analysis) {
  const shown = element("div", {});
  if (analysis.conditions.length === 0) {
    shown.append(...plotAndTable(analysis, "stimuli"));
    return shown;
  }
  const buttons = {
    conditions: action("By condition", () => choose("conditions"), { id: "by-condition" }),
    stimuli: action("By stimulus", () => choose("stimuli"), { id: "by-stimulus" }),
  };
  /** @param {Level} level */
  const choose = (level) => {
    preferredLevel = level;
    for (const [own, button] of Object.entries(buttons))
      button.setAttribute("aria-pressed", `${own === level}`);
    shown.replaceChildren(...plotAndTable(analysis, level));
  };
  choose(preferredLevel);
  return element("div", {}, element("div", { class: "switch" }, ...Object.values(buttons)), shown);
}

/** @param {Analysis} analysis */
export function resultsOf(analysis) {
  const rejected = analysis.raters.filter((rater) => rater.rejected);
  const rules = analysis.settings.screening;
  const panel = counted(analysis.raters.length, analysis.simulated ? "simulated rater" : "rater");
  const screening = `Screening: ${ruleNames(rules) || "none"}. Rejected: ${rejected.length}.`;
  const notes = analysis.notes
    .filter(({ code }) => code !== "simulated")
    .map(({ message }) => sentence(message));
  return [
    analysis.simulated &&
      element(
        "p",
        { class: "banner" },
        "These results come from a simulated panel. No person gave these votes.",
      ),
    element(
      "p",
      { class: "muted" },
      `${counted(analysis.votes, "vote")} by ${panel}. ${screening}`,
    ),
    notes.length > 0 && element("p", { class: "muted" }, notes.join(" ")),
    scoresByLevel(analysis),
    rejected.length > 0 && element("h3", {}, "Rejected raters"),
    rejected.length > 0 &&
      table("Rejected raters", rejected, [
        { heading: "Rater", cell: (rater) => rater.name },
        { heading: "Reason", cell: (rater) => rater.explanations.join("; "), wraps: true },
      ]),
  ];
}
