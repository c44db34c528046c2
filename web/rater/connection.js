// Talks to the server, and keeps trying until it has an answer.
import { ApiError, callApi } from "../shared/api.js";
import { once, say, setNotice, setup, sleep } from "./page.js";

/** @import { Step } from "./types.js" */

/**
 * Waits longer after each failure, but no longer once the browser is back online.
 * @param {number} failures
 */
export function backOff(failures) {
  const seconds = Math.min(0.25 * 2 ** failures, 4) * (0.75 + Math.random() / 2);
  return Promise.race([sleep(seconds), once(window, "online")]);
}

/**
 * @param {string} path
 * @param {unknown} [body] sending it twice is safe
 * @param {string} [meanwhile]
 */
export async function persist(path, body, meanwhile = "offline") {
  try {
    for (let failures = 0; ; failures++) {
      try {
        return await callApi(path, { method: body ? "POST" : "GET", body, timeoutMs: 15_000 });
      } catch (error) {
        if (!(error instanceof ApiError)) throw error;
        const passing = [0, 408, 425, 429].includes(error.status) || error.status >= 500;
        if (error.code !== "paused" && !passing) throw error;
        if (error.status === 429 && meanwhile === "offline") {
          setNotice("connection", say("crowded"));
          await sleep((error.retryAfter || 1) * (1 + Math.random()) + Math.min(failures, 10));
          continue;
        }
        setNotice("connection", say(passing ? meanwhile : "paused"));
        await backOff(failures);
      }
    }
  } finally {
    setNotice("connection", "");
  }
}

/** @returns {Promise<Step>} */
export function fetchStep() {
  return persist(`${setup.run}/step`);
}

/**
 * @param {object} answer
 * @returns {Promise<Step>}
 */
export async function sendAnswer(answer) {
  try {
    return await persist(`${setup.run}/answers`, answer, "unsaved");
  } catch (error) {
    // Another window has answered this step, or it has been withdrawn.
    if (error instanceof ApiError && error.status === 409) return fetchStep();
    throw error;
  }
}
