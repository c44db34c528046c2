// The controls that take a vote.
import { element } from "../shared/dom.js";
import { button, once, say } from "./page.js";

/** @import { Option, Scale } from "./types.js" */

/**
 * A slider that has no position until it is touched, so that it suggests none.
 * @param {{min?: number, max?: number}} range
 * @param {Option[]} marks
 * @param {string} labelledBy
 */
export function slider({ min = 0, max = 100 }, marks, labelledBy) {
  const step = `${max - min >= 100 ? 1 : (max - min) / 100}`;
  const range = { min: `${min}`, max: `${max}`, step, "aria-labelledby": labelledBy };
  const input = element("input", { type: "range", class: "untouched", ...range });
  const touch = () => input.classList.remove("untouched");
  for (const type of ["input", "click"]) input.addEventListener(type, touch);
  const labels = marks.map(({ value, label }) => {
    const mark = element("span", {}, label);
    const share = (Number(value) - min) / (max - min);
    mark.style.left = `${100 * share}%`;
    mark.style.maxWidth = `${100 / marks.length}%`;
    mark.style.translate = share < 0.05 ? "0" : share > 0.95 ? "-100%" : "-50%";
    return mark;
  });
  return {
    input,
    view: element("div", { class: "slider" }, input, element("div", { class: "marks" }, ...labels)),
    read: () => (input.classList.contains("untouched") ? undefined : input.valueAsNumber),
  };
}

/** @param {Scale} scale */
function continuous(scale) {
  const { input, view, read } = slider(scale, scale.levels, "question");
  const next = button(say("next"), { class: "primary", disabled: "" });
  for (const type of ["input", "click"])
    input.addEventListener(type, () => next.removeAttribute("disabled"));
  input.addEventListener("keydown", (event) => event.key === "Enter" && next.click());
  const vote = async () => {
    input.focus({ preventScroll: true });
    await once(next, "click");
    return Number(read());
  };
  return { controls: [view, next], vote };
}

/**
 * A held key or a double click is one vote, not two.
 * @param {Scale} scale
 * @param {boolean} choice between A and B
 */
function discrete({ levels }, choice) {
  const byValue = !choice && levels.every(({ value }) => /^\d+$/.test(`${value}`));
  const keys = levels.map(({ value }, place) => `${byValue ? value : place + 1}`);
  const controls = levels.map(({ value, label }, place) => {
    const key = element("kbd", {}, keys[place]);
    return element("button", { type: "button", value: `${value}` }, key, ` ${label}`);
  });
  const vote = async () => {
    const listening = new AbortController();
    const { signal } = listening;
    const place = await new Promise((resolve) => {
      const figures = choice ? document.querySelectorAll("figure") : [];
      for (const [at, control] of controls.entries()) {
        for (const target of figures.length === 2 ? [control, figures[at]] : [control])
          target.addEventListener(
            "click",
            (event) => /** @type {UIEvent} */ (event).detail <= 1 && resolve(at),
            { signal },
          );
      }
      /** @param {KeyboardEvent} event */
      const onKey = ({ key, code }) => {
        // By place too: on some layouts the digits need Shift.
        const at = keys.findIndex((own) => key === own || code === `Digit${own}`);
        const letter = choice ? ["a", "b"].indexOf(key.toLowerCase()) : -1;
        if (Math.max(at, letter) >= 0) resolve(Math.max(at, letter));
      };
      addEventListener(
        "keydown",
        (event) => event.repeat || event.ctrlKey || event.metaKey || event.altKey || onKey(event),
        { signal },
      );
    });
    listening.abort();
    controls[place].classList.add("chosen");
    return Number(levels[place].value);
  };
  return { controls, vote };
}

/**
 * `vote` is called once the controls are enabled.
 * @param {Scale} scale
 * @param {boolean} choice
 */
export function controlsFor(scale, choice) {
  return scale.continuous ? continuous(scale) : discrete(scale, choice);
}
