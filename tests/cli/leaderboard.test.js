import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import {
  byName,
  cardScene,
  flat,
  flatPlan,
  GREY,
  order,
  psnrOf,
  runPlan,
  script,
} from "../support/board.js";
import { assertNear, parseCsv, root, Sandbox } from "../support/moslab.js";
import { lumaPsnr, png, readPng } from "../support/png.js";
import { pfm } from "../support/scene.js";

const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
const standardError = (values) =>
  Math.sqrt(mean(values.map((value) => (value - mean(values)) ** 2)) / (values.length - 1));

test("fillers, commands and folders score as synth and score do, on the plain warp's mask", (t) => {
  const box = new Sandbox(t);
  const scene = cardScene(box);
  const synth = (options) => box.ok(`synth scene.json --from a --to b ${options}`);
  synth("--fill none -o plain/card.png --holes holes.png --depth-out depth.png");
  synth("--fill xu --set xu.patch=5 -o xu/CARD.png");
  synth("--fill fehn-inpaint -o fehn/card.png");
  const spy = `mkdir ${box.path("seen")}; cp -r . ${box.path("seen")}; env >${box.path("env")}
    cp "$1" "$4"; echo spoilt | tee "$1" "$2" "$3"`;
  const algorithms = [
    script(box, "spy", spy),
    { name: "xu-5", fill: "xu", set: { "xu.patch": 5 } },
    "fehn-inpaint",
    { name: "xu-folder", folder: "xu" },
    { name: "fehn-folder", folder: "fehn/{case}.png" },
  ];
  const board = runPlan(
    box,
    { name: "cards", cases: [scene], algorithms, ceiling: true },
    "--jobs 1 --set dsqm.block=16",
  );
  const results = byName(board.results, "algorithm");
  const rows = byName(board.algorithms);

  for (const [names, file] of [
    [["spy"], "plain/card.png"],
    [["xu-5", "xu-folder"], "xu/CARD.png"],
    [["fehn-inpaint", "fehn-folder"], "fehn/card.png"],
  ]) {
    const { scores } = box.json(
      `score b.png ${file} --mask holes.png --source a.png -m psnr,ssim,dsqm --set dsqm.block=16`,
    );
    for (const name of names) {
      assert.deepEqual(results[name].scores, scores, name);
      assert.deepEqual(box.read(`moslab-data/${results[name].output}`), box.read(file), name);
      assert.equal(rows[name].own_warp, name.startsWith("fehn"), name);
    }
    assertNear(scores.psnr, lumaPsnr(box.read("b.png"), box.read(file)).psnr, 0.2);
  }
  assert.deepEqual(fs.readdirSync(box.path("seen")), ["depth.png", "image.png", "mask.png"]);
  assert.deepEqual(
    ["image", "mask", "depth"].map((name) => box.read(`seen/${name}.png`)),
    ["plain/card.png", "holes.png", "depth.png"].map((name) => box.read(name)),
  );
  assert.doesNotMatch(`${box.read("env")}`, new RegExp(box.folder));

  assert.deepEqual([rows.ceiling.rank, board.algorithms.at(-1).name], [null, "ceiling"]);
  assert.deepEqual(
    [results.ceiling.scores.psnr_holes, results.ceiling.notes[0].code],
    [null, "infinite"],
  );
  assert.ok(rows.ceiling.scores.psnr > rows["xu-5"].scores.psnr + 3);
  assert.equal(rows["xu-5"].settings["xu.patch"], 5);
  assert.ok(rows["xu-5"].seconds.median > 0 && rows["xu-folder"].seconds.median === null);
  assert.equal(rows["xu-5"].rank, rows["xu-folder"].rank);

  const dsqm = box.json("leaderboard show cards --by dsqm").algorithms.filter(({ rank }) => rank);
  assert.ok(dsqm[0].scores.dsqm < dsqm.at(-1).scores.dsqm);
  box.fails("leaderboard show cards --by psrn", /unknown column "psrn".*psnr/, 2);
});

