// From an open link to a run of one's own.
import { element } from "../shared/dom.js";
import { persist } from "./connection.js";
import { button, markup, once, say, setup, showCard } from "./page.js";

/** @import { Link } from "./types.js" */

/** Leads this browser back to its run. In a frame there may be no storage. */
function browserKey() {
  const fresh = crypto.getRandomValues(new Uint32Array(8)).join("-");
  try {
    localStorage.moslabKey ??= fresh;
    return localStorage.moslabKey;
  } catch {
    return fresh;
  }
}

async function askForId() {
  const input = element("input", { id: "worker", required: "", maxlength: "200" });
  const label = element("label", { for: "worker" }, say("worker_prompt"));
  const next = button(say("next"), { type: "submit", class: "primary" });
  const form = element("form", {}, element("p", { class: "field" }, label, input), next);
  showCard(say("title"), form);
  input.focus();
  form.addEventListener("submit", (event) => event.preventDefault());
  await once(form, "submit");
  return input.value;
}

/**
 * Gives false for a worker who only looks.
 * @param {Link} link
 */
export async function arrive({ study, worker_param, ...link }) {
  const params = link.params ?? Object.fromEntries(new URLSearchParams(location.search));
  const has = (/** @type {string} */ name) =>
    Object.keys(params).some((key) => key.toLowerCase() === name.toLowerCase() && params[key]);
  if (worker_param && !has(worker_param) && !has("assignmentId"))
    params[worker_param] = await askForId();
  const { token, preview } = await persist(`studies/${study}/raters`, {
    params,
    key: browserKey(),
  });
  if (preview) {
    showCard(
      preview.title,
      markup(preview.html),
      element("p", { class: "aside" }, say("accept_first")),
    );
    return false;
  }
  setup.run = `raters/${token}`;
  history.replaceState(null, "", `../r/${token}`);
  return true;
}
