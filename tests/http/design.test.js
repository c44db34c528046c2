import assert from "node:assert/strict";
import { test } from "node:test";
import { png } from "../support/png.js";
import {
  arrive,
  BARE,
  exportedRaters,
  exportedVotes,
  Rater,
  request,
  servedStudy,
  shownIn,
} from "../support/study.js";

const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const votesEach = (box) => box.json("study show trial").stimuli.map(({ votes }) => votes);

test("raters who arrive together get different subsets, and download nothing else", async (t) => {
  const { box, server, invitations } = await servedStudy(t, {
    raters: 3,
    changes: { ...BARE, subset: 2 },
  });
  box.ok("study simulate trial --raters 1");
  const raters = invitations.map((invitation) => new Rater(server, invitation));
  await Promise.all(raters.map((rater) => rater.step()));
  for (const rater of raters) assert.equal((await rater.rate()).length, 4);
  assert.deepEqual(votesEach(box), [1, 1, 1, 1, 1, 1]);
  for (const path of ["3", "1/1"])
    assert.equal((await request(`${raters[0].base}/media/${path}`)).status, 404);
});

test("the place and the stimuli of a rater who left come free, and they may still finish", async (t) => {
  const changes = {
    ...BARE,
    access: "open",
    subset: 3,
    target: { votes_each: 1 },
    reservation_minutes: 0.025,
  };
  const { box, server } = await servedStudy(t, { changes });
  const [leaver, stayer] = [(await arrive(server, {})).rater, (await arrive(server, {})).rater];
  const refused = await arrive(server, {});
  assert.deepEqual([refused.status, /places.*taken/.test(refused.json.error.message)], [403, true]);
  await stayer.rate();
  await sleep(1500);
  await (await arrive(server, {})).rater.rate();
  assert.deepEqual(votesEach(box), [1, 1, 1, 1, 1, 1]);
  assert.equal(box.json("study show trial").state, "closed");
  assert.match((await arrive(server, {})).json.error.message, /has closed/);
  assert.ok((await leaver.rate()).at(-1).code);
  assert.equal(exportedRaters(box).filter(({ outcome }) => outcome !== "invited").length, 3);
});

for (const target of [{ raters: 2 }, { votes: 7 }]) {
  test(`a target of ${Object.keys(target)} closes the study, and counts no simulated rater`, async (t) => {
    const { box, server, invitations } = await servedStudy(t, {
      raters: 3,
      changes: { ...BARE, target },
    });
    const raters = invitations.map((invitation) => new Rater(server, invitation));
    box.ok("study simulate trial --raters 5");
    await raters[0].rate();
    assert.equal(box.json("study show trial").state, "open");
    await raters[1].rate();
    assert.equal((await raters[2].step()).status, 403);
    box.fails("study open trial", /has met its target/);
    box.ok("study open trial --target 13");
    assert.equal((await raters[2].rate()).at(-1).kind, "done");
  });
}

test("consent, forms and breaks stand where they are put", async (t) => {
  const fields = [
    { name: "eyes", options: ["glasses", "none"] },
    { name: "seen", type: "choices", options: [1, 2, 3], required: false },
    { name: "age", type: "number", min: 18 },
    { name: "says", type: "paragraph", required: false },
  ];
  const steps = [
    { name: "last", fields },
    { at: 3, title: "Half", text: "*way*" },
    { kind: "consent", text: "May we?" },
  ];
  const changes = { ...BARE, steps, breaks: { every: 4 } };
  const { box, server, invitations } = await servedStudy(t, { raters: 2, changes });
  const [willing, unwilling] = invitations.map((invitation) => new Rater(server, invitation));
  const seen = await willing.rate((step) => (step.consent ? { consent: "yes" } : 3), 10);
  assert.equal(
    seen.map((step) => step.kind).join(" "),
    "form page rate rate rate page rate page rate rate form",
  );
  assert.deepEqual([seen[5].title, seen[7].title], ["Half", "Time for a break"]);

  const good = { eyes: "none", seen: [1, 3], age: 30, says: "=1+1" };
  for (const bad of [
    { eyes: null },
    { eyes: "one" },
    { seen: ["1"] },
    { age: 17 },
    { age: "30" },
    { other: 1 },
  ])
    assert.equal((await willing.answer(10, { ...good, ...bad })).status, 422, JSON.stringify(bad));
  for (const [value, status] of [
    [good, 200],
    [good, 200],
    [{ ...good, age: 31 }, 409],
  ])
    assert.equal((await willing.answer(10, value)).status, status);
  const { outcome, code } = (await unwilling.answer(0, { consent: "no" })).json;
  assert.deepEqual([outcome, code, (await unwilling.answer(1)).status], ["no_consent", null, 409]);
  assert.deepEqual(
    box
      .ok("study export trial --table forms")
      .trim()
      .split(/\r?\n/)
      .map((line) => line.split(",").slice(0, 4).join(" ")),
    [
      "rater step field value",
      "r001 step 3 consent yes",
      "r001 last eyes none",
      "r001 last seen 1",
      "r001 last seen 3",
      "r001 last age 30",
      "r001 last says '=1+1",
      "r002 step 3 consent no",
    ],
  );
});

