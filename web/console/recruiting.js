// How raters get into a study, and how far it is from its target.
import { element } from "../shared/dom.js";
import { bar, card, download, field, linkField, store } from "./widgets.js";

/** @import { Study } from "./study.js" */

/** @type {Record<string, string>} */
const ADVICE = {
  generic: "Anyone with this link can take part. Add ?worker=ID to hold each person to one run.",
  prolific:
    "Paste this as the study URL on Prolific. Participants are sent back with your completion code.",
  mturk:
    "Use this as the ExternalURL of the HIT, which needs HTTPS, or as a survey link whose code workers paste.",
  microworkers:
    "Paste this into the campaign, with VCODE verification. For a Hire Group, add &rand_key={{RAND_KEY}}.",
  qualitycrowd: "Anyone with this link can take part. Links of the form /BATCH/WORKER work too.",
};

/** @param {Study} study */
function inviteForm({ name, invited }) {
  const count = element("input", {
    type: "number",
    min: "1",
    max: "100000",
    value: "24",
    required: "",
  });
  const form = element(
    "form",
    { class: "with-button narrow" },
    field("Personal links to make", count, "invite-count"),
    element("button", { type: "submit", id: "invite" }, "Make links"),
    invited > 0 && download(name, "invitations", "Download the links as CSV"),
  );
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    store(`studies/${name}/invitations`, { count: count.valueAsNumber });
  });
  return form;
}

/** @param {Study} study */
function towardTarget({ target, target_progress }) {
  const [kind, wanted] = Object.entries(target ?? {})[0] ?? [];
  if (!kind) return null;
  const unit = { raters: "raters", votes: "votes", votes_each: "votes on the least rated" }[kind];
  return bar(
    target_progress,
    wanted,
    "Progress toward the target",
    `${target_progress} of ${wanted} ${unit}`,
  );
}

/** @param {Study} study */
export function recruitingCard(study) {
  const { link, crowd } = study;
  return card(
    "Recruiting",
    towardTarget(study),
    link
      ? linkField("Open link", link, "open-link", ADVICE[crowd?.service ?? "generic"])
      : inviteForm(study),
  );
}
