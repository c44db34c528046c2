import { element } from "./dom.js";

// Lets the reader rank a leaderboard by any column. A report's file has this module without its
// first line, so it may import nothing else.

/** Outlasts the page's being drawn again as votes arrive. */
let chosen = "";

/** @param {Element} root */
export function addColumnSwitch(root) {
  const sections = /** @type {HTMLElement[]} */ ([...root.querySelectorAll(".by-column")]);
  const names = sections.map((section) => section.dataset.column ?? "");
  const buttons = names.map((name) =>
    element("button", { type: "button", id: `by-${name}` }, name),
  );
  /** @param {number} shown */
  const show = (shown) => {
    for (const [index, section] of sections.entries()) {
      section.hidden = index !== shown;
      buttons[index].setAttribute("aria-pressed", `${index === shown}`);
    }
  };
  for (const [index, button] of buttons.entries()) {
    button.addEventListener("click", () => {
      chosen = names[index];
      show(index);
    });
  }
  const label = element("span", { id: "rank-by" }, "Rank by");
  sections[0]?.before(
    element(
      "div",
      { class: "choices", role: "group", "aria-labelledby": label.id },
      label,
      ...buttons,
    ),
  );
  show(
    names.includes(chosen) ? names.indexOf(chosen) : sections.findIndex(({ hidden }) => !hidden),
  );
}
