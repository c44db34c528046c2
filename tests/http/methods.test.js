import assert from "node:assert/strict";
import { test } from "node:test";
import { root, Sandbox } from "../support/moslab.js";
import {
  BARE,
  exportedVotes,
  Rater,
  request,
  servedStudy,
  shownIn,
  writeClip,
  writeStudy,
} from "../support/study.js";

const isGood = (name) => name.endsWith("pristine");
const byName = (rows) => Object.fromEntries(rows.map((row) => [row.name, row]));

test("ccr scores the test against the reference, whichever side each was on", async (t) => {
  const served = await servedStudy(t, { raters: 2, changes: { ...BARE, method: "ccr" } });
  for (const invitation of served.invitations) {
    await new Rater(served.server, invitation).rate(async (step) => {
      const [a, b] = await shownIn(step, served);
      assert.ok(a.split("_")[0] === b.split("_")[0] && (isGood(a) || isGood(b)));
      return 2 * (isGood(b) - isGood(a));
    });
  }
  const votes = exportedVotes(served.box).filter((vote) => vote.condition === "blurred");
  assert.deepEqual(new Set(votes.map((vote) => vote.score)), new Set(["-2"]));
  assert.equal(new Set(votes.map((vote) => vote.stimulus + vote.shown_as)).size, 6);
  const { blurred, pristine } = byName(served.box.json("analyze study:trial").conditions);
  assert.deepEqual([blurred.mos, blurred.dmos, pristine.mos], [-2, -2, 0]);
});

test("pc shows every pair of a content, and its export analyses like the study", async (t) => {
  const changes = (box) => {
    const stimuli = writeStudy(box)
      .stimuli.slice(0, 4)
      .map(({ file }) => ({ file }));
    return { ...BARE, method: "pc", stimuli, repetitions: 2 };
  };
  const served = await servedStudy(t, { raters: 3, changes });
  const rank = (name) => served.study.stimuli.findIndex(({ file }) => file.includes(name));
  const given = [];
  for (const [number, invitation] of served.invitations.entries()) {
    const rater = new Rater(served.server, invitation);
    await rater.rate(() => 0, 1);
    assert.equal((await rater.answer(1, 2)).status, 422);
    await rater.rate(async (step) => {
      const [a, b] = await shownIn(step, served);
      const choice = Number(rank(b) > rank(a) !== (number === 2)); // the third disagrees
      given.push([a, b, choice ? b : a, `${choice}`]);
      return choice;
    });
  }
  const votes = exportedVotes(served.box);
  assert.deepEqual(
    votes.map(({ a, b, winner, score }) => [a, b, winner, score]),
    given,
  );
  assert.equal(new Set(given.slice(0, 12).map(([a, b]) => `${a} ${b}`)).size, 12);
  const scores = (ratings) =>
    served.box
      .json(`analyze ${ratings}`)
      .stimuli.sort((a, b) => a.mos - b.mos)
      .map(({ name, wins, mos }) => [name, wins, mos.toFixed(6)]);
  const ofStudy = scores("study:trial");
  // Against each worse stimulus 4 of 6 votes are won, against each better one 2.
  assert.deepEqual(
    ofStudy.map(([name, wins]) => [rank(name), wins]),
    [
      [0, 6],
      [1, 8],
      [2, 10],
      [3, 12],
    ],
  );
  assert.deepEqual(
    scores(served.box.write("votes.csv", served.box.ok("study export trial"))),
    ofStudy,
  );
});

test("a study's own scale and words reach the rater, and bound the vote", async (t) => {
  const scale = { min: 0, max: 10, labels: ["awful", "so-so", "superb"], question: "Well?" };
  const changes = { ...BARE, scale, language: "de", text: { paused: "Moment!" } };
  const { box, server, invitations } = await servedStudy(t, { changes });
  const rater = new Rater(server, invitations[0]);
  const [instructions, step] = await rater.rate(() => 0, 1);
  assert.match(instructions.html, /Bildqualität/);
  assert.deepEqual(
    [step.scale.question, step.scale.levels.length, step.scale.levels[5]],
    ["Well?", 11, { value: 5, label: "so-so" }],
  );
  for (const [value, status] of [
    [11, 422],
    [2.5, 422],
    [10, 200],
  ])
    assert.equal((await rater.answer(1, value)).status, status);
  box.ok("study pause trial");
  assert.equal((await rater.step()).json.error.message, "Moment!");
  box.ok("study close trial");
  assert.match((await rater.step()).json.error.message, /ist beendet/);
});

