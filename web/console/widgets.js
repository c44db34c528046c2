// The pieces that the console's pages are made of.
import { callApi } from "../shared/api.js";
import { byId, element } from "../shared/dom.js";

/** @import { Child } from "../shared/dom.js" */

/**
 * @template Row
 * @typedef {{heading: string, cell: (row: Row, place: number) => Child, numeric?: boolean, wraps?: boolean}} Column
 */

/**
 * @template Row
 * @param {string} label
 * @param {Row[]} rows
 * @param {Column<Row>[]} columns those that are empty in every row are left out
 */
export function table(label, rows, columns) {
  const filled = columns
    .map((column) => ({ ...column, cells: rows.map(column.cell) }))
    .filter(({ cells }) => cells.some(Boolean));
  /** @param {{numeric?: boolean, wraps?: boolean}} column */
  const style = ({ numeric, wraps }) => ({ class: numeric ? "number" : wraps ? "wraps" : "text" });
  const head = element(
    "tr",
    {},
    ...filled.map((column) => element("th", { scope: "col", ...style(column) }, column.heading)),
  );
  const body = element("tbody", {});
  for (const index of rows.keys()) {
    body.append(
      element(
        "tr",
        {},
        ...filled.map((column) => element("td", style(column), column.cells[index])),
      ),
    );
  }
  return element(
    "div",
    { class: "scroller", role: "region", "aria-label": label, tabindex: "0" },
    element("table", {}, element("thead", {}, head), body),
  );
}

/**
 * @param {string} heading
 * @param {Child} action stands beside the heading
 * @param {...Child} content
 */
export function card(heading, action, ...content) {
  const top = element("div", { class: "card-top" }, element("h2", {}, heading), action);
  return element("section", { class: "card" }, top, ...content);
}

/**
 * The head of a page about one thing.
 * @param {string} name
 * @param {Child} mark stands after the name
 * @param {(string | false | null)[]} facts
 * @param {Child} actions
 */
export function titleRow(name, mark, facts, actions) {
  const lead = element("p", { class: "muted lead" }, facts.filter(Boolean).join(" · "));
  const words = element("div", {}, element("h1", {}, `${name} `, mark), lead);
  return element("div", { class: "title" }, words, actions);
}

/** @param {string[]} lines */
export function warningList(lines) {
  const items = lines.map((line) => element("li", {}, line));
  return lines.length > 0 && element("ul", { class: "banner", "aria-label": "Warnings" }, ...items);
}

/**
 * @param {[string, string][]} choices values and their labels
 * @param {string} [chosen]
 */
export function select(choices, chosen) {
  const control = element(
    "select",
    {},
    ...choices.map(([value, label]) => element("option", { value }, label)),
  );
  if (chosen) control.value = chosen;
  return control;
}

let fieldCount = 0;

/**
 * @param {string} label
 * @param {HTMLElement} control
 * @param {string} [id] lets it keep the focus when the page is drawn again
 */
export function field(label, control, id) {
  control.id = `field-${id ?? ++fieldCount}`;
  return element("div", { class: "field" }, element("label", { for: control.id }, label), control);
}

/** @param {string} word also chooses the colour */
export function badge(word) {
  return element("span", { class: `badge ${word}` }, word.replace("_", " "));
}

/**
 * @param {string} label
 * @param {() => unknown} act
 * @param {Record<string, string>} [attributes]
 */
export function action(label, act, attributes = {}) {
  const button = element("button", { type: "button", ...attributes }, label);
  button.addEventListener("click", act);
  return button;
}

/**
 * A link to hand on, with a button that copies it.
 * @param {string} label
 * @param {string} link
 * @param {string} id
 * @param {string} [advice]
 */
export function linkField(label, link, id, advice) {
  const input = element("input", { readonly: "", value: link });
  const copy = action("Copy", async () => {
    input.select();
    await navigator.clipboard?.writeText(link);
    if (navigator.clipboard) copy.textContent = "Copied";
  });
  const local = /^https?:\/\/(127\.|localhost|\[::1\])/.test(link);
  return element(
    "div",
    {},
    element("div", { class: "with-button" }, field(label, input, id), copy),
    advice && element("p", { class: "muted" }, advice),
    local &&
      element(
        "p",
        { class: "banner" },
        "This address works only on the server itself. For others, serve with --public-url.",
      ),
  );
}

/**
 * Posts a change, and has the page show it or the problem.
 * @param {string} path
 * @param {object} body
 */
export function store(path, body) {
  callApi(path, { method: "POST", body }).then(
    () => dispatchEvent(new Event("stored")),
    showProblem,
  );
}

/**
 * @param {string} study
 * @param {string} name of a table
 * @param {string} label
 */
export function download(study, name, label) {
  return element(
    "a",
    { class: "button", href: `api/v1/studies/${study}/export/${name}`, download: "" },
    label,
  );
}

/**
 * @param {number} value
 * @param {number} max
 * @param {string} label
 * @param {string} text
 */
export function bar(value, max, label, text) {
  const progress = element("progress", { value: `${value}`, max: `${max}`, "aria-label": label });
  return element("span", { class: "progress" }, progress, text);
}

/** @param {number} seconds */
export function duration(seconds) {
  const whole = Math.round(seconds);
  return whole < 60 ? `${whole} s` : `${Math.floor(whole / 60)} min ${whole % 60} s`;
}

/** @param {number | null} value */
export function twoDecimals(value) {
  return value === null ? "–" : value.toFixed(2);
}

/**
 * @param {number} count
 * @param {string} one
 * @param {string} [many]
 */
export function counted(count, one, many = `${one}s`) {
  return `${count.toLocaleString("en")} ${count === 1 ? one : many}`;
}

/** @param {string} message as the server words it */
export function sentence(message) {
  return `${message[0].toUpperCase()}${message.slice(1)}.`;
}

/** @param {string} iso */
export function localTime(iso) {
  return new Date(iso).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
}

/** @param {unknown} problem an error or a sentence; null to clear it */
export function showProblem(problem) {
  byId("problem").textContent = problem instanceof Error ? problem.message : `${problem ?? ""}`;
  byId("problem").hidden = problem === null;
  byId("problem").scrollIntoView({ block: "nearest" });
}
