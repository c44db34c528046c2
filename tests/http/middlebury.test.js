// The example of data/middlebury, from end to end.
import assert from "node:assert/strict";
import { test } from "node:test";
import { data, needsAtFullSize, parseCsv, root, Sandbox } from "../support/moslab.js";
import { exportedVotes, Rater } from "../support/study.js";

test("real scenes go from synthesis to a stored MOS", needsAtFullSize("scenes"), async (t) => {
  const box = new Sandbox(t);
  for (const name of ["study.json", "pairs.csv"])
    box.write(name, box.read(`${root}/data/middlebury/${name}`));
  for (const scene of ["Art", "Laundry", "Moebius"]) {
    box.write(`${scene}/view3.png`, box.read(`${data}/scenes/${scene}/view3.png`));
    for (const filler of ["none", "line", "telea"]) {
      const options = `--from 1 --to 3 --fill ${filler} -o views/${scene}_${filler}.png --holes views/${scene}_holes.png`;
      box.ok(["synth", `${data}/scenes/${scene}`, ...options.split(" ")]);
    }
  }
  const scores = parseCsv(box.ok("score --list pairs.csv --format csv"));
  assert.equal(scores.length, 9);
  assert.ok(scores.every(({ stimulus, psnr }) => psnr > 24 !== stimulus.endsWith("none")));

  box.ok("study create study.json");
  box.ok("study open fillers");
  const rater = new Rater(await box.serve(), box.json("study invite fillers").invitations[0]);
  await rater.rate(({ index }) => 1 + (index % 5));
  const votes = exportedVotes(box, "fillers").filter((vote) => vote.phase === "test");
  const { stimuli, id } = box.json("analyze study:fillers");
  assert.equal(votes.length, 12);
  for (const vote of votes)
    assert.equal(stimuli.find(({ name }) => name === vote.stimulus).mos, 1 + (vote.position % 5));
  assert.equal(id, 1);
});
