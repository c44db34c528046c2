// The study's words, and the frame that every step shows in.
import { byId, element } from "../shared/dom.js";

/** @import { Child } from "../shared/dom.js" */
/** @import { Setup } from "./types.js" */

/** @type {Setup} */
export const setup = JSON.parse(document.body.dataset.setup ?? "");

/**
 * @param {string} key
 * @param {Record<string, string | number>} [values] for its {places}
 */
export function say(key, values = {}) {
  return setup.text[key].replace(/\{(\w+)\}/g, (place, name) => `${values[name] ?? place}`);
}

const notices = { connection: "", media: "", preview: "" };

/**
 * One line at the top, for the most urgent of several concerns.
 * @param {keyof notices} concern
 * @param {string} text empty to withdraw it
 */
export function setNotice(concern, text) {
  notices[concern] = text;
  byId("notice").textContent = notices.connection || notices.media || notices.preview;
}

/** @param {"page" | "rating"} id */
export function showSection(id) {
  for (const section of document.querySelectorAll("section")) section.hidden = section.id !== id;
  byId(id === "page" ? "stage" : "page").replaceChildren();
}

/**
 * @param {string} title
 * @param {...Child} content
 */
export function showCard(title, ...content) {
  const card = element("div", {}, ...content);
  // A script's own title keeps its place and its formatting.
  const heading =
    /** @type {HTMLElement | null} */ (card.querySelector(".written h1")) ??
    element("h1", {}, title);
  if (!card.contains(heading)) card.prepend(heading);
  heading.tabIndex = -1;
  byId("page").replaceChildren(card);
  showSection("page");
  heading.focus({ preventScroll: true });
  document.querySelector("main")?.scrollTo(0, 0);
}

/** @param {string} html from the server, which lets no script through */
export function markup(html) {
  const holder = element("div", { class: "text" });
  holder.innerHTML = html;
  for (const link of holder.querySelectorAll("a")) link.target = "_blank";
  return holder;
}

/**
 * @param {string} text
 * @param {Record<string, string>} [attributes]
 */
export function button(text, attributes = {}) {
  return element("button", { type: "button", ...attributes }, text);
}

/**
 * @param {EventTarget} target
 * @param {string} type
 * @returns {Promise<Event>}
 */
export function once(target, type) {
  return new Promise((resolve) => target.addEventListener(type, resolve, { once: true }));
}

/** @param {number} seconds */
export function sleep(seconds) {
  return new Promise((resolve) => setTimeout(resolve, 1000 * seconds));
}
