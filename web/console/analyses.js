// The stored analyses, and the report of one.
import { element } from "../shared/dom.js";
import { ruleNames } from "./results.js";
import { action, badge, localTime, table } from "./widgets.js";

/**
 * @typedef {{id: number, kind: string, inputs: string, votes: number | null, simulated: boolean,
 *   model: string | null, screening: string | null, created_at: string}} StoredAnalysis
 */

/** @type {Record<string, string>} */
const KIND_NAMES = { analyze: "Scores", compare: "Comparison", correlate: "Metrics" };

/** @param {StoredAnalysis[]} analyses */
export function analysesTable(analyses) {
  return table("Stored analyses", [...analyses].reverse(), [
    {
      heading: "Analysis",
      cell: ({ id, kind }) =>
        element("a", { href: `#/analyses/${id}` }, `${id} · ${KIND_NAMES[kind]}`),
    },
    {
      heading: "Of",
      cell: ({ inputs, simulated }) =>
        element("span", {}, `${inputs} `, simulated && badge("simulated")),
      wraps: true,
    },
    { heading: "Model", cell: ({ model }) => model?.toUpperCase() },
    {
      heading: "Screening",
      cell: ({ screening }) => screening && ruleNames(screening.split(",")),
      wraps: true,
    },
    { heading: "Votes", numeric: true, cell: ({ votes }) => votes?.toLocaleString("en") },
    { heading: "Stored", cell: (analysis) => localTime(analysis.created_at) },
  ]);
}

/** @param {StoredAnalysis[]} analyses */
export function analysesPage(analyses) {
  const start = element("a", { class: "button primary", href: "#/new" }, "New analysis");
  const none = element(
    "p",
    { class: "muted" },
    "Nothing is stored yet. Analyse a study, or a ratings file from anywhere.",
  );
  return [
    element("div", { class: "card-top" }, element("h1", {}, "Analyses"), start),
    element("div", { class: "card" }, analyses.length ? analysesTable(analyses) : none),
  ];
}

/**
 * @param {string} id
 * @param {{article: string, page: string}} report HTML in which the server has escaped all names
 */
export function reportPage(id, { article, page }) {
  const save = action("Save the report", () => {
    const href = URL.createObjectURL(new Blob([page], { type: "text/html" }));
    element("a", { href, download: `analysis-${id}.html` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  });
  const body = element("div", { class: "card" });
  body.innerHTML = article;
  return [
    element("div", { class: "card-top" }, element("a", { href: "#/analyses" }, "← Analyses"), save),
    body,
  ];
}