test("means, intervals and tests over the cases are the textbook's", (t) => {
  const box = new Sandbox(t);
  const offsets = { "=poor & <b>": [40, 50, 45], mixed: [1, 30, 4], good: [4, 5, 4] };
  const board = runPlan(box, flatPlan(box, offsets), "--export tables");
  const scores = (name) => offsets[name].map(psnrOf);

  assert.deepEqual(order(board), ["1 good", "2 mixed", "3 =poor & <b>"]);
  for (const row of board.algorithms) {
    assertNear(row.scores.psnr, mean(scores(row.name)), 1e-9);
    assertNear(row.ci95.psnr, 4.30265273 * standardError(scores(row.name)), 1e-6);
  }
  // With two degrees of freedom, Student's distribution has a closed form.
  const expected = board.differences.map(({ a, b }) => {
    const differences = scores(a).map((value, index) => value - scores(b)[index]);
    const statistic = mean(differences) / standardError(differences);
    return 1 - Math.abs(statistic) / Math.sqrt(2 + statistic ** 2);
  });
  for (const [index, { p }] of board.differences.entries()) assertNear(p, expected[index], 1e-9);
  assertNear(board.differences[1].p_holm, 3 * expected[1], 1e-9);
  assert.deepEqual(
    board.differences.map(({ better }) => better),
    [null, "good", null],
  );
  assert.deepEqual(
    board.algorithms.map(({ ahead_of }) => ahead_of),
    [["=poor & <b>"], [], []],
  );

  const csv = parseCsv(`${box.read("tables/ranking-psnr.csv")}`);
  assert.deepEqual(csv, parseCsv(box.ok("leaderboard show flat --format csv")));
  assert.deepEqual(
    [csv[2].name, Number(csv[0].psnr)],
    ["'=poor & <b>", board.algorithms[0].scores.psnr],
  );
  assert.match(
    `${box.read("tables/cases-psnr.tex")}`,
    /=poor \\& \\textless\{\}b\S+ & 16\.090 & 14\.151/,
  );
  assert.match(box.ok("leaderboard show flat"), /1 +good +35\.444 +2\.780 +3\n/);
});

test("skipping a hard case does not pay, and an infinite PSNR ranks first", (t) => {
  const box = new Sandbox(t);
  const board = runPlan(
    box,
    flatPlan(box, {
      absent: [null, null, null],
      shirker: [0, 0, null],
      honest: [20, 20, 90],
      lucky: [0, 50, 50],
      luckier: [0, 40, 50],
      exact: [0, 0, 0],
    }),
  );
  assert.deepEqual(order(board), [
    "1 exact",
    "2 luckier",
    "3 lucky",
    "4 honest",
    "5 shirker",
    "6 absent",
  ]);
  assert.deepEqual(
    board.algorithms.map(({ failed }) => failed),
    [0, 0, 0, 0, 1, 3],
  );
  assert.match(board.results.at(-5).error, /out1 has no picture.*"c2"/);
  assert.match(board.notes[0].message, /lucky: psnr is infinite in 1 of 3 cases/);
  assert.deepEqual(box.json("leaderboard show flat"), board);
});

test("a picture case hides what its mask covers, and may be of another size", (t) => {
  const box = new Sandbox(t);
  const hole = (x) => x >= 4 && x < 8;
  const reference = box.write("photo.png", flat(GREY));
  const mask = box.write(
    "mask.png",
    png(16, 12, (x) => (hole(x) ? 1 : 0)),
  );
  const copy = script(box, "copy", 'cp "$1" "$4"');
  const plan = {
    name: "photo",
    cases: [{ reference, image: reference, mask }],
    metrics: ["psnr_holes"],
  };
  const board = runPlan(box, { ...plan, algorithms: [copy, "telea"] });
  assert.deepEqual([board.ranked_by, ...order(board)], ["psnr_holes", "1 telea", "2 copy"]);
  assertNear(board.algorithms[1].scores.psnr_holes, psnrOf(GREY), 1e-9);

  const cases = [{ reference, image: box.write("small.png", flat(GREY, 8)) }];
  const upscaler = {
    name: "up",
    command: ["cp", box.write("big.png", flat(GREY + 2)), "{output}"],
  };
  const { results } = runPlan(box, { name: "up", cases, algorithms: [copy, upscaler] });
  assert.match(results[0].error, /it is 8x12, but the true view is 16x12/);
  assertNear(results[1].scores.psnr, psnrOf(2), 1e-9);
});

