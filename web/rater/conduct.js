// What goes on record with each answer, and the check of the screen.
import { element } from "../shared/dom.js";
import { button, once, say, showCard } from "./page.js";

/** @import { Screen } from "./types.js" */

export const during = { shownAt: 0, focus_lost: 0, stalls: 0, cut_off: false };

addEventListener("blur", () => during.focus_lost++);
document.addEventListener("visibilitychange", () => {
  if (document.hidden) during.focus_lost ||= 1;
});

/** Call when a step begins to show. */
export function beginStep() {
  Object.assign(during, { shownAt: performance.now(), focus_lost: 0, stalls: 0 });
}

function device() {
  if (!matchMedia("(hover: none) and (pointer: coarse)").matches) return "desktop";
  return Math.min(screen.width, screen.height) < 600 ? "phone" : "tablet";
}

export function report() {
  const { shownAt, ...counts } = during;
  const size = { viewport_width: innerWidth, viewport_height: innerHeight };
  return {
    response_ms: Math.round(performance.now() - shownAt),
    context: { ...counts, ...size, pixel_ratio: devicePixelRatio, device: device() },
  };
}

/**
 * In device pixels, so that zoom and display scaling change nothing.
 * @param {Screen} needs
 */
function complaint({ min_width, min_height, devices }) {
  if (!devices.includes(device())) return say("screen_device");
  const [width, height] = [innerWidth, innerHeight].map((css) => css * devicePixelRatio);
  if (width + devicePixelRatio > min_width && height + devicePixelRatio > min_height) return "";
  const actual = `${Math.round(width)}×${Math.round(height)}`;
  return say("screen_small", { needed: `${min_width}×${min_height}`, actual });
}

/**
 * A screen that is fine passes unseen. The server judges what is reported.
 * @param {string} title
 * @param {Screen} needs
 */
export async function checkScreen(title, needs) {
  beginStep();
  if (!complaint(needs)) return;
  const status = element("p", { role: "status" });
  const next = button(say("next"), { class: "primary" });
  const enlarge = button(say("full_screen"));
  const giveUp = button(say("screen_give_up"));
  const update = () => {
    const text = complaint(needs);
    status.textContent = text || say("screen_fine");
    next.disabled = text !== "";
    giveUp.hidden = !text;
    enlarge.hidden = !text || !document.fullscreenEnabled || !needs.devices.includes(device());
  };
  enlarge.addEventListener("click", () => document.documentElement.requestFullscreen());
  addEventListener("resize", update);
  update();
  showCard(title, status, element("p", { class: "row" }, next, enlarge, giveUp));
  await Promise.race([once(next, "click"), once(giveUp, "click")]);
  removeEventListener("resize", update);
}
