// .xlsx files written without a library, as a check on moslab's reader.
import zlib from "node:zlib";

function littleEndian(...fields) {
  return Buffer.concat(
    fields.map(([size, value]) => {
      const bytes = Buffer.alloc(size);
      bytes.writeUIntLE(value, 0, size);
      return bytes;
    }),
  );
}

function zip(files) {
  const entries = [];
  const directory = [];
  for (const [path, text] of Object.entries(files)) {
    const name = Buffer.from(path);
    // A gzip file is a header of 10 bytes, the packed data, its CRC and its size.
    const gzipped = zlib.gzipSync(text);
    const packed = gzipped.subarray(10, -8);
    const facts = Buffer.concat([
      littleEndian([2, 20], [2, 0], [2, 8], [2, 0], [2, 33]),
      gzipped.subarray(-8, -4),
      littleEndian([4, packed.length], [4, Buffer.byteLength(text)], [2, name.length], [2, 0]),
    ]);
    const offset = littleEndian([6, 0], [4, 0], [4, Buffer.concat(entries).length]);
    directory.push(littleEndian([4, 0x02014b50], [2, 20]), facts, offset, name);
    entries.push(littleEndian([4, 0x04034b50]), facts, name, packed);
  }
  const [body, listing] = [entries, directory].map((parts) => Buffer.concat(parts));
  const count = [2, Object.keys(files).length];
  const sizes = littleEndian(count, count, [4, listing.length], [4, body.length], [2, 0]);
  return Buffer.concat([body, listing, littleEndian([4, 0x06054b50], [4, 0]), sizes]);
}

/** From rows of numbers and texts, by the sheet's name. */
export function workbook(sheets) {
  const strings = [];
  const cell = (row) => (value, column) => {
    const place = `r="${String.fromCharCode(65 + column)}${row + 1}"`;
    if (typeof value === "number") return `<c ${place}><v>${value}</v></c>`;
    const text = value.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
    return text && `<c ${place} t="s"><v>${strings.push(`<si><t>${text}</t></si>`) - 1}</v></c>`;
  };
  const each = (write) => Object.keys(sheets).map(write).join("");
  const files = {
    "xl/workbook.xml": `<workbook xmlns:r="r"><sheets>${each(
      (name, at) => `<sheet name="${name}" sheetId="${at + 1}" r:id="rId${at}"/>`,
    )}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${each(
      (_, at) => `<Relationship Id="rId${at}" Target="worksheets/sheet${at}.xml"/>`,
    )}</Relationships>`,
  };
  for (const [at, rows] of Object.values(sheets).entries()) {
    const data = rows.map((cells, row) => `<row>${cells.map(cell(row)).join("")}</row>`).join("");
    files[`xl/worksheets/sheet${at}.xml`] = `<worksheet><sheetData>${data}</sheetData></worksheet>`;
  }
  return zip({ ...files, "xl/sharedStrings.xml": `<sst>${strings.join("")}</sst>` });
}
