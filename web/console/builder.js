// Makes a draft from dropped files, or from the source of another study.
import { callApi } from "../shared/api.js";
import { element } from "../shared/dom.js";
import { designForm } from "./design.js";
import { belowOneFolder, studiesAmong, textOf } from "./dropped.js";
import { editor } from "./editor.js";
import { itemsTable, putRows, rowNamedIn, rowsOf } from "./items.js";
import { dropZone, upload } from "./uploads.js";
import { action, card, counted, showProblem, warningList } from "./widgets.js";

/** @import { Definition } from "./design.js" */
/** @import { Row } from "./items.js" */
/** @import { Picked, Upload } from "./uploads.js" */
/** @typedef {{text: string, format: string, files: Record<string, string>}} Source */

/** @param {unknown} value one entry a line, as people write it */
function jsonText(value) {
  return JSON.stringify(value, null, 2).replace(/\{\n\s+"file": [^{}]*\}/g, (entry) =>
    entry.replace(/\n\s*/g, " "),
  );
}

class Builder {
  /** @type {Map<string, Upload>} */
  uploads = new Map();
  /** @type {Definition} */
  study = { name: "", method: "acr" };
  /** @type {Row[]} */
  rows = [];
  /** @type {ReturnType<editor> | null} While this is open, its text is the study. */
  editor = null;
  format = "json";
  /** @type {string[]} */
  remarks = [];
  body = element("div", {});
  status = element("p", { class: "muted", role: "status" });
  more = element("details", {}, element("summary", {}, "More settings"));

  /** @param {{replace?: string, secret_of?: string}} origin */
  constructor(origin) {
    this.origin = origin;
  }

  /**
   * Opens the table if that can hold the text, and gives whether it did.
   * @param {string} text
   * @param {string} format
   */
  load(text, format) {
    let study = null;
    try {
      study = format === "json" ? JSON.parse(text) : null;
    } catch {
      // The server says where the fault is.
    }
    const rows = study?.constructor === Object ? rowsOf(study) : null;
    Object.assign(
      this,
      { format },
      rows ? { study, rows, editor: null } : { editor: editor(text) },
    );
    return rows !== null;
  }

  text() {
    if (this.editor) return this.editor.read();
    putRows(this.study, this.rows);
    return jsonText(this.study);
  }

  /** @param {string[]} files new ones join the table; what was corrected stays */
  async propose(files) {
    const { study, notes } = await callApi("proposals", { method: "POST", body: { files } });
    if (this.rows.length === 0 && this.study.method === "acr") this.study.method = study.method;
    const known = new Set(this.rows.map(({ file }) => file));
    this.rows.push(...(rowsOf(study) ?? []).filter(({ file }) => !known.has(file)));
    this.remarks = notes.map((/** @type {{message: string}} */ { message }) => message);
  }

  /** @param {Picked[]} dropped */
  async take(dropped) {
    if (dropped.length === 0) return;
    const { folder, picked } = belowOneFolder(dropped);
    const sources = await studiesAmong(picked);
    const source =
      sources.length === 1
        ? sources[0]
        : picked.length === 1 && /\.json$/i.test(picked[0].name) && picked[0];
    const others = picked.filter((one) => one !== source);
    this.body.inert = true;
    await upload(others, this.uploads, (done) => {
      this.status.textContent = `Uploading ${done + 1} of ${others.length}…`;
    }).finally(() => {
      this.body.inert = false;
    });
    this.status.textContent = `${counted(this.uploads.size, "file")} uploaded.`;
    const own = source ? /([^/]+)(\/definition)?\.qcs$/i.exec(source.name)?.[1] : "";
    this.study.name ||=
      (own && own !== "definition" ? own : folder).replace(/[^\w.-]+/g, "-") || "study";
    if (source) this.load(await textOf(source.file), /\.qcs$/i.test(source.name) ? "qcs" : "json");
    else if (sources.length > 1)
      this.remarks = [
        "there are several studies among these files; drop the one to make by itself",
      ];
    else if (!this.editor)
      await this.propose(
        [...this.uploads]
          .filter(([, one]) => !one.problem)
          .map(([name]) => name)
          .sort(),
      );
    this.draw();
  }

  /** @param {string} message */
  point(message) {
    const row = this.body.querySelectorAll("tbody tr")[rowNamedIn(this.rows, message)];
    if (this.editor?.point(message)) return;
    if (!row) return showProblem(message);
    const text = element(
      "p",
      { class: "banner problem", role: "alert" },
      message.replace(/^\w+\[\d+\]: /, ""),
    );
    row.after(element("tr", {}, element("td", { colspan: "7", class: "wraps" }, text)));
    text.scrollIntoView({ block: "center" });
  }

