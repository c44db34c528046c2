// One study, with its results and raters.
import { callApi } from "../shared/api.js";
import { element } from "../shared/dom.js";
import { analysesTable } from "./analyses.js";
import { overruleCard } from "./overrule.js";
import { ratersCard } from "./raters.js";
import { recruitingCard } from "./recruiting.js";
import { resultsOf } from "./results.js";
import { studyButtons } from "./state.js";
import { stimuliCard } from "./stimuli.js";
import {
  action,
  badge,
  card,
  counted,
  sentence,
  showProblem,
  titleRow,
  warningList,
} from "./widgets.js";

/** @import { StoredAnalysis } from "./analyses.js" */
/** @import { Overrule } from "./overrule.js" */
/** @import { Rater } from "./raters.js" */
/** @import { Analysis } from "./results.js" */
/** @import { Stimulus, Withdrawal } from "./stimuli.js" */
/** @import { StudySummary } from "./studies.js" */

/**
 * @typedef {StudySummary & {steps: number, expected_seconds: number, closed_by_target: boolean,
 *   all_votes: number, forms: number, description: string | null, training_count: number,
 *   qualification_count: number, gold_count: number, trap_count: number, stabilization: string[],
 *   stabilization_by: string | null, subset: number | null, repetitions: number,
 *   link: string | null, crowd: {service: string} | null, target: Record<string, number> | null,
 *   target_progress: number, warnings: {message: string}[], stimuli: Stimulus[], raters: Rater[],
 *   overrules: Overrule[], withdrawals: Withdrawal[], analyses: StoredAnalysis[]}} Study
 */

/** @param {Study} study */
function overviewCard(study) {
  const by = study.stabilization_by ? `, picked by ${study.stabilization_by}` : "";
  const figures = [
    [`≈ ${Math.ceil(study.expected_seconds / 60)} min`, "for a run"],
    [study.steps, "steps in a run"],
    [study.stimulus_count, study.stimulus_count === 1 ? "stimulus" : "stimuli"],
    [study.subset, study.method === "pc" ? "pairs for each rater" : "for each rater"],
    [study.repetitions > 1 && study.repetitions, "repetitions"],
    [study.training_count, "for training"],
    [study.qualification_count, "to qualify"],
    [study.stabilization.length, `to stabilize${by}`],
    [study.gold_count, "gold"],
    [study.trap_count, study.trap_count === 1 ? "trap" : "traps"],
  ].filter(([figure]) => figure);
  return card(
    study.state === "draft" ? "Before you open it" : "Design",
    null,
    element(
      "ul",
      { class: "figures" },
      ...figures.map(([figure, label]) =>
        element("li", {}, element("strong", {}, `${figure}`), ` ${label}`),
      ),
    ),
    warningList(study.warnings.map(({ message }) => sentence(message))),
  );
}

/** @param {string} name */
function analysisButtons(name) {
  const keep = async () => {
    const body = { kind: "analyze", inputs: [`study:${name}`] };
    try {
      location.hash = `#/analyses/${(await callApi("analyses", { method: "POST", body })).id}`;
    } catch (error) {
      showProblem(error);
    }
  };
  const other = element("a", { class: "button", href: `#/new/${name}` }, "Other analysis");
  return element(
    "div",
    { class: "actions" },
    other,
    action("Store and report", keep, { id: "store" }),
  );
}

/**
 * @param {Study} study
 * @param {Analysis | string} results of the votes so far, or why there are none
 */
export function studyPage(study, results) {
  const facts = [
    study.title,
    study.method.toUpperCase(),
    study.description,
    counted(study.votes, "real vote"),
  ];
  const isOver = study.state === "closed" && !study.closed_by_target;
  const hasResults = typeof results !== "string";
  return [
    element("a", { class: "back", href: "#/" }, "← Studies"),
    titleRow(study.name, badge(study.state), facts, studyButtons(study)),
    study.closed_by_target &&
      element(
        "p",
        { class: "banner" },
        "The study has met its target. Raters who had begun can still finish.",
      ),
    overviewCard(study),
    !isOver && recruitingCard(study),
    !isOver && ratersCard(study),
    hasResults
      ? card("Results", analysisButtons(study.name), ...resultsOf(results))
      : study.state !== "draft" &&
        card("Results", null, element("p", { class: "muted" }, sentence(results))),
    isOver && ratersCard(study),
    stimuliCard(study),
    hasResults && overruleCard(study, results),
    study.analyses.length > 0 && card("Stored analyses", null, analysesTable(study.analyses)),
  ];
}
