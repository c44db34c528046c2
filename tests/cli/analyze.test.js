import assert from "node:assert/strict";
import { test } from "node:test";
import { assertNear, parseCsv, Sandbox } from "../support/moslab.js";

const CLEAN = `rater,stimulus,score,condition
Zoë,a,1,x
Zoë,b,2.5,x
r2,a,2,x
r2,b,4.5,x
r3,a,3,x
r3,c,5,y
`;

test("MOS, SD and intervals are as worked out by hand", (t) => {
  const box = new Sandbox(t);
  const { stimuli, conditions, notes } = box.json(`analyze ${box.write("votes.csv", CLEAN)}`);
  const [a, , c] = stimuli;
  assert.deepEqual([a.name, a.n, a.mos, a.sd], ["a", 3, 2, 1]);
  assertNear(a.ci95, 4.302653 / Math.sqrt(3), 1e-6); // t for 2 degrees, from tables
  assert.deepEqual([c.mos, c.sd, c.ci95], [5, null, null]);
  assert.deepEqual(
    notes.map((note) => note.code),
    ["one_vote", "no_reliability"],
  );
  // The raters' means for x are 1.75, 3.25 and 3.
  assert.deepEqual([conditions[0].n, conditions[0].votes], [3, 5]);
  assertNear(conditions[0].mos, 8 / 3, 1e-12);
  assertNear(conditions[0].ci95, 4.302653 * Math.sqrt(31 / 48 / 3), 1e-6);
  assert.equal(parseCsv(box.ok("analyze votes.csv --format csv"))[1].mos, "3.5");
  assert.match(box.ok("analyze votes.csv"), /^a +x +3 +2\.000 +1\.000 +2\.484$/m);
  assert.ok(!box.has("moslab-data"));
});

test("a table as people save it reads like the clean one", (t) => {
  const box = new Sandbox(t);
  const figures = (content) => {
    const { stimuli, raters, conditions } = box.json(`analyze ${box.write("votes.csv", content)}`);
    return { stimuli, raters, conditions };
  };
  const german = CLEAN.replaceAll(",", ";").replaceAll(".", ",");
  const variants = {
    "byte-order mark": `\ufeff${CLEAN}`,
    "UTF-16 with tabs": Buffer.from(`\ufeff${CLEAN.replaceAll(",", "\t")}`, "utf16le"),
    "UTF-16, big-endian, no mark": Buffer.from(CLEAN, "utf16le").swap16(),
    "Windows-1252 and CRLF": Buffer.from(CLEAN.replaceAll("\n", "\r\n"), "latin1"),
    "an accent written as its own character": CLEAN.replace("ë", "e\u0308"),
    "old Mac line ends": CLEAN.replaceAll("\n", "\r"),
    "semicolons and decimal commas": german,
    "a sep= line": `sep=;\n${german}`,
    "title and empty rows": `Scores on a 24" screen, by rater,,\n,,\n${CLEAN.replaceAll("\n", ",\n\n")},,,`,
    "synonyms in capitals": CLEAN.replace(/.*/, "Subject ID,PVS,RATING,HRC"),
    "quotes and spaces": CLEAN.replaceAll(/[^,\n]+/g, ' "$&" '),
    "missing votes": `${CLEAN}r2,c,NA,y\nr3,b,,x\n`,
    "a repeated header": `${CLEAN}rater,stimulus,score,condition\n`,
  };
  const clean = figures(CLEAN);
  for (const [name, content] of Object.entries(variants))
    assert.deepEqual(figures(content), clean, name);
});

test("a faulty or ambiguous table gets a message with its place", (t) => {
  const box = new Sandbox(t);
  const faults = [
    [`${CLEAN}r4,a,good,x`, /line 8, column 3 \(score\): "good" is not a number/],
    [`${CLEAN}r4,a,3,5,x`, /line 8: 5 cells, but the header has 4/],
    [`${CLEAN}r4,a,"1,250",x`, /line 8.*could be a fraction or thousands/],
    [`${CLEAN}r4,"a,3,x\n`, /line 8: a quote is opened/],
    [`${CLEAN},a,3,x`, /line 8.*rater is not named/],
    [`${CLEAN}r4,a,3,y`, /line 8.*condition "y" here and "x" above/],
    ["rater,stimulus,rating,vote\na,b,1,2", /columns 3 .* and 4 .* could both be "score"/],
    ["rater,stimulus,score,phase\na,b,1,2", /no phase such as test/],
    ["rater,stimulus\na,b", /no column "score"/],
    ["1,2,3\n4,5,6", /cannot tell the layout/],
    ["rater,stimulus,score\n", /no rows/],
    ["PK\x03\x04\0\0", /save it as CSV/],
  ];
  for (const [content, message] of faults)
    box.fails(`analyze ${box.write("votes.csv", content)}`, message);
});