test("a sequence has curves and FDF, and a command gets it by frame or whole", (t) => {
  const box = new Sandbox(t);
  const scene = cardScene(box);
  const { views } = JSON.parse(box.read("scene.json"));
  const truth = readPng(box.read("b.png"));
  for (const frame of [1, 2, 3]) {
    box.write(`a${frame}.png`, box.read("a.png"));
    box.write(
      `b${frame}.png`,
      png(48, 32, (x, y) => [0, 1, 2].map((c) => truth.get(x, y, c) + 2 * frame), { type: 2 }),
    );
  }
  Object.assign(views.a, { color: "a%d.png" });
  Object.assign(views.b, { color: "b%d.png" });
  box.write("scene.json", { depth: { encoding: "metric" }, views });
  const whole = 'for n in 0 1 2; do cp "$(printf "$1" $n)" "$(printf "$4" $n)"; done';
  const algorithms = [
    "none",
    script(box, "each", 'cp "$1" "$4"'),
    script(box, "whole", whole, { sequence: true }),
    script(box, "short", whole.replace(" 2;", ";"), { sequence: true }),
  ];
  const cases = [scene, { ...scene, name: "still", frame: 2 }];
  const { results, notes } = runPlan(box, {
    name: "walk",
    cases,
    algorithms,
    metrics: ["psnr", "fdf"],
  });

  box.ok("synth scene.json --from a --to b --fill none -o out%d.png --holes holes%d.png");
  const direct = box.json("score b%d.png out%d.png --mask holes%d.png -m psnr,fdf --per-frame");
  for (const { scores, frames, seconds } of results.slice(0, 3)) {
    assert.deepEqual(scores, direct.scores);
    assert.deepEqual(
      frames.map(({ psnr }) => psnr),
      direct.frames.map(({ psnr }) => psnr),
    );
    assertNear(seconds, mean(frames.map((frame) => frame.seconds)), 1e-12);
  }
  assertNear(results[0].scores.fdf_signed, -2, 1e-9);
  assert.match(results[3].error, /without writing \{output\}, output-0002\.png/);
  assert.equal(results[4].scores.psnr, direct.frames[1].psnr);
  assert.deepEqual([results[4].scores.fdf, notes], [undefined, []]);

  const times = [...results[1].frames, results[5]]
    .map(({ seconds }) => seconds)
    .sort((a, b) => a - b);
  const { seconds } = byName(box.json("leaderboard show walk").algorithms).each;
  assertNear(seconds.q25, 0.25 * times[0] + 0.75 * times[1], 1e-12);
  assertNear(seconds.median, (times[1] + times[2]) / 2, 1e-12);
  assertNear(seconds.q75, 0.75 * times[2] + 0.25 * times[3], 1e-12);
});

