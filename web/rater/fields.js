// The questions of a form.
import { element } from "../shared/dom.js";
import { markup, say } from "./page.js";
import { slider } from "./scale.js";

/** @import { Field } from "./types.js" */

/** @param {{label: string, html?: string}} labelled */
const wording = ({ label, html }) => (html === undefined ? label : markup(html));

/**
 * @param {Field} field
 * @param {string} id of its label
 * @returns {{view: HTMLElement, read: () => unknown}}
 */
function control({ type, options = [], min, max }, id) {
  if (type === "slider") return slider({ min, max }, options, id);
  if (options.length > 0) {
    const kind = type === "choice" ? "radio" : "checkbox";
    const inputs = options.map(() => element("input", { type: kind, name: id }));
    const labels = options.map((option, at) => element("label", {}, inputs[at], wording(option)));
    const read = () => {
      const values = options.filter((_, at) => inputs[at].checked).map(({ value }) => value);
      return kind === "radio" || values.length === 0 ? values[0] : values;
    };
    return { view: element("div", { class: "options" }, ...labels), read };
  }
  const attributes = { "aria-labelledby": id, maxlength: "4000" };
  const view =
    type === "paragraph"
      ? element("textarea", { rows: "4", ...attributes })
      : element("input", { type, step: "any", min: `${min}`, max: `${max}`, ...attributes });
  const read = () =>
    !view.value.trim() ? undefined : type === "number" ? +view.value : view.value;
  return { view, read };
}

/**
 * `check` shows what is wrong, and gives the control to go to.
 * @param {Field} field
 * @param {number} number
 */
export function fieldFor(field, number) {
  const id = `field-${number}`;
  const { view: own, read } = control(field, id);
  const optional = !field.required && element("small", {}, ` (${say("optional")})`);
  const problem = element("p", { class: "problem", role: "alert" });
  const legend = element("legend", { id }, wording(field), optional);
  const view = element("fieldset", { class: "field" }, legend, own, problem);
  if (field.width)
    Object.assign(view.style, {
      width: `${field.width}px`,
      display: "inline-block",
      marginRight: "12px",
    });
  const input = /** @type {HTMLInputElement} */ (view.querySelector("input, textarea"));
  const check = () => {
    const missing = field.required && read() === undefined;
    problem.textContent = input.validationMessage || (missing ? say("required") : "");
    return problem.textContent ? input : null;
  };
  view.addEventListener("input", () => problem.textContent && check());
  return { name: field.name, view, read, check };
}
