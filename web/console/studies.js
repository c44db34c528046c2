// The list of studies.
import { element } from "../shared/dom.js";
import { badge, table } from "./widgets.js";

/**
 * @typedef {{name: string, title: string, method: string, state: string, stimulus_count: number,
 *   invited: number, finished: number, votes: number, simulated_raters: number,
 *   created_at: string}} StudySummary
 */

/** @param {string} name */
function studyAddress(name) {
  return `#/studies/${encodeURIComponent(name)}`;
}

/** @param {StudySummary[]} studies */
export function studiesPage(studies) {
  const list = table("Studies", studies, [
    { heading: "Study", cell: ({ name }) => element("a", { href: studyAddress(name) }, name) },
    { heading: "State", cell: (study) => badge(study.state) },
    { heading: "Method", cell: (study) => study.method.toUpperCase() },
    { heading: "Stimuli", numeric: true, cell: (study) => `${study.stimulus_count}` },
    {
      heading: "Raters finished",
      numeric: true,
      cell: (study) => `${study.finished} of ${study.invited}`,
    },
    { heading: "Real votes", numeric: true, cell: (study) => `${study.votes}` },
    {
      heading: "Simulated raters",
      numeric: true,
      cell: (study) => `${study.simulated_raters || ""}`,
    },
  ]);
  const none = element(
    "p",
    { class: "muted" },
    "There are no studies yet. All that you need for one is a folder of pictures or clips.",
  );
  const create = element("a", { class: "button primary", href: "#/create" }, "New study");
  return [
    element("div", { class: "title" }, element("h1", {}, "Studies"), create),
    element("div", { class: "card" }, studies.length ? list : none),
  ];
}
