import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { png } from "../support/png.js";
import {
  arrive,
  BARE,
  exportedRaters,
  exportedVotes,
  Rater,
  servedStudy,
  shownIn,
} from "../support/study.js";

const plain = (box, name, level) =>
  box.write(
    `${name}.png`,
    png(61, 41, () => level),
  );
const LAPTOP = { viewport_width: 1280, viewport_height: 700, pixel_ratio: 1.5, device: "desktop" };

const verdicts = (analysis) => analysis.raters.map(({ reasons }) => `${reasons}`);

test("gold and trap items look like the test, and failing them shows with its reason", async (t) => {
  const changes = (box) => ({
    ...BARE,
    gold: [{ file: plain(box, "gold", 1), expect: [4, 5] }],
    traps: [{ file: plain(box, "trap", 2), expect: 2 }],
    target: { raters: 2 },
  });
  const served = await servedStudy(t, { raters: 3, changes });
  const { box } = served;
  const answers = [
    { gold: 4, trap: 2 },
    { gold: 3, trap: 2 },
    { gold: 5, trap: 1 },
  ];
  for (const [number, own] of answers.entries()) {
    const steps = await new Rater(served.server, served.invitations[number]).rate(
      async (step) => own[await shownIn(step, served)] ?? number + 1,
    );
    assert.equal(
      new Set(steps.slice(1, -1).map(({ index, media, preload, ...rest }) => JSON.stringify(rest)))
        .size,
      1,
    );
  }
  assert.deepEqual(
    exportedRaters(box).map(({ outcome, flags, code }) => [outcome, flags, code.length]),
    [
      ["complete", "", 10],
      ["failed_checks", "gold", 10],
      ["failed_checks", "trap", 10],
    ],
  );
  assert.deepEqual(
    exportedVotes(box)
      .filter((vote) => vote.missed === "1")
      .map((vote) => vote.phase),
    ["gold", "trap"],
  );
  const analysis = box.json("analyze study:trial");
  assert.deepEqual(
    [verdicts(analysis), analysis.stimuli.length, analysis.stimuli[0].mos],
    [["", "gold", "trap"], 6, 1],
  );
  assert.match(analysis.methods, /r002 \(Gold items rated outside their range: 1/);
  assert.deepEqual(verdicts(box.json("analyze study:trial --screen trap")), ["", "", "trap"]);
  assert.equal(box.json("study show trial").state, "open", "who failed does not fill a place");
  box.fails(
    `analyze ${box.write("votes.csv", box.ok("study export trial"))} --screen gold`,
    /a file has no record/,
  );
});

for (const [method, expect, attentive] of [
  ["pc", undefined, (goodFirst) => (goodFirst ? 0 : 1)],
  ["ccr", [1, 3], (goodFirst) => (goodFirst ? -2 : 2)],
]) {
  test(`a gold pair of ${method} is judged on either side`, async (t) => {
    const changes = (box) => ({
      ...BARE,
      method,
      subset: 1,
      gold: Array(8).fill({
        file: plain(box, "good", 1),
        against: "pictures/street_blurred.png",
        expect,
      }),
      seed: 3,
    });
    const served = await servedStudy(t, { raters: 2, changes });
    const sides = new Set();
    for (const [number, invitation] of served.invitations.entries()) {
      await new Rater(served.server, invitation).rate(async (step) => {
        const place = (await shownIn(step, served)).indexOf("good");
        sides.add(place);
        return attentive((place === 0) === (number === 0));
      });
    }
    assert.equal(sides.size, 3);
    const { raters } = served.box.json("study show trial");
    assert.deepEqual(
      raters.map((rater) => rater.gold_faults),
      [0, 8],
    );
    if (method === "ccr")
      assert.deepEqual(verdicts(served.box.json("analyze study:trial")), ["", "gold"]);
  });
}

test("a qualification and the screen turn raters away at the door", async (t) => {
  const changes = (box) => ({
    ...BARE,
    screen: { min_width: 1920, devices: ["desktop"] },
    qualification: [{ file: plain(box, "easy", 1), expect: [1, 2] }],
    steps: [{ at: "instructions", fields: [{ name: "plate", expect: ["Twelve", "12"] }] }],
    tolerate: { qualification: 1 },
  });
  const { box, server, invitations } = await servedStudy(t, { raters: 6, changes });
  const cases = [
    [LAPTOP, " twelve ", 5, "complete", 10],
    [LAPTOP, "21", 5, "screened_out", 4],
    [{ ...LAPTOP, pixel_ratio: 1.25 }, "12", 1, "screened_out", 1],
    [{ ...LAPTOP, device: "tablet" }, "12", 1, "screened_out", 1],
    [undefined, "12", 1, "screened_out", 1],
    [{ ...LAPTOP, focus_lost: "many", stalls: -1 }, "21", 1, "complete", 10],
  ];
  for (const [number, [context, plate, vote, outcome, answered]] of cases.entries()) {
    const rater = Object.assign(new Rater(server, invitations[number]), { more: { context } });
    const steps = await rater.rate((step) => (step.fields ? { plate } : vote));
    assert.doesNotMatch(JSON.stringify(steps), /expect|twelve/i);
    const last = steps.pop();
    assert.deepEqual(
      [last.outcome, steps.length, last.code !== null],
      [outcome, answered, outcome === "complete"],
      `${number}`,
    );
  }
  assert.deepEqual(
    exportedRaters(box).map(({ flags }) => flags),
    ["", "qualification", "screen", "screen", "screen", ""],
  );
});

test("the record of each rater can feed the screening instead", async (t) => {
  const changes = (box) => ({
    ...BARE,
    screen: { min_width: 1000 },
    qualification: [{ file: plain(box, "easy", 1), expect: 3 }],
    turn_away: [],
    screening: ["qualification", "screen", "focus", "stalls"],
  });
  const { box, server, invitations } = await servedStudy(t, { raters: 6, changes });
  const contexts = [
    {},
    {},
    { viewport_width: 600 },
    { cut_off: true },
    { focus_lost: 2 },
    { stalls: 1 },
  ];
  for (const [number, context] of contexts.entries()) {
    const more = { context: { ...LAPTOP, ...context } };
    await Object.assign(new Rater(server, invitations[number]), { more }).rate(() =>
      number === 1 ? 4 : 3,
    );
  }
  assert.deepEqual(verdicts(box.json("analyze study:trial")), [
    "",
    "qualification",
    "screen",
    "screen",
    "focus",
    "stalls",
  ]);
  const { viewport_width, pixel_ratio, device, focus_lost } = exportedVotes(box).find(
    (vote) => vote.rater === "r005",
  );
  assert.deepEqual(
    [viewport_width, pixel_ratio, device, focus_lost],
    ["1280", "1.5", "desktop", "2"],
  );
});

test("the minimum viewing time is the server's, whatever the browser claims", async (t) => {
  const { box, server, invitations } = await servedStudy(t, {
    changes: { ...BARE, min_view_seconds: 1 },
  });
  const rater = new Rater(server, invitations[0]);
  assert.equal((await rater.rate(() => 3, 1))[1].min_seconds, 1);
  const hurried = await Promise.all([1, 2].map(() => rater.answer(1, 3, { response_ms: 5000 })));
  assert.deepEqual(
    hurried.map(({ status }) => status),
    [425, 425],
  );
  await new Promise((resolve) => setTimeout(resolve, 1000));
  assert.equal((await rater.answer(1, 3)).status, 200);
  assert.deepEqual(
    [exportedVotes(box).length, box.json("study show trial").raters[0].speed_faults],
    [1, 1],
  );
});

test("erasing a rater leaves no trace of them, and marks the analyses; no address is ever stored", async (t) => {
  const changes = (box) => ({
    ...BARE,
    access: "open",
    gold: [{ file: plain(box, "gold", 1), expect: [1, 4] }],
    steps: [{ fields: [{ name: "says" }] }],
  });
  const { box, server } = await servedStudy(t, { changes });
  const raters = [];
  for (const [worker, vote] of [
    ["stays-1", 2],
    ["stays-2", 4],
    ["WORKER-GONE", 5],
  ]) {
    raters.push((await arrive(server, { worker })).rater);
    await raters.at(-1).rate((step) => (step.fields ? { says: `words of ${worker}` } : vote));
  }
  box.ok("study overrule trial r004 reject --reason PRIVATE-GONE");
  const before = box.json("analyze study:trial");
  const compared = box.json("compare study:trial study:trial");
  assert.match(compared.methods, /r004/);

  assert.equal(box.json("study erase trial WORKER-GONE").analyses, 2);
  const after = box.json(`analysis show ${before.id}`);
  assert.deepEqual(
    [after.stimuli, after.raters, after.erased_raters],
    [before.stimuli, before.raters.slice(0, 2), 1],
  );
  assert.equal((await raters[2].step()).status, 404);
  assert.equal(box.json("analyze study:trial").votes, 12);
  box.ok(`analysis show ${before.id} --report report.html`);
  const stored = fs
    .readdirSync(box.path("moslab-data"))
    .filter((name) => name.startsWith("moslab.db"))
    .map((name) => box.read(`moslab-data/${name}`).toString("latin1"))
    .join("");
  assert.match(stored, /words of stays-1/);
  assert.doesNotMatch(stored, /GONE|r004|127\.0\.0\.1(?!:)/);
  box.fails("study erase trial WORKER-GONE", /no rater or worker/);
});
