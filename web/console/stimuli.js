// The votes that each stimulus has, and withdrawing one.
import { callApi } from "../shared/api.js";
import { element } from "../shared/dom.js";
import { confirmThen } from "./dialog.js";
import { action, badge, bar, card, download, localTime, table } from "./widgets.js";

/** @import { Study } from "./study.js" */

/**
 * @typedef {{name: string, content: string | null, condition: string | null, width: number | null,
 *   height: number | null, seconds: number | null, votes: number, withdrawn: boolean}} Stimulus
 * @typedef {{name: string, reason: string, author: string | null, created_at: string}} Withdrawal
 */

/**
 * @param {string} study
 * @param {string} stimulus
 */
function withdrawButton(study, stimulus) {
  const question = {
    title: `Withdraw ${stimulus}?`,
    text: "Nobody will see it again, and later analyses leave it out. Its votes stay in the export. This cannot be undone.",
    ask: "Reason, for the record",
    verb: "Withdraw",
  };
  const withdraw = (/** @type {string} */ reason) =>
    callApi(`studies/${study}/withdrawals`, { method: "POST", body: { stimulus, reason } });
  return action("Withdraw", () => confirmThen(question, withdraw), {
    class: "small",
    "aria-label": `Withdraw ${stimulus}`,
  });
}

/** @param {Study} study */
export function stimuliCard({
  name,
  state,
  stimuli,
  withdrawals,
  all_votes,
  forms,
  simulated_raters,
}) {
  const most = stimuli.reduce((largest, { votes }) => Math.max(largest, votes), 1);
  const begun = state !== "draft";
  const list = table("Stimuli", stimuli, [
    { heading: "Stimulus", cell: (one) => one.name },
    { heading: "Content", cell: (one) => one.content },
    { heading: "Condition", cell: (one) => one.condition },
    {
      heading: "Size",
      cell: ({ width, height, seconds }) =>
        width !== null && `${width} × ${height}${seconds ? `, ${seconds.toFixed(1)} s` : ""}`,
    },
    {
      heading: "Real votes",
      cell: (one) => begun && bar(one.votes, most, `Votes on ${one.name}`, `${one.votes}`),
    },
    {
      heading: "If broken",
      cell: (one) => (one.withdrawn ? badge("withdrawn") : begun && withdrawButton(name, one.name)),
    },
  ]);
  const record = table("Withdrawals", withdrawals, [
    { heading: "Stimulus", cell: (one) => one.name },
    { heading: "Reason", cell: (one) => one.reason, wraps: true },
    { heading: "By", cell: (one) => one.author },
    { heading: "When", cell: (one) => localTime(one.created_at) },
  ]);
  const exports = element(
    "div",
    { class: "actions" },
    all_votes + simulated_raters > 0 && download(name, "votes", "Download the votes"),
    forms > 0 && download(name, "forms", "Download the forms"),
  );
  return card(
    "Stimuli",
    exports,
    stimuli.length > 0 && list,
    ...(withdrawals.length ? [element("h3", {}, "Withdrawn"), record] : []),
  );
}
