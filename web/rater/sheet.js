// A step that is read from top to bottom: text, media and questions.
import { element } from "../shared/dom.js";
import { beginStep } from "./conduct.js";
import { fieldFor } from "./fields.js";
import { playThrough, preload, release, take } from "./media.js";
import { button, markup, once, say, showCard, sleep } from "./page.js";

/** @import { Part, Shown, Step } from "./types.js" */

/**
 * @param {Step} step
 * @param {Shown[]} shown
 * @param {HTMLElement[]} fields
 */
export function layOut({ html = "", parts, media = [] }, shown, fields) {
  const figures = shown.map((one, at) => {
    const { width, height } = media[at];
    if (width) one.style.width = `${width}px`;
    if (height) one.style.height = `${height}px`;
    return element("figure", {}, one);
  });
  /** @type {Part[]} */
  const usual = [
    { html },
    ...shown.map((_, medium) => ({ medium })),
    ...fields.map((_, field) => ({ field })),
  ];
  const sheet = element("div", { class: parts ? "sheet written" : "sheet" });
  for (const { html, medium, field = -1 } of parts ?? usual) {
    if (medium === undefined) {
      sheet.append(html === undefined ? fields[field] : markup(html));
      continue;
    }
    if (!sheet.lastElementChild?.matches(".media"))
      sheet.append(element("div", { class: "media" }));
    sheet.lastElementChild?.append(figures[medium]);
  }
  for (const image of sheet.querySelectorAll("img[data-medium]"))
    image.setAttribute("src", media[Number(image.getAttribute("data-medium"))]?.url ?? "");
  return sheet;
}

/**
 * @param {HTMLButtonElement} next
 * @param {number} seconds
 */
async function holdBack(next, seconds) {
  const label = next.textContent;
  next.disabled = true;
  for (let left = seconds; left > 0; left--) {
    next.textContent = say("wait", { seconds: Math.ceil(left) });
    await sleep(Math.min(left, 1));
  }
  next.textContent = label;
  next.disabled = false;
}

/**
 * @param {Step} step
 * @param {Shown[]} shown
 */
async function ask(step, shown) {
  const fields = step.consent ? [] : (step.fields ?? []).map(fieldFor);
  const label = say(step.consent ? "agree" : step.instructions ? "start" : "next");
  const next = button(label, { type: "submit", class: "primary" });
  const decline = button(say("decline"));
  const problem = element("p", { class: "problem", role: "alert" });
  const form = element(
    "form",
    { novalidate: "" },
    layOut(
      step,
      shown,
      fields.map(({ view }) => view),
    ),
    step.instructions && element("p", { class: "aside" }, say("how_to")),
    problem,
    element("p", { class: "row" }, next, step.consent && decline),
  );
  showCard(step.title, form);
  beginStep();
  const clips = shown.filter((one) => "videoWidth" in one && form.contains(one));
  let unseen = step.must_play === false ? 0 : clips.length;
  if (step.min_seconds) holdBack(next, step.min_seconds);
  else if (!step.fields && clips.length === 0) next.focus({ preventScroll: true });

  const value = await new Promise((resolve, reject) => {
    for (const clip of /** @type {HTMLVideoElement[]} */ (clips)) {
      playThrough([clip], false)
        .then(async () => {
          if (--unseen <= 0) problem.textContent = "";
          while (clip.isConnected) await playThrough([clip], false);
        })
        .catch(reject);
    }
    once(decline, "click").then(() => resolve({ consent: "no" }));
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      const faulty = fields.map(({ check }) => check()).find(Boolean);
      problem.textContent = unseen > 0 ? say("watch_first") : "";
      if (faulty || unseen > 0) return faulty?.focus();
      if (step.consent) resolve({ consent: "yes" });
      else if (step.kind !== "form") resolve(fields[0]?.read());
      else resolve(Object.fromEntries(fields.map(({ name, read }) => [name, read()])));
    });
  });
  form.inert = true;
  await holdBack(next, step.delay ?? 0);
  next.disabled = true;
  return value;
}

/** @param {Step} step */
export async function runSheet(step) {
  const shown = await take(step.media);
  preload(step.preload);
  return ask(step, shown).finally(() => release(shown));
}
