// Shows the page that the address names, and keeps it up to date.
import { ApiError, callApi } from "../shared/api.js";
import { byId, element } from "../shared/dom.js";
import { analysesPage, reportPage } from "./analyses.js";
import { boardPage, boardsPage } from "./boards.js";
import { builderPage } from "./builder.js";
import { newAnalysisPage } from "./new-analysis.js";
import { raterPage } from "./raters.js";
import { studiesPage } from "./studies.js";
import { studyPage } from "./study.js";
import { showProblem } from "./widgets.js";

/** @import { Child } from "../shared/dom.js" */

const REFRESH_MS = 5000;

/** What is on the screen; a page is drawn again only when its data has changed. */
let shown = { address: "", data: "" };
let latestRequest = 0;
let timer = 0;
let unreachable = false;

/**
 * Early on there may be votes that cannot be analysed yet, as when pairs are not connected.
 * @param {import("./study.js").Study} study
 */
async function resultsFor({ name, votes, simulated_raters }) {
  if (votes + simulated_raters === 0)
    return "results will appear with the first vote of the test phase";
  return callApi(`studies/${name}/results`).catch((error) => {
    if (error.status === 409 || error.status === 422) return error.message;
    throw error;
  });
}

/**
 * A page whose `data` is null never changes.
 * @param {string} address
 * @returns {Promise<{data: unknown, draw: () => Promise<Child[]> | Child[]}>}
 */
async function load(address) {
  const [, kind, name, rater] = address.split("/");
  if (kind === "studies" && name) {
    const study = await callApi(`studies/${name}`);
    if (!rater) return { data: study, draw: async () => studyPage(study, await resultsFor(study)) };
    const run = await callApi(`studies/${name}/raters/${rater}`);
    return { data: run, draw: () => raterPage(study, run) };
  }
  if (kind === "create" || kind === "edit" || kind === "copy")
    return { data: null, draw: () => builderPage(kind, name) };
  if (kind === "analyses" && name) {
    return {
      data: null,
      draw: async () => reportPage(name, await callApi(`analyses/${name}/report`)),
    };
  }
  if (kind === "analyses") {
    const { analyses } = await callApi("analyses");
    return { data: analyses, draw: () => analysesPage(analyses) };
  }
  if (kind === "leaderboards" && name) {
    const board = await callApi(`leaderboards/${name}`);
    const draw = async () => boardPage(board, await callApi(`leaderboards/${name}/report`));
    return { data: board, draw };
  }
  if (kind === "leaderboards") {
    const { leaderboards } = await callApi("leaderboards");
    return { data: leaderboards, draw: () => boardsPage(leaderboards) };
  }
  if (kind === "new") {
    const draw = async () =>
      newAnalysisPage(
        (await callApi("studies")).studies,
        (await callApi("analyses")).analyses,
        name,
      );
    return { data: null, draw };
  }
  const { studies } = await callApi("studies");
  return { data: studies, draw: () => studiesPage(studies) };
}

/**
 * Keeps the reader's place: focus, and how far each table is scrolled.
 * @param {Child[]} content
 * @param {boolean} samePage
 */
function replaceView(content, samePage) {
  const view = byId("view");
  const focused = document.activeElement?.id;
  const offsets = [...view.querySelectorAll(".scroller")].map((box) => [
    box.scrollLeft,
    box.scrollTop,
  ]);
  view.replaceChildren(element("div", {}, ...content));
  document.title = `${view.querySelector("h1")?.firstChild?.textContent?.trim()} · moslab`;
  if (!samePage) return scrollTo(0, 0);
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
  for (const [index, box] of [...view.querySelectorAll(".scroller")].entries()) {
    if (offsets[index]) box.scrollTo(offsets[index][0], offsets[index][1]);
  }
}

async function refresh() {
  const request = ++latestRequest;
  const address = location.hash;
  clearTimeout(timer);
  try {
    const page = await load(address);
    const data = JSON.stringify(page.data);
    const content = address === shown.address && data === shown.data ? null : await page.draw();
    if (request !== latestRequest) return;
    if (content) replaceView(content, address === shown.address);
    shown = { address, data };
    if (content || unreachable) showProblem(null);
    unreachable = false;
    if (page.data === null) return;
  } catch (error) {
    if (request !== latestRequest) return;
    if (error instanceof ApiError && error.status === 401) return location.reload();
    if (address !== shown.address) {
      byId("view").replaceChildren();
      shown = { address, data: "" };
    }
    unreachable = true;
    showProblem(error);
  }
  timer = setTimeout(refreshUnlessBusy, REFRESH_MS);
}

/** Drawing again would throw away what the user is typing. */
function refreshUnlessBusy() {
  clearTimeout(timer);
  if (document.hidden) return;
  if (document.activeElement?.closest("form")) timer = setTimeout(refreshUnlessBusy, REFRESH_MS);
  else refresh();
}

byId("sign-out").addEventListener("click", () => {
  callApi("session", { method: "DELETE" }).then(() => location.reload(), showProblem);
});
addEventListener("hashchange", refresh);
document.addEventListener("visibilitychange", refreshUnlessBusy);
addEventListener("stored", refresh);
refresh();
