// Files that are dropped or chosen, on their way into the workspace.
import { callApi } from "../shared/api.js";
import { element } from "../shared/dom.js";

/**
 * @typedef {{name: string, file: File}} Picked
 * @typedef {{sha256: string, problem?: string | null, type?: string, thumbnail?: string}} Upload
 */

/**
 * @param {FileSystemEntry} entry
 * @returns {Promise<Picked[]>}
 */
async function filesUnder(entry) {
  if (entry.isFile) {
    const file = await new Promise((...done) =>
      /** @type {FileSystemFileEntry} */ (entry).file(...done),
    );
    return [{ name: entry.fullPath.slice(1), file }];
  }
  const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
  const found = [];
  // A folder comes in batches, the last of them empty.
  for (;;) {
    const batch = await new Promise((...done) => reader.readEntries(...done));
    if (batch.length === 0) return found;
    for (const inner of batch) found.push(...(await filesUnder(inner)));
  }
}

/** @param {Iterable<File>} files */
function named(files) {
  return [...files].map((file) => ({ name: file.webkitRelativePath || file.name, file }));
}

/**
 * @param {string} label
 * @param {Record<string, string>} attributes
 * @param {(picked: Picked[]) => void} take
 */
function chooser(label, attributes, take) {
  const input = element("input", { type: "file", class: "unseen", ...attributes });
  input.addEventListener("change", () => {
    take(named(input.files ?? []));
    input.value = "";
  });
  return element("label", { class: "button" }, label, input);
}

/** @param {(picked: Picked[]) => void} take gets no hidden files */
export function dropZone(take) {
  /** @param {Picked[]} picked */
  const takeShown = (picked) => take(picked.filter(({ name }) => !/(^|\/)\./.test(name)));
  const zone = element(
    "div",
    { class: "drop" },
    element("strong", {}, "Drop pictures or clips here"),
    element(
      "span",
      { class: "muted" },
      "or a folder of them, with a study.json or a QC-Script if you have one",
    ),
    element(
      "div",
      { class: "actions" },
      chooser("Choose files", { multiple: "" }, takeShown),
      chooser("Choose a folder", { webkitdirectory: "" }, takeShown),
    ),
  );
  zone.addEventListener("dragover", (event) => {
    event.preventDefault();
    zone.classList.add("over");
  });
  zone.addEventListener("dragleave", () => zone.classList.remove("over"));
  zone.addEventListener("drop", async (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    const { items = [], files = [] } = event.dataTransfer ?? {};
    const entries = [...items].flatMap((item) => item.webkitGetAsEntry() ?? []);
    takeShown(entries.length ? (await Promise.all(entries.map(filesUnder))).flat() : named(files));
  });
  return zone;
}

/**
 * A file that fails is kept with its problem, and the rest go on.
 * @param {Picked[]} picked
 * @param {Map<string, Upload>} uploads
 * @param {(done: number) => void} onProgress
 */
export async function upload(picked, uploads, onProgress) {
  for (const [done, { name, file }] of picked.entries()) {
    onProgress(done);
    /** @type {Upload} */
    const stored = await callApi("files", {
      method: "PUT",
      body: file,
      timeoutMs: 3_600_000,
    }).catch((error) => ({ sha256: "", problem: error.message }));
    // Typed by its content, not its name: opened in a tab, it must not be a page.
    if (stored.type?.startsWith("image"))
      stored.thumbnail = URL.createObjectURL(file.slice(0, file.size, stored.type));
    uploads.set(name, stored);
  }
}