  async save() {
    const stored = [...this.uploads].filter(([, { sha256 }]) => sha256);
    const files = Object.fromEntries(stored.map(([name, { sha256 }]) => [name, sha256]));
    const name = this.format === "qcs" ? this.study.name : undefined;
    const body = { source: this.text(), format: this.format, name, files, ...this.origin };
    this.draw();
    this.status.textContent = "Checking every file…";
    this.body.inert = true;
    const made = await callApi("studies", { method: "POST", body, timeoutMs: 3_600_000 }).catch(
      (error) => error,
    );
    this.body.inert = false;
    this.status.textContent = "";
    if (made instanceof Error) this.point(made.message);
    else location.hash = `#/studies/${made.name}`;
  }

  /** @param {string} format "" for the table */
  switchTo(format) {
    const text = this.text();
    if (format === "json" && !this.editor) this.editor = editor(text);
    else if (format === "qcs" && !this.editor) this.editor = editor("");
    else if (
      !format &&
      !this.load(this.format === "qcs" && !text.trim() ? jsonText(this.study) : text, "json")
    )
      showProblem("The table cannot hold this text. Saving it shows whether it has a fault.");
    if (this.editor) this.format = format || this.format;
    this.draw();
  }

  tabs() {
    const tabs = Object.entries({ "": "Table", json: "JSON", qcs: "QC-Script" }).map(
      ([format, label]) => {
        const tab = action(label, () => this.switchTo(format));
        tab.ariaPressed = `${format === (this.editor ? this.format : "")}`;
        return tab;
      },
    );
    return element("div", { class: "switch" }, ...tabs);
  }

  warnings() {
    const unusable =
      this.format === "qcs" ? [] : [...this.uploads].filter(([, { problem }]) => problem);
    return warningList([
      ...unusable.map(([name, { problem }]) => `${name} is left out: ${problem}`),
      ...this.remarks,
    ]);
  }

  draw() {
    const focused = document.activeElement?.id;
    const scrolled = this.body.querySelector(".scroller")?.scrollTop ?? 0;
    const redraw = () => this.draw();
    const { own, more } = designForm(this.study, redraw);
    const swap = action("Swap content and condition", () => {
      for (const row of this.rows)
        if (row.role === "stimuli") [row.content, row.condition] = [row.condition, row.content];
      redraw();
    });
    this.more.replaceChildren(this.more.children[0], more);
    const twoMedia = !`${this.study.method}`.startsWith("acr");
    const form = element(
      "form",
      {},
      this.warnings(),
      card(
        "Design",
        this.tabs(),
        ...(this.editor
          ? [
              this.format === "qcs" && element("div", { class: "fields" }, own.children[0]),
              this.editor.view,
            ]
          : [own, this.more]),
      ),
      !this.editor &&
        this.rows.length > 0 &&
        card(
          counted(this.rows.length, "file"),
          swap,
          itemsTable(this.rows, this.uploads, twoMedia, redraw),
        ),
      element(
        "p",
        { class: "actions" },
        element("button", { type: "submit", class: "primary" }, "Save as a draft"),
      ),
    );
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      showProblem(null);
      this.save();
    });
    this.body.replaceChildren(form);
    this.body.querySelector(".scroller")?.scrollTo(0, scrolled);
    if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
  }
}

/**
 * @param {"create" | "edit" | "copy"} purpose
 * @param {string} name of the study to start from
 */
export async function builderPage(purpose, name) {
  const fresh = purpose === "create";
  const builder = new Builder(
    fresh ? {} : { secret_of: name, ...(purpose === "edit" && { replace: name }) },
  );
  if (!fresh) {
    /** @type {Source} */
    const { text, format, files } = await callApi(`studies/${name}/source`);
    for (const [file, sha256] of Object.entries(files)) builder.uploads.set(file, { sha256 });
    builder.load(text, format);
    builder.study.name = purpose === "copy" ? `${name}-copy` : name;
  }
  builder.draw();
  return [
    element(
      "a",
      { class: "back", href: fresh ? "#/" : `#/studies/${name}` },
      `← ${fresh ? "Studies" : name}`,
    ),
    element(
      "h1",
      {},
      { create: "New study", edit: `Edit ${name}`, copy: `Duplicate ${name}` }[purpose],
    ),
    dropZone((picked) => builder.take(picked).catch(showProblem)),
    builder.status,
    builder.body,
  ];
}
