// A study's raters as they go, and one rater's steps.
import { callApi } from "../shared/api.js";
import { element } from "../shared/dom.js";
import { confirmThen } from "./dialog.js";
import {
  action,
  badge,
  bar,
  card,
  download,
  duration,
  localTime,
  table,
  titleRow,
  warningList,
} from "./widgets.js";

/** @import { Study } from "./study.js" */

/**
 * @typedef {{name: string, worker: string | null, simulated: boolean, outcome: string,
 *   answered: number, total: number, code: string | null, seconds: number | null,
 *   last_answer_at: string | null, flags: {check: string, message: string}[]}} Rater
 * @typedef {{position: number, phase: string, a: string | null, b: string | null,
 *   score: number | null, form: string | null, missed: boolean, response_ms: number | null,
 *   answered_at: string | null, viewport_width: number | null, viewport_height: number | null,
 *   pixel_ratio: number | null, device: string | null, focus_lost: number | null,
 *   stalls: number | null, unfit: boolean, withdrawn: boolean}} Step
 */

/** @param {Rater} rater */
const status = (rater) => badge(rater.simulated ? "simulated" : rater.outcome);

/** @param {Rater} rater */
function flagsOf({ flags }) {
  const badges = flags.map(({ check, message }) =>
    element("span", { class: "badge flag", title: message }, check),
  );
  return badges.length > 0 && element("span", { class: "flags" }, ...badges);
}

/** @param {Study} study */
export function ratersCard({ name, raters }) {
  if (raters.length === 0) return null;
  /** @param {Rater} rater */
  const link = (rater) =>
    element("a", { href: `#/studies/${name}/${encodeURIComponent(rater.name)}` }, rater.name);
  const list = table("Raters", raters, [
    { heading: "Rater", cell: link },
    { heading: "Worker", cell: (rater) => rater.worker },
    { heading: "Status", cell: status },
    {
      heading: "Steps",
      cell: ({ name, answered, total }) =>
        total > 0 && bar(answered, total, `Progress of ${name}`, `${answered} of ${total}`),
    },
    { heading: "Flags", cell: flagsOf },
    {
      heading: "Time taken",
      numeric: true,
      cell: ({ seconds }) => seconds !== null && duration(seconds),
    },
    {
      heading: "Last answer",
      cell: (rater) => rater.last_answer_at && localTime(rater.last_answer_at),
    },
    { heading: "Code", cell: ({ code }) => code && element("code", {}, code) },
  ]);
  return card("Raters", download(name, "raters", "Download the list to pay from"), list);
}

/** @param {Step} step */
function remarksOn({ missed, unfit, focus_lost, stalls, withdrawn }) {
  const remarks = {
    "not as expected": missed,
    "unsuitable window": unfit,
    "lost focus": focus_lost,
    stalled: stalls,
    withdrawn,
  };
  return Object.entries(remarks)
    .flatMap(([text, holds]) => (holds ? text : []))
    .join(", ");
}

/** @param {Step} step */
function answerOf({ score, form }) {
  const fields = Object.entries(JSON.parse(form ?? "{}")).map(
    ([name, value]) => `${name}: ${value}`,
  );
  return fields.join("; ") || (score !== null && `${score}`);
}

/**
 * @param {Study} study
 * @param {{rater: string, steps: Step[]}} run
 */
export function raterPage(study, { rater: name, steps }) {
  const rater = study.raters.find((one) => one.name === name);
  if (!rater) return [];
  const longest = steps.reduce((most, step) => Math.max(most, step.response_ms ?? 0), 1);
  const list = table("Steps", steps, [
    { heading: "Step", numeric: true, cell: (step) => `${step.position}` },
    { heading: "Phase", cell: (step) => step.phase },
    { heading: "Shown", cell: ({ a, b }) => [a, b].filter(Boolean).join(" | ") },
    { heading: "Answer", cell: answerOf, wraps: true },
    {
      heading: "Time",
      cell: ({ response_ms: ms, position }) =>
        ms !== null && bar(ms, longest, `Time for step ${position}`, `${(ms / 1000).toFixed(1)} s`),
    },
    {
      heading: "Window",
      cell: (step) =>
        step.pixel_ratio !== null &&
        `${step.viewport_width} × ${step.viewport_height} at ${+step.pixel_ratio.toFixed(2)}, ${step.device}`,
    },
    { heading: "Remarks", cell: remarksOn },
  ]);
  const question = {
    title: `Erase ${name}?`,
    text: "Their votes, answers, worker id and code are lost for good, so pay them first. Stored analyses keep their figures, and are marked.",
    verb: "Erase",
  };
  const erase = async () => {
    await callApi(`studies/${study.name}/raters/${encodeURIComponent(name)}`, { method: "DELETE" });
    location.hash = `#/studies/${study.name}`;
  };
  const facts = [
    rater.worker && `Worker ${rater.worker}`,
    `${rater.answered} of ${rater.total} steps`,
    rater.seconds !== null && duration(rater.seconds),
  ];
  return [
    element("a", { class: "back", href: `#/studies/${study.name}` }, `← ${study.name}`),
    titleRow(
      name,
      status(rater),
      facts,
      rater.outcome !== "erased" && action("Erase this rater", () => confirmThen(question, erase)),
    ),
    warningList(rater.flags.map(({ message }) => message)),
    card("Steps", null, steps.length ? list : element("p", { class: "muted" }, "There are none.")),
  ];
}
