// The files of a new study, as a table to correct.
import { element } from "../shared/dom.js";
import { select, table } from "./widgets.js";

/** @import { Definition } from "./design.js" */
/** @import { Upload } from "./uploads.js" */
/** @typedef {Record<string, any> & {role: string, file: string}} Row */

/** @type {[string, string][]} */
const ROLES = [
  ["stimuli", "Stimulus"],
  ["reference", "Reference"],
  ["training", "Training"],
  ["qualification", "Qualification"],
  ["gold", "Gold"],
  ["traps", "Trap"],
  ["none", "Leave out"],
];

const STIMULUS = ["name", "content", "condition", "quality"];

/** @type {Record<string, string[]>} What an entry of each role can have, beside its file. */
const KEYS = {
  stimuli: STIMULUS,
  reference: STIMULUS,
  training: ["name", "hint", "against"],
  qualification: ["name", "hint", "against", "expect"],
  gold: ["name", "against", "expect"],
  traps: ["name", "hint", "against", "expect"],
  none: [],
};

const LISTS = ["stimuli", "training", "qualification", "gold", "traps"];

/** @param {Row} row */
const listOf = ({ role }) => (role === "reference" ? "stimuli" : role);

/**
 * Null if the lists are not such that a table can hold them unchanged.
 * @param {Definition} study
 * @returns {Row[] | null}
 */
export function rowsOf(study) {
  if (!LISTS.every((list) => Array.isArray(study[list] ?? []))) return null;
  const rows = LISTS.flatMap((list) =>
    (study[list] ?? []).map((/** @type {Definition} */ entry) => {
      const { reference, ...rest } = entry ?? {};
      return { ...rest, role: reference && list === "stimuli" ? "reference" : list };
    }),
  );
  const fits = (/** @type {Row} */ { file, role, ...rest }) =>
    typeof file === "string" && Object.keys(rest).every((key) => KEYS[role].includes(key));
  return rows.every(fits) ? rows : null;
}

/**
 * @param {Definition} study gets its lists from the rows
 * @param {Row[]} rows
 */
export function putRows(study, rows) {
  const alone = `${study.method}`.startsWith("acr");
  for (const list of LISTS) {
    study[list] = rows
      .filter((row) => listOf(row) === list)
      .map((row) => {
        const keys = KEYS[row.role].filter(
          (key) => (row[key] ?? "") !== "" && !(alone && key === "against"),
        );
        const entry = Object.fromEntries(["file", ...keys].map((key) => [key, row[key]]));
        return row.role === "reference" ? { ...entry, reference: true } : entry;
      });
    if (list !== "stimuli" && study[list].length === 0) delete study[list];
  }
}

/**
 * The row that a message such as "gold[1]: …" is about.
 * @param {Row[]} rows
 * @param {string} message
 */
export function rowNamedIn(rows, message) {
  const [, list, place] = /^(\w+)\[(\d+)\]/.exec(message) ?? [];
  return rows.indexOf(rows.filter((row) => listOf(row) === list)[Number(place)]);
}

/** @param {string} text such as "4", "4 to 5" or "-3, -1" */
function expectation(text) {
  const numbers = (text.match(/(?<!\d)-?\d+(\.\d+)?/g) ?? []).map(Number);
  return numbers.length === 1 ? numbers[0] : text.trim() && numbers;
}

/**
 * @param {Row[]} rows are changed in place
 * @param {Map<string, Upload>} uploads
 * @param {boolean} twoMedia
 * @param {() => void} redraw
 */
export function itemsTable(rows, uploads, twoMedia, redraw) {
  /**
   * @param {string} key
   * @param {string} heading
   * @param {Record<string, string>} [attributes]
   */
  const column = (key, heading, attributes = {}) => ({
    heading,
    /** @param {Row} row */
    cell(row) {
      if (!KEYS[row.role].includes(key)) return null;
      const input = element("input", { "aria-label": `${heading} of ${row.file}`, ...attributes });
      input.value = [row[key] ?? ""].flat().join(" to ");
      input.addEventListener("input", () => {
        row[key] = key === "expect" ? expectation(input.value) : input.value;
      });
      return input;
    },
  });
  /**
   * @param {Row} row
   * @param {number} place
   */
  const role = (row, place) => {
    const control = select(ROLES, row.role);
    control.id = `role-${place}`;
    control.ariaLabel = `Role of ${row.file}`;
    control.addEventListener("change", () => {
      row.role = control.value;
      redraw();
    });
    return control;
  };
  /** @param {Row} row */
  const file = ({ file }) => {
    const src = uploads.get(file)?.thumbnail;
    return element(
      "span",
      { class: "file" },
      src && element("img", { src, alt: "", loading: "lazy" }),
      file,
    );
  };
  const names = element(
    "datalist",
    { id: "files" },
    ...[...uploads.keys()].map((value) => element("option", { value })),
  );
  const list = table("Files", rows, [
    { heading: "File", cell: file },
    { heading: "Role", cell: role },
    column("content", "Content"),
    column("condition", "Condition"),
    ...(twoMedia ? [column("against", "Shown against", { list: "files" })] : []),
    column("expect", "Expected vote", { placeholder: "4 to 5" }),
    column("hint", "Hint"),
  ]);
  return element("div", { class: "items" }, list, names);
}
