// A question that must be answered before something is done for good.
import { element } from "../shared/dom.js";
import { action, field } from "./widgets.js";

/**
 * It stays open, with the reason, if `act` fails.
 * @param {{title: string, text: string, verb: string, ask?: string, expect?: string}} question
 *   `ask` labels a text to type, which must be `expect` if that is given
 * @param {(typed: string) => Promise<unknown>} act
 */
export function confirmThen({ title, text, verb, ask, expect }, act) {
  const input = element("input", {
    required: "",
    autocomplete: "off",
    ...(expect && { pattern: expect }),
  });
  const problem = element("p", { class: "banner problem", role: "alert", hidden: "" });
  const dialog = element("dialog", { "aria-labelledby": "question" });
  const form = element(
    "form",
    { class: "stack" },
    element("h2", { id: "question" }, title),
    element("p", { class: "lead" }, text),
    ask && field(ask, input),
    problem,
    element(
      "div",
      { class: "actions" },
      action("Cancel", () => dialog.close()),
      element("button", { type: "submit", class: "danger" }, verb),
    ),
  );
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    act(input.value).then(
      () => {
        dialog.close();
        dispatchEvent(new Event("stored"));
      },
      (error) => Object.assign(problem, { textContent: error.message, hidden: false }),
    );
  });
  dialog.addEventListener("close", () => dialog.remove());
  dialog.append(form);
  document.body.append(dialog);
  dialog.showModal();
}
