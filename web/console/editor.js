// A text editor that shows an error at its line.
import { element } from "../shared/dom.js";

/**
 * Where each member of a JSON text starts, by paths such as "/stimuli/3/file".
 * @param {string} text
 */
function offsetsIn(text) {
  /** @type {Map<string, number>} */
  const offsets = new Map();
  /** @type {(string | number)[]} */
  const path = [];
  for (const { 0: token, 1: key, index } of text.matchAll(
    /"((?:[^"\\]|\\.)*)"\s*:|"(?:[^"\\]|\\.)*"|[{}[\],]/g,
  )) {
    const last = path.length - 1;
    if (key !== undefined) path[last] = key;
    else if (token === "," && typeof path[last] === "number") path[last]++;
    else if (token === "}" || token === "]") path.pop();
    if (key !== undefined || token === "{")
      offsets.set(path.map((part) => `/${part}`).join(""), index);
    if (token === "{" || token === "[") path.push(token === "[" ? 0 : "");
  }
  return offsets;
}

/**
 * The line that a message is about, or 0: it names either that, or the way to a member.
 * @param {string} text
 * @param {string} message
 */
function lineOf(text, message) {
  const stated = /^(?:\S+: )?line (\d+)/.exec(message);
  if (stated) return Number(stated[1]);
  const offsets = offsetsIn(text);
  const way = /^(?:\w+(?:\[\d+\])?: )*/.exec(message)?.[0] ?? "";
  const rest = message.slice(way.length);
  let path = (way.match(/\w+/g) ?? []).map((part) => `/${part}`).join("");
  const key = /^there is no method/.test(rest) ? "method" : /"(\w+)"/.exec(rest)?.[1];
  for (path += `/${key}`; path; path = path.slice(0, path.lastIndexOf("/"))) {
    const offset = offsets.get(path);
    if (offset !== undefined) return text.slice(0, offset).split("\n").length;
  }
  return 0;
}

/** @param {string} text */
export function editor(text) {
  const area = element("textarea", { "aria-label": "Source", spellcheck: "false", wrap: "off" });
  const numbers = element("pre", { "aria-hidden": "true" });
  const mark = element("div", { class: "mark", hidden: "" });
  const view = element("div", { class: "editor" }, element("div", {}, numbers, area, mark));
  const fit = () => {
    const count = Math.max(area.value.split("\n").length, 16) + 3;
    area.rows = count;
    numbers.textContent = Array.from({ length: count }, (_, line) => line + 1).join("\n");
    mark.hidden = true;
  };
  area.addEventListener("input", fit);
  area.value = text;
  fit();
  return {
    view,
    read: () => area.value,
    /**
     * Gives whether it found the place.
     * @param {string} message
     */
    point(message) {
      const line = lineOf(area.value, message);
      if (!line) return false;
      const start = area.value.split("\n", line - 1).reduce((sum, own) => sum + own.length + 1, 0);
      mark.replaceChildren(element("p", { role: "alert" }, message));
      mark.style.setProperty("--line-number", `${line}`);
      mark.hidden = false;
      area.setSelectionRange(start, start);
      area.focus({ preventScroll: true });
      mark.scrollIntoView({ block: "center" });
      return true;
    },
  };
}
