// The leaderboards, and the page of one.
import { callApi } from "../shared/api.js";
import { addColumnSwitch } from "../shared/columns.js";
import { element } from "../shared/dom.js";
import { addViewer } from "../shared/viewer.js";
import { confirmThen } from "./dialog.js";
import { action, badge, field, linkField, localTime, store, table } from "./widgets.js";

/**
 * @typedef {{name: string, cases: number, algorithms: number, published: boolean,
 *   study: string | null, ran_at: string}} BoardSummary
 * @typedef {{name: string, link: string | null, study: {name: string, state: string} | null}} Board
 */

/** @param {BoardSummary[]} boards */
export function boardsPage(boards) {
  const list = table("Leaderboards", boards, [
    {
      heading: "Leaderboard",
      cell: ({ name }) => element("a", { href: `#/leaderboards/${name}` }, name),
    },
    { heading: "Access", cell: ({ published }) => badge(published ? "published" : "private") },
    { heading: "Cases", numeric: true, cell: ({ cases }) => `${cases}` },
    { heading: "Algorithms", numeric: true, cell: ({ algorithms }) => `${algorithms}` },
    {
      heading: "Study",
      cell: ({ study }) => study && element("a", { href: `#/studies/${study}` }, study),
    },
    { heading: "Run", cell: (board) => localTime(board.ran_at) },
  ]);
  const none = element(
    "p",
    { class: "muted" },
    "There are no leaderboards yet. A plan can run programs, so it starts from the command line: ",
    element("code", {}, "moslab leaderboard run PLAN.json"),
  );
  return [
    element("div", { class: "title" }, element("h1", {}, "Leaderboards")),
    element("div", { class: "card" }, boards.length ? list : none),
  ];
}

/** @param {Board} board */
function studyForm({ name }) {
  const input = element("input", { required: "", value: name });
  const submit = element("button", { type: "submit" }, "Make a study");
  const form = element(
    "form",
    { class: "with-button" },
    field("Have people rate the outputs, in a study named", input, "board-study"),
    submit,
  );
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    store(`leaderboards/${name}/study`, { name: input.value });
  });
  return form;
}

/** @param {Board} board */
function actions({ name, link }) {
  const remove = () =>
    confirmThen(
      {
        title: `Delete ${name}?`,
        text: "Its link stops working, and its studies no longer join it. Their votes stay.",
        verb: "Delete",
      },
      async () => {
        await callApi(`leaderboards/${name}`, { method: "DELETE" });
        location.hash = "#/leaderboards";
      },
    );
  return element(
    "div",
    { class: "actions" },
    action(link ? "Unpublish" : "Publish", () =>
      store(`leaderboards/${name}/publication`, { published: !link }),
    ),
    element(
      "a",
      { class: "button", href: `api/v1/leaderboards/${name}/file`, download: "" },
      "Save the report",
    ),
    action("Delete", remove),
  );
}

/**
 * @param {Board} board
 * @param {{article: string}} report HTML in which the server has escaped all names
 */
export function boardPage(board, { article }) {
  const { link, study } = board;
  const body = element("div", { class: "card" });
  body.innerHTML = article;
  addColumnSwitch(body);
  addViewer(body);
  return [
    element(
      "div",
      { class: "card-top" },
      element("a", { href: "#/leaderboards" }, "← Leaderboards"),
      actions(board),
    ),
    element(
      "div",
      { class: "card stack" },
      link && linkField("Anyone with this link can read the board", link, "board-link"),
      study
        ? element(
            "div",
            { class: "card-top" },
            element("div", {}, `The MOS comes from the study ${study.name} `, badge(study.state)),
            element("a", { class: "button", href: `#/studies/${study.name}` }, "Go to the study"),
          )
        : studyForm(board),
    ),
    body,
  ];
}
