// What can be done with a study as a whole.
import { callApi } from "../shared/api.js";
import { element } from "../shared/dom.js";
import { confirmThen } from "./dialog.js";
import { action, counted, store } from "./widgets.js";

/** @import { Study } from "./study.js" */

/** @type {Record<string, Record<string, string>>} From each state, the next ones and their labels. */
const MOVES = {
  draft: { open: "Open to raters" },
  open: { paused: "Pause", closed: "Close" },
  paused: { open: "Resume", closed: "Close" },
  closed: { open: "Reopen" },
};

/**
 * @param {Study} study
 * @param {string} state
 */
function move({ name, raters, target, closed_by_target }, state) {
  const path = `studies/${name}/state`;
  const unfinished = raters.filter(({ outcome }) => outcome === "started").length;
  if (state === "closed" && unfinished > 0) {
    const text = `${counted(unfinished, "rater has", "raters have")} not finished, and will get no code.`;
    confirmThen({ title: `Close ${name}?`, text, verb: "Close anyway" }, () =>
      callApi(path, { method: "POST", body: { state } }),
    );
  } else if (state === "open" && closed_by_target) {
    const text = `The study has met its target of ${Object.values(target ?? {})[0]}.`;
    confirmThen(
      { title: `Reopen ${name}`, text, ask: "New target", verb: "Reopen", expect: "\\d+" },
      (typed) => callApi(path, { method: "POST", body: { state, target: Number(typed) } }),
    );
  } else {
    store(path, { state });
  }
}

/** @param {Study} study */
function remove({ name, all_votes, forms }) {
  const losses = `${counted(all_votes, "real vote")} and ${counted(forms, "filled form")}`;
  const question = {
    title: `Delete ${name}?`,
    text: `It has ${losses}, which will be lost for good with its raters and media. Stored analyses stay.`,
    verb: "Delete",
    ...(all_votes + forms > 0 && { ask: "Type the number of votes", expect: `${all_votes}` }),
  };
  confirmThen(question, async () => {
    const body = all_votes + forms > 0 ? { votes: all_votes } : {};
    await callApi(`studies/${name}`, { method: "DELETE", body });
    location.hash = "#/";
  });
}

/** @param {Study} study */
export function studyButtons(study) {
  const { name, state } = study;
  const moves = Object.entries(MOVES[state]).map(([next, label], index) =>
    // By place, so that the focus stays when Pause turns into Resume.
    action(label, () => move(study, next), {
      id: `state-${index}`,
      class: next === "open" && state !== "closed" ? "primary" : "",
    }),
  );
  return element(
    "div",
    { class: "actions" },
    element("a", { class: "button", href: `preview/${name}`, target: "_blank" }, "Preview"),
    state === "draft" &&
      study.invited === 0 &&
      element("a", { class: "button", href: `#/edit/${name}` }, "Edit"),
    element("a", { class: "button", href: `#/copy/${name}` }, "Duplicate"),
    action("Delete", () => remove(study), { id: "delete" }),
    ...moves,
  );
}
