// Overruling the screening of a study's raters, on record.
import { element } from "../shared/dom.js";
import { card, field, localTime, select, store, table } from "./widgets.js";

/** @import { Analysis } from "./results.js" */

/**
 * @typedef {{rater: string, decision: string, reason: string, author: string | null,
 *   created_at: string, in_force: boolean}} Overrule
 */

/** @type {[string, string][]} */
const DECISIONS = [
  ["keep", "Keep"],
  ["reject", "Reject"],
  ["rules", "Let the rules decide"],
];

/**
 * @param {string} study
 * @param {Analysis} results
 */
function overruleForm(study, results) {
  const rejectedFirst = [...results.raters].sort((a, b) => Number(b.rejected) - Number(a.rejected));
  const rater = select(
    rejectedFirst.map(({ name, rejected }) => [name, rejected ? `${name} (rejected)` : name]),
  );
  const decision = select(DECISIONS);
  const reason = element("input", { required: "" });
  const form = element(
    "form",
    { class: "fields inline" },
    field("Rater", rater),
    field("Decision", decision),
    field("Reason", reason),
    element("button", { type: "submit" }, "Put on record"),
  );
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    store(`studies/${study}/overrules`, {
      rater: rater.value,
      decision: decision.value,
      reason: reason.value,
    });
  });
  return form;
}

/**
 * @param {{name: string, overrules: Overrule[]}} study
 * @param {Analysis} results
 */
export function overruleCard({ name, overrules }, results) {
  const record = table("Overrules", overrules, [
    { heading: "Rater", cell: (overrule) => overrule.rater },
    { heading: "Decision", cell: ({ decision }) => new Map(DECISIONS).get(decision) },
    { heading: "Reason", cell: (overrule) => overrule.reason, wraps: true },
    { heading: "By", cell: (overrule) => overrule.author },
    { heading: "When", cell: (overrule) => localTime(overrule.created_at) },
    { heading: "In force", cell: (overrule) => overrule.in_force && "yes" },
  ]);
  const purpose = element(
    "p",
    { class: "muted" },
    "A decision holds for later analyses, and their reports state it with its reason.",
  );
  return card(
    "Overrule the screening",
    null,
    purpose,
    overruleForm(name, results),
    overrules.length > 0 && record,
  );
}
