import assert from "node:assert/strict";
import { test } from "node:test";
import { Sandbox } from "../support/moslab.js";
import { exportedVotes, writeStudy } from "../support/study.js";

function draft(t, changes) {
  const box = new Sandbox(t);
  writeStudy(box, changes);
  box.ok("study create study.json");
  return box;
}

const votes = (box) => exportedVotes(box).map((v) => `${v.rater} ${v.stimulus} ${v.score}`);
const importing = (box, text, more = "") =>
  `study import trial ${box.write("in.csv", text)}${more}`;

for (const method of ["acr", "ccr", "pc"])
  test(`an export of ${method} comes back as it was`, (t) => {
    const against = "pictures/harbour_pristine.png";
    const single = method === "acr";
    const expect = { acr: [4, 5], ccr: 3, pc: 0 }[method];
    const box = draft(t, {
      method,
      training: [{ file: "pictures/meadow_blurred.png", ...(single ? {} : { against }) }],
      gold: [{ file: "pictures/street_blurred.png", expect, ...(single ? {} : { against }) }],
    });
    box.ok("study duplicate trial first");
    box.ok("study simulate first --raters 4 --spammers 2");
    const exported = box.ok("study export first");
    assert.match(exported, /training.*stabilization.*gold/s);
    const result = box.json(importing(box, exported));
    assert.deepEqual([result.raters, result.notes], [4, []]);
    assert.equal(box.ok("study export trial"), exported);
    const again = box.json("study import first in.csv");
    assert.deepEqual([again.votes, again.already_there], [0, 4]);
  });

test("long, wide and sureal files name stimuli by name or by file", (t) => {
  const box = draft(t);
  box.ok(importing(box, "Subject;Image;Rating\nann;harbour_blurred.png;2\nann;meadow_blurred;3\n"));
  box.ok(importing(box, "stimulus,bob,cy\nharbour_blurred,4,\nstreet_pristine,5,1\n"));
  box.ok(
    importing(
      box,
      "who,what,mark\ndi,pictures/harbour_blurred.png,3\n",
      " --columns rater=who,stimulus=what,score=mark",
    ),
  );
  const sureal = {
    ref_videos: [{ content_id: 0, content_name: "harbour", path: "harbour_pristine.png" }],
    dis_videos: [{ content_id: 0, asset_id: 0, path: "x/harbour_blurred.png", os: { ed: 1 } }],
  };
  box.ok(importing(box, sureal));
  assert.deepEqual(votes(box), [
    "ann harbour_blurred 2",
    "ann meadow_blurred 3",
    "bob harbour_blurred 4",
    "bob street_pristine 5",
    "cy street_pristine 1",
    "di harbour_blurred 3",
    "ed harbour_blurred 1",
  ]);
  assert.equal(box.json("analyze study:trial --screen none").stimuli[0].mos, 2.5);
});

test("times keep their zone, and numbers their spelling", (t) => {
  const box = draft(t);
  const text =
    "rater;stimulus;score;position;response_ms;answered_at\n" +
    "ann;harbour_blurred;2;7,0;1200,4;2024-05-13 18:53:43.5+05:30\n" +
    "ann;meadow_blurred;3;4,0;;2024-05-13T16:53:43Z\n";
  box.ok(importing(box, text));
  assert.deepEqual(
    exportedVotes(box).map((vote) => `${vote.position} ${vote.response_ms} ${vote.answered_at}`),
    ["4  2024-05-13T16:53:43.000Z", "7 1200 2024-05-13T13:23:43.500Z"],
  );
});

test("pairs are found by content and condition", (t) => {
  const box = draft(t, { method: "pc", training: [] });
  const head = "rater,content,a,b,winner\n";
  box.ok(
    importing(box, `${head}ann,meadow,pristine,blurred,pristine\nann,street,blurred,pristine,a\n`),
  );
  assert.deepEqual(
    exportedVotes(box).map(({ a, winner }) => `${a} ${winner}`),
    ["meadow_pristine meadow_pristine", "street_blurred street_blurred"],
  );
  box.fails(importing(box, `${head}bob,,meadow_blurred,street_blurred,a\n`), /line 2: .*no pair/);
  box.fails(importing(box, `${head}bob,,blurred,pristine,a\n`), /line 2: .*could be several/);
  box.fails(importing(box, "rater,stimulus,score\nbob,meadow_blurred,1\n"), /holds scores/);
});

test("a file that does not fit changes nothing", (t) => {
  const box = draft(t);
  const good = "rater,stimulus,score\nann,harbour_blurred,2\n";
  box.fails(importing(box, `${good}bob,harbor_blurred,2\n`), /line 3: .*"harbour_blurred"/);
  box.fails(importing(box, `${good}bob,harbour_blurred,2.5\n`), /line 3: 2.5 is no level/);
  box.fails(importing(box, "stimulus,mos\nharbour_blurred,2.5\n"), /holds averages/);
  box.fails("study import trial gone.csv", /gone.csv/);
  assert.deepEqual(votes(box), []);

  box.ok(importing(box, good));
  const other = "rater,stimulus,score\nbob,meadow_blurred,1\nann,harbour_blurred,4\n";
  box.fails(importing(box, other), /rater "ann" with other answers.*--prefix/);
  assert.deepEqual(votes(box), ["ann harbour_blurred 2"]);
  box.ok(importing(box, other, " --prefix lab2-"));
  assert.deepEqual(votes(box).slice(1), [
    "lab2-bob meadow_blurred 1",
    "lab2-ann harbour_blurred 4",
  ]);
});

test("votes on a withdrawn stimulus are kept out of analyses", (t) => {
  const box = draft(t);
  box.ok("study open trial");
  box.ok("study withdraw trial harbour_blurred --reason broken");
  const text = "rater,stimulus,score\nann,harbour_blurred,2\nann,meadow_blurred,3\n";
  box.ok(importing(box, text));
  assert.deepEqual(
    exportedVotes(box).map(({ phase }) => phase),
    ["withdrawn", "test"],
  );
  assert.equal(box.json("analyze study:trial --screen none").raters[0].n, 1);
  for (const again of [text, box.ok("study export trial")])
    assert.equal(box.json(importing(box, again)).already_there, 1);
});