test("stabilization spans the given quality, else earlier MOS, else SSIM", async (t) => {
  const noises = [40, 0, 10, 90, 20];
  const changes = (box) => ({
    training: undefined,
    stabilization: 2,
    stimuli: noises.map((noise) => ({
      file: box.write(
        `n${noise}.png`,
        png(32, 32, (x, y) => 100 + 2 * x + (((x * 7 + y * 13) % 5) * noise) / 4),
      ),
      content: "ramp",
      reference: noise === 0,
    })),
  });
  const served = await servedStudy(t, { changes });
  const { box, study } = served;
  const picked = ({ stabilization, stabilization_by }) => [stabilization, stabilization_by];
  assert.deepEqual(picked(box.json("study show trial")), [["n0", "n90"], "SSIM"]);
  await new Rater(served.server, served.invitations[0]).rate(
    async (step) => ({ n40: 1, n20: 5 })[await shownIn(step, served)] ?? 3,
  );
  assert.deepEqual(picked(box.json("study duplicate trial again")), [
    ["n40", "n20"],
    'the MOS of study "trial"',
  ]);
  const stimuli = study.stimuli.map((stimulus, place) => ({
    ...stimulus,
    quality: [5, 7, 0, 9, 1][place],
  }));
  box.write("study.json", { ...study, stimuli, stabilization: 3, name: "known" });
  assert.deepEqual(box.json("study create study.json").stabilization, ["n40", "n10", "n90"]);
});

test("a withdrawn stimulus leaves runs and analyses, and stays on record", async (t) => {
  const served = await servedStudy(t, { raters: 3, changes: BARE });
  const { box } = served;
  const [done, atLast, late] = served.invitations.map(
    (invitation) => new Rater(served.server, invitation),
  );
  await done.rate();
  const [broken] = await shownIn((await atLast.rate(() => 3, 6)).at(-1), served);
  const before = box.json("analyze study:trial");
  box.fails(["study", "withdraw", "trial", broken, "--reason", " "], /give a reason/, 2);
  box.ok(`study withdraw trial ${broken} --reason torn`);
  box.fails(`study withdraw trial ${broken} --reason torn`, /already/);

  assert.equal((await atLast.answer(6, 1)).status, 409);
  assert.deepEqual(
    exportedRaters(box).map(({ outcome, code }) => [outcome, code.length]),
    [
      ["complete", 10],
      ["complete", 10],
      ["invited", 0],
    ],
  );
  assert.equal((await late.rate()).length, 7);
  assert.deepEqual(
    exportedVotes(box)
      .filter((vote) => vote.stimulus === broken)
      .map((vote) => vote.phase),
    ["withdrawn"],
  );
  for (const ratings of ["study:trial", box.write("votes.csv", box.ok("study export trial"))])
    assert.deepEqual(
      box.json(`analyze ${ratings}`).stimuli.map(({ n }) => n),
      [3, 3, 3, 3, 3],
    );
  assert.match(box.json("analyze study:trial").notes[0].message, /withdrawn.*torn/);
  assert.equal(box.json(`analysis input ${before.id}`).votes.length, 11);
});

test("deleting a study takes the count of its votes, and spares what others need", async (t) => {
  const { box, server, invitations } = await servedStudy(t);
  const rater = new Rater(server, invitations[0]);
  await rater.rate();
  box.ok("analyze study:trial");
  box.ok("study duplicate trial copy");
  box.fails("study delete trial", /9 real votes.*--votes 9/);
  box.fails("study delete trial --votes 8", /--votes 9/);
  box.ok("study delete trial --votes 9");
  assert.equal((await rater.step()).status, 404);
  box.ok("study open copy");
  box.ok("study duplicate copy trial");
  assert.equal(box.json("analysis show 1").votes, 6);
  box.fails("analysis input 1", /has been deleted/);
  const medium = `moslab-data/media/${box.json("study show copy").stimuli[0].sha256}`;
  for (const name of ["trial", "copy"]) box.ok(`study delete ${name}`);
  assert.ok(!box.has(medium));
});
