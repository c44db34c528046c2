// What a heap of dropped files holds.

/** @import { Picked } from "./uploads.js" */

/**
 * The files without the folder that they all lie in, which can name the study.
 * @param {Picked[]} picked
 */
export function belowOneFolder(picked) {
  const [folder] = picked[0].name.split("/");
  if (!picked.every(({ name }) => name.startsWith(`${folder}/`))) return { folder: "", picked };
  return {
    folder,
    picked: picked.map(({ name, file }) => ({ name: name.slice(folder.length + 1), file })),
  };
}

/** @param {File} file as UTF-8, UTF-16 or Windows-1252 */
export async function textOf(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = { 255: "utf-16le", 254: "utf-16be" }[bytes[0]] ?? "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

/**
 * The study files, less the batches that others use as their qualification.
 * @param {Picked[]} picked
 */
export async function studiesAmong(picked) {
  const sources = picked.filter(({ name }) => /(^|\/)study\.json$|\.qcs$/i.test(name));
  const texts = await Promise.all(sources.map(({ file }) => textOf(file)));
  const used = [...texts.join("\n").matchAll(/^\s*qualification\s+"?([\w.-]+)/gm)];
  return sources.filter(
    ({ name }) => !used.some(([, batch]) => `/${name}`.endsWith(`/${batch}/definition.qcs`)),
  );
}
