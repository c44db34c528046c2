// One rating: its pictures or clips, pixel for pixel on grey, and the scale below.
import { byId, element } from "../shared/dom.js";
import { beginStep, during } from "./conduct.js";
import { playThrough, preload, release, take } from "./media.js";
import { markup, say, showSection, sleep } from "./page.js";
import { controlsFor } from "./scale.js";

/** @import { Scale, Shown, Step } from "./types.js" */

/** Grey between media, so that two alike are seen as two, and are not compared by flicker. */
const BLANK_SECONDS = 0.25;

const stage = byId("stage");
const fieldset = /** @type {HTMLFieldSetElement} */ (byId("scale"));
let wasTraining = false;

/** Zooming and moving to another screen both change the pixel ratio. */
function fitToDevicePixels() {
  const shown = /** @type {NodeListOf<Shown>} */ (stage.querySelectorAll("img, video"));
  if (shown.length === 0) return;
  for (const one of shown) {
    const [width, height] =
      "videoWidth" in one
        ? [one.videoWidth, one.videoHeight]
        : [one.naturalWidth, one.naturalHeight];
    one.style.width = `${width / devicePixelRatio}px`;
    one.style.height = `${height / devicePixelRatio}px`;
  }
  byId("cut-off").hidden = true;
  during.cut_off = stage.scrollWidth > stage.clientWidth || stage.scrollHeight > stage.clientHeight;
  stage.tabIndex = during.cut_off ? 0 : -1;
  byId("cut-off").hidden = !during.cut_off;
}

function watchPixelRatio() {
  fitToDevicePixels();
  const current = matchMedia(`(resolution: ${devicePixelRatio}dppx)`);
  current.addEventListener("change", watchPixelRatio, { once: true });
}

/**
 * Counts painted time only, so a hidden tab waits.
 * @param {number} seconds
 */
async function seenFor(seconds) {
  const frame = () => new Promise(requestAnimationFrame);
  await frame();
  for (let last = await frame(), left = 1000 * seconds; left > 0; ) {
    const now = await frame();
    left -= Math.min(now - last, 500);
    last = now;
  }
}

/**
 * @param {Shown[]} shown
 * @param {string[]} labels
 */
function place(shown, labels) {
  const figures = shown.map((one, at) =>
    element("figure", {}, labels[at] && element("figcaption", {}, labels[at]), one),
  );
  stage.replaceChildren(element("div", { class: "figures" }, ...figures));
  fitToDevicePixels();
}

/**
 * A clip leaves grey behind, so that its last frame is not what gets rated.
 * @param {Shown[]} shown
 * @param {number} seconds for pictures
 */
async function present(shown, seconds) {
  const clips = shown.filter((one) => "videoWidth" in one);
  if (clips.length === 0) return seenFor(seconds);
  for (const clip of clips) clip.muted = true;
  await playThrough(clips, true);
  for (const clip of clips) clip.style.visibility = "hidden";
}

/**
 * @param {Step} step
 * @param {Scale} scale
 */
function showPrompt({ html, training = false, index, total, title }, scale) {
  const lead = wasTraining && !training ? `${say("practice_over")} ` : "";
  byId("question").replaceChildren(
    html ? markup(html) : `${lead}${scale.question} ${scale.continuous ? say("slider_hint") : ""}`,
  );
  const count = say("count", { number: index, total: total - 1 });
  byId("count").textContent = training ? `${say("practice")} · ${count}` : count;
  byId("rating-title").textContent = title;
  byId("cut-off").textContent = say("cut_off");
  wasTraining = training;
}

/**
 * @param {Step} step
 * @param {Scale} scale
 */
export async function runTrial(step, scale) {
  const { controls, vote } = controlsFor(scale, step.choice ?? false);
  stage.replaceChildren();
  fieldset.replaceChildren(...controls);
  showPrompt(step, scale);
  showSection("rating");
  const [shown] = await Promise.all([take(step.media), sleep(BLANK_SECONDS)]);
  const labels = shown.length > 1 ? [say("first"), say("second")] : [];
  const inSequence = step.layout === "sequence";
  preload(step.preload);
  try {
    place(inSequence ? [shown[0]] : shown, labels);
    await seenFor(0);
    beginStep();
    const longEnough = step.min_seconds && seenFor(step.min_seconds);
    if (inSequence) {
      await present([shown[0]], step.show_seconds ?? 0);
      stage.replaceChildren();
      await sleep(2 * BLANK_SECONDS);
      place([shown[1]], [labels[1]]);
    }
    if (inSequence || "videoWidth" in shown[0]) await present(inSequence ? [shown[1]] : shown, 0);
    await longEnough;
    fieldset.disabled = false;
    return await vote();
  } finally {
    fieldset.disabled = true;
    release(shown);
  }
}

addEventListener("resize", fitToDevicePixels);
watchPixelRatio();