test("a clip is served in parts, and cannot be rated before it could have played", async (t) => {
  const changes = (box) => ({
    ...BARE,
    method: "acr-continuous",
    stimuli: [{ file: writeClip(box, "a.mp4", { seconds: 1.5 }) }],
  });
  const { box, server, invitations } = await servedStudy(t, { changes });
  const rater = new Rater(server, invitations[0]);
  const [, step] = await rater.rate(() => 0, 1);
  const early = await rater.answer(1, 37.5);
  assert.deepEqual([early.status, early.json.error.code], [425, "too_early"]);

  const bytes = box.read("a.mp4");
  const size = bytes.length;
  const ranges = [
    [undefined, 200, 0, size],
    ["bytes=0-", 206, 0, size],
    ["bytes=10-19", 206, 10, 20],
    ["bytes=-5", 206, size - 5, size],
    [`bytes=5-${"9".repeat(30)}`, 206, 5, size],
    ["bytes=9-2", 200, 0, size],
    ["bytes=0-1,5-6", 200, 0, size],
    [`bytes=${size}-`, 416, 0, 0],
  ];
  for (const [range, status, from, to] of ranges) {
    const { headers, ...reply } = await request(server.url + step.media[0].url, {
      headers: range && { range },
    });
    assert.deepEqual([reply.status, reply.bytes], [status, bytes.subarray(from, to)], range);
    assert.equal(
      headers.get("content-range"),
      { 206: `bytes ${from}-${to - 1}/${size}`, 416: `bytes */${size}` }[status] ?? null,
    );
    if (status !== 416)
      assert.match(
        `${headers.get("content-type")} ${headers.get("accept-ranges")} ${headers.get("cache-control")}`,
        /^video\/mp4 bytes .*max-age/,
      );
  }
  await new Promise((resolve) => setTimeout(resolve, 1400));
  assert.equal((await rater.answer(1, 37.5)).json.kind, "done");
  assert.match(
    box.json("analyze study:trial --screen speed").raters[0].explanations[0],
    /before their minimum time: 1/,
  );
});

test("what a method or a browser cannot use is refused or warned of, before the study exists", (t) => {
  const box = new Sandbox(t);
  const good = writeStudy(box, BARE);
  const plain = good.stimuli.map(({ reference, ...rest }) => rest);
  const anchor = { file: "pictures/anchor.png" };
  box.write(
    "cut.mp4",
    box.read(writeClip(box, "whole.mp4", { options: ["-movflags", "faststart"] })).subarray(0, -20),
  );
  const faults = [
    [
      { method: "dsis", stimuli: plain },
      /stimuli\[0\]: dsis needs a reference for content "harbour"/,
    ],
    [{ method: "pc", stimuli: plain.slice(0, 3) }, /alone in content "meadow"/],
    [{ method: "ccr", training: [anchor] }, /training\[0\]: .*"against"/],
    [{ method: "ccr", scale: { min: 1, max: 7 } }, /symmetric/],
    [{ scale: { min: 1, max: 4 } }, /5 labels cannot be spread/],
    [{ layout: "sequence" }, /show two media/],
    [{ subset: 7 }, /only 6 to choose from/],
    [{ gold: [{ ...anchor, expect: [4, 6] }] }, /gold\[0\]: "expect"/],
    [
      { steps: [{ fields: [{ name: "a" }, { name: "a" }] }] },
      /steps\[0\]: fields\[1\]: .*of its own/,
    ],
    [{ text: { strat: "Go" } }, /text: .*did you mean "start"/],
    [{ crowd: { service: "prolific" } }, /completion code/],
    [{ crowd: { service: "microworkers" } }, /VCODE key/],
    [{ crowd: { redirect: "javascript:alert(1)" } }, /must start with https/],
    [{ stimuli: [{ file: "cut.mp4" }] }, /cut\.mp4: .*truncated/],
    [{ stimuli: [{ file: writeClip(box, "old.avi") }] }, /browsers do not show mpeg4.*ffmpeg -i/],
    [
      { stimuli: [...good.stimuli, { file: "whole.mp4", content: "street" }] },
      /only one of them is a clip/,
    ],
  ];
  for (const [change, message] of faults)
    box.fails(`study create ${box.write("study.json", { ...good, ...change })}`, message);

  const rare = writeClip(box, "rare.mp4", { options: ["-pix_fmt", "yuv444p", "-s", "1000x48"] });
  const stimuli = [
    ...good.stimuli,
    { file: rare, content: "sky", condition: "pristine", reference: true },
  ];
  box.write("study.json", {
    ...good,
    stimuli,
    method: "dsis",
    layout: "side-by-side",
    repetitions: 100,
  });
  assert.deepEqual(
    box.json("study create study.json").warnings.map(({ code }) => code),
    ["rare_coding", "large_media", "unbalanced", "long_run"],
  );
});

test("every example in data/studies runs, and finds the unfilled holes worst", (t) => {
  const box = new Sandbox(t);
  for (const name of ["acr", "acr-hr", "acr-continuous", "dsis", "ccr", "pc", "thesis"]) {
    box.ok(["study", "create", `${root}/data/studies/${name}.json`, "--seed", "1"]);
    box.ok(`study simulate ${name} --raters 12`);
    const [worst] = box.json(`analyze study:${name}`).conditions.sort((a, b) => a.mos - b.mos);
    assert.equal(worst.name, "none", name);
  }
  assert.equal(
    box.json(["study", "create", `${root}/data/studies/video.json`]).stimuli[0].seconds,
    2,
  );
});
