// Loads pictures and clips ahead of time, and plays clips through.
import { element } from "../shared/dom.js";
import { during } from "./conduct.js";
import { button, once, say, setNotice } from "./page.js";

/** @import { Medium, Shown } from "./types.js" */

/** Its message is the key of a text. */
export class MediaFault extends Error {}

/**
 * The elements themselves are kept, since a browser's cache may drop what it has loaded.
 * @type {Map<string, Promise<Shown>>}
 */
const loaded = new Map();

/** @param {string} url */
async function loadPicture(url) {
  const image = element("img", { src: url, alt: say("medium"), draggable: "false" });
  // Browsers refuse to decode a very large picture ahead of time, yet can show it.
  await image.decode().catch(() => {});
  if (!image.complete || !image.naturalWidth) throw new MediaFault("loading");
  return image;
}

/** @param {string} url */
async function loadClip(url) {
  const whole = await fetch(url)
    .then((response) => (response.ok ? response.blob() : null))
    .catch(() => null);
  // Another host may let a clip be played, but not fetched.
  if (!whole && url.startsWith("/")) throw new MediaFault("loading");
  const src = whole ? URL.createObjectURL(whole) : url;
  const clip = element("video", {
    src,
    playsinline: "",
    preload: "auto",
    "aria-label": say("medium"),
  });
  clip.disablePictureInPicture = true;
  clip.addEventListener("contextmenu", (event) => event.preventDefault());
  await Promise.race([once(clip, "loadedmetadata"), once(clip, "error")]);
  if (clip.videoWidth) return clip;
  release([clip]);
  throw new MediaFault("cannot_show");
}

/** @param {Medium[]} [media] */
export function preload(media = []) {
  for (const { url, type } of media) {
    if (loaded.has(url)) continue;
    const loading = (type.startsWith("video") ? loadClip : loadPicture)(url);
    loading.catch(() => loaded.delete(url));
    loaded.set(url, loading);
  }
}

/** @param {Medium[]} [media] */
export async function take(media = []) {
  const slow = setTimeout(() => setNotice("media", say("loading")), 1000);
  preload(media);
  try {
    const shown = await Promise.all(media.map(({ url }) => loaded.get(url)));
    for (const { url } of media) loaded.delete(url);
    setNotice("media", "");
    return /** @type {Shown[]} */ (shown);
  } finally {
    clearTimeout(slow);
  }
}

/** @param {Shown[]} shown */
export function release(shown) {
  for (const { src } of shown) if (src.startsWith("blob:")) URL.revokeObjectURL(src);
}

/**
 * Counts the times that the picture stood still for a quarter of a second too long.
 * @param {HTMLVideoElement} clip
 * @param {AbortSignal} signal
 */
function watchForStalls(clip, signal) {
  let lag = Number.NaN;
  /** @type {VideoFrameRequestCallback} */
  const onFrame = (now, { mediaTime }) => {
    if (signal.aborted) return;
    if (now - 1000 * mediaTime > lag + 250) during.stalls++;
    lag = now - 1000 * mediaTime;
    clip.requestVideoFrameCallback(onFrame);
  };
  if (clip.requestVideoFrameCallback) clip.requestVideoFrameCallback(onFrame);
  else clip.addEventListener("waiting", () => clip.currentTime && during.stalls++, { signal });
}

/**
 * Gives whether it was seen from start to end.
 * @param {HTMLVideoElement} clip
 * @param {AbortSignal} signal
 * @returns {Promise<boolean>}
 */
function watch(clip, signal) {
  watchForStalls(clip, signal);
  return new Promise((resolve, reject) => {
    const on = (/** @type {string} */ type, /** @type {() => unknown} */ act) =>
      clip.addEventListener(type, act, { signal });
    on("error", () => reject(new MediaFault("cannot_show")));
    on("ended", () => resolve(true));
    on("seeking", () => clip.currentTime > 0 && resolve(false));
    on("pause", () => clip.ended || !clip.paused || resolve(false));
    document.addEventListener("visibilitychange", () => resolve(false), { signal });
    if (clip.error) reject(new MediaFault("cannot_show"));
    if (document.hidden) resolve(false);
    else clip.play().catch(() => resolve(false));
  });
}

/**
 * Plays the clips together. If that is cut short or not allowed, the rater starts them again.
 * @param {HTMLVideoElement[]} clips each in an element that can take a button
 * @param {boolean} unasked
 */
export async function playThrough(clips, unasked) {
  for (let ask = !unasked; ; ask = true) {
    if (ask) {
      const play = button(say("play"), { class: "primary play" });
      clips[0].after(play);
      if (unasked) play.focus();
      await once(play, "click");
      play.remove();
    }
    const listening = new AbortController();
    for (const clip of clips) if (clip.currentTime) clip.currentTime = 0;
    const seen = Promise.all(clips.map((clip) => watch(clip, listening.signal)));
    if ((await seen.finally(() => listening.abort())).every(Boolean)) return;
    for (const clip of clips) clip.pause();
  }
}
