// A rater's run. The server alone knows which step is current; this page shows it and answers it.
import { byId, element } from "../shared/dom.js";
import { arrive } from "./arrival.js";
import { checkScreen, during, report } from "./conduct.js";
import { backOff, fetchStep, sendAnswer } from "./connection.js";
import { MediaFault, playThrough, take } from "./media.js";
import { button, say, setNotice, setup, showCard, sleep } from "./page.js";
import { layOut, runSheet } from "./sheet.js";
import { runTrial } from "./trial.js";

/** @import { Step } from "./types.js" */

/** @param {string} code */
function codeRow(code) {
  const copy = button(say("copy"));
  copy.addEventListener("click", async () => {
    getSelection()?.selectAllChildren(byId("code"));
    // In a frame, or without TLS, there may be no clipboard; the selection then serves.
    await navigator.clipboard?.writeText(code).then(
      () => copy.replaceChildren(say("copied")),
      () => {},
    );
  });
  return element("p", { class: "row" }, element("output", { id: "code" }, code), copy);
}

/** @param {Step} step */
function wayBack({ submit, redirect }) {
  if (!submit)
    return redirect ? element("a", { href: redirect, class: "primary" }, say("return")) : null;
  const inputs = Object.entries(submit.fields).map(([name, value]) =>
    element("input", { type: "hidden", name, value }),
  );
  document.body.append(
    element("form", { id: "back", method: "post", action: submit.url }, ...inputs),
  );
  return button(say("return"), { type: "submit", form: "back", class: "primary" });
}

/**
 * @param {Step} step
 * @param {boolean} justNow a service pays by the time until the worker is back
 */
async function showEnd(step, justNow) {
  const { code, outcome = "" } = step;
  const back = wayBack(step);
  const shown = await take(step.media).catch(() => []);
  showCard(
    step.html === undefined ? say("thanks") : step.title,
    layOut(step, shown, []),
    element("p", {}, say(outcome in setup.text ? outcome : "complete"), code && ` ${say("code")}`),
    code && codeRow(code),
    back ? element("p", { class: "row" }, back) : element("p", { class: "aside" }, say("close")),
  );
  for (const one of shown) if ("videoWidth" in one) playThrough([one], false).catch(() => {});
  if (justNow) await sleep(1.5).then(() => back?.click());
}

/** @param {Step} step */
async function answer(step) {
  let value;
  during.cut_off = false;
  if (step.screen) await checkScreen(step.title, step.screen);
  else value = await (step.scale && !step.fields ? runTrial(step, step.scale) : runSheet(step));
  return sendAnswer({ index: step.index, value, ...report() });
}

async function run() {
  if (setup.problem) throw new Error(setup.problem);
  if (setup.preview) setNotice("preview", say("preview"));
  if (setup.link && !(await arrive(setup.link))) return;
  let step = await fetchStep();
  const hadEnded = step.kind === "done";
  for (let failures = 0; ; ) {
    document.title = step.title;
    byId("progress").setAttribute("value", `${step.index / step.total || 0}`);
    if (step.kind === "done") return showEnd(step, !hadEnded);
    try {
      step = await answer(step);
      failures = 0;
    } catch (error) {
      if (!(error instanceof MediaFault)) throw error;
      setNotice("media", say(error.message));
      await backOff(failures++);
      step = await fetchStep(); // another, if the medium has been withdrawn
    }
  }
}

document.documentElement.lang = setup.language;
document.title = say("title");
byId("progress").ariaLabel = say("progress");
run().catch((error) => {
  setNotice("media", "");
  showCard(say("sorry"), element("p", {}, error.message));
});