test("YUV is scored on its stored luma, also for a command that works on RGB", (t) => {
  const box = new Sandbox(t);
  const frames = (level) =>
    Buffer.concat(
      [0, 1].flatMap((frame) => [
        Buffer.from("FRAME\n"),
        Buffer.from(Array.from({ length: 48 * 32 }, (_, at) => level + 3 * frame + (at % 48))),
        Buffer.alloc(48 * 16, 128),
      ]),
    );
  const y4m = (name, level) =>
    box.write(
      name,
      Buffer.concat([Buffer.from("YUV4MPEG2 W48 H32 F25:1 C420jpeg\n"), frames(level)]),
    );
  const scene = cardScene(box);
  const { views } = JSON.parse(box.read("scene.json"));
  Object.assign(views.a, {
    color: y4m("a.y4m", 60),
    depth: box.write(
      "a.pfm",
      pfm(48, 32, () => 8),
    ),
  });
  Object.assign(views.b, { color: y4m("b.y4m", 66) });
  box.write("scene.json", { depth: { encoding: "metric" }, views });
  y4m("codec/card.y4m", 69);
  const algorithms = [
    "line",
    { name: "codec", folder: "codec" },
    script(box, "copy", 'cp "$1" "$4"'),
  ];
  const { results } = runPlan(box, { name: "yuv", cases: [scene], algorithms, metrics: ["psnr"] });

  // View b is 4 levels above the warp, whose last two columns are holes.
  const psnr = (first, second) => psnrOf(Math.sqrt((46 * 16 + first ** 2 + second ** 2) / 48));
  assertNear(results[0].scores.psnr, psnr(5, 6), 1e-9);
  assertNear(results[1].scores.psnr, psnrOf(3), 1e-9);
  assertNear(results[2].frames[0].psnr, psnr(66 + 46 - 16, 66 + 47 - 16), 1e-9);
});

test("a faulty plan gets one message that says where, and runs nothing", (t) => {
  const box = new Sandbox(t);
  const scene = cardScene(box);
  const plan = { name: "cards", cases: [scene], algorithms: ["line"] };
  const fails = (changes, pattern) =>
    box.fails(`leaderboard run ${box.write("plan.json", { ...plan, ...changes })}`, pattern);
  const command = (...words) => ({ algorithms: [{ name: "mine", command: words }] });

  fails(
    { algorithms: ["line", "teela"] },
    /plan.json: algorithms\[1\]: unknown filler "teela".*telea/,
  );
  fails({ algorithms: ["all", "line"] }, /two algorithms are named "line"/);
  fails({ algorithms: [{ fill: "xu", set: { patch: 4 } }] }, /algorithms\[0\]: .*xu\.patch/);
  fails({ set: { "xu.patch": 5 } }, /no algorithm of the plan uses that filler/);
  fails(command("./fill", "--like={reference}"), /never gets the true view/);
  fails(command("./fill", "{imgae}"), /unknown placeholder.*\{image\}/);
  fails({ cases: [{ ...scene, move: [0, 0, 1] }] }, /cases\[0\]: there is no true view/);
  fails(
    { cases: [{ reference: "b.png" }] },
    /case "b" has no "image", which algorithm "line" needs/,
  );
  fails({ cases: Array(400).fill(scene), algorithms: Array(300).fill("line") }, /limit of 100000/);
  assert.equal(box.has("moslab-data"), false);

  fails({ cases: [{ ...scene, to: "c" }] }, /plan.json: case "card": .*"c"/);
  fails({ metrics: ["fdf"] }, /no case can have a fdf/);
  box.write("b.png", flat(GREY));
  fails({}, /case "card": source: it is 48x32, but the true view is 16x12/);
  assert.deepEqual(box.json("leaderboard list").leaderboards, []);
});

test("the example plans run, here on smaller pictures", (t) => {
  const box = new Sandbox(t);
  for (const name of ["own-filler", "sequences"]) {
    const plan = JSON.parse(fs.readFileSync(`${root}/data/plans/${name}.json`));
    for (const { render } of plan.cases)
      Object.assign(render, { size: [48, 30] }, render.frames && { frames: 2 });
    box.write("own-filler.sh", fs.readFileSync(`${root}/data/plans/own-filler.sh`));
    const env = { PATH: `${process.env.MOSLAB_BUILD}:${process.env.PATH}` };
    const { results } = box.json(`leaderboard run ${box.write("plan.json", plan)}`, { env });
    assert.deepEqual(
      results.filter(({ error, scores }) => error || !(scores.psnr > 15)),
      [],
    );
  }
  assert.deepEqual(order(box.json(["leaderboard", "run", `${root}/data/plans/codecs.json`])), [
    "1 jpeg-fine",
    "2 jpeg-medium",
    "3 jpeg-coarse",
  ]);
});
