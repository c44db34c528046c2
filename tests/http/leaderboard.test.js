import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { byName, flat, flatPlan, GREY, order, psnrOf, runPlan, script } from "../support/board.js";
import { assertNear, Sandbox } from "../support/moslab.js";
import { png, readPng } from "../support/png.js";
import { Rater, request } from "../support/study.js";

test("votes on a board's outputs join it, for as long as those are its outputs", async (t) => {
  const box = new Sandbox(t);
  const offsets = {
    near: [10, 12, 14],
    far: [40, 50, 60],
    liked: [20, 24, 30],
    partly: [80, 90, null],
  };
  const plan = flatPlan(box, offsets);
  runPlan(box, plan);
  const study = box.json("leaderboard study flat --name rated --seed 1");
  assert.deepEqual([study.method, study.state, study.stimulus_count], ["acr-hr", "draft", 14]);
  assert.match(study.notes[0].message, /1 failed result is left out/);
  box.fails("leaderboard study flat --name rated", /rated/);
  box.fails("leaderboard show flat --by mos", /no MOS yet/, 2);

  box.ok("study open rated");
  const server = await box.serve();
  const votes = { near: 3, far: 2, liked: 4, partly: 1, reference: 4 };
  const shownIn = async (step) => {
    const level = readPng((await request(server.url + step.media[0].url)).bytes).get(0, 0);
    const isOf = (name) =>
      offsets[name].some((offset, index) => offset && level === GREY + index + offset);
    return { level, name: Object.keys(offsets).find(isOf) ?? "reference" };
  };
  for (const [bias, invitation] of box.json("study invite rated --count 2").invitations.entries()) {
    const seen = [];
    await new Rater(server, invitation).rate(async (step) => {
      seen.push({ ...(await shownIn(step)), training: step.training });
      return votes[seen.at(-1).name] + bias;
    });
    assert.deepEqual(
      seen.filter(({ training }) => training).map(({ level }) => level),
      [GREY + 1, GREY + 91],
    );
    const stabilization = seen.slice(2, -14).map(({ name }) => name);
    assert.ok(
      stabilization.includes("partly") && stabilization.includes("reference"),
      `${stabilization}`,
    );
  }

  const board = box.json("leaderboard show flat --by mos");
  assert.deepEqual(order(board), ["1 liked", "2 near", "3 far", "4 partly"]);
  for (const { name, mos, mos_ci95 } of board.algorithms) {
    assert.equal(mos, votes[name] + 0.5);
    assertNear(mos_ci95, 12.7062047 * 0.5, 1e-6);
  }
  assert.deepEqual(
    [board.study.votes, board.study.simulated, board.results[2].mos],
    [28, false, 4.5],
  );
  const rows = Object.entries(offsets).flatMap(([name, levels]) =>
    levels.flatMap((offset, index) => (offset ? [`c${index}_${name},${psnrOf(offset)}`] : [])),
  );
  const table = box.write("scores.csv", `stimulus,psnr\n${rows.join("\n")}\n`);
  const [expected] = box.json(`correlate study:rated ${table}`).metrics;
  for (const key of ["n", "plcc", "srocc"])
    assertNear(board.study.metrics[0][key], expected[key], 1e-9, key);

  box.write("out2/c0.png", flat(GREY + 1));
  const changed = runPlan(box, plan);
  assert.deepEqual(
    [byName(changed.algorithms).liked.mos, byName(changed.algorithms).near.mos],
    [null, 3.5],
  );
  assert.deepEqual([changed.results[2].mos, changed.study.metrics[0].n], [undefined, 10]);
  assert.match(changed.notes[0].message, /liked has no MOS: 1 of its 3 stimuli/);

  const more = box.write("more.json", { language: "de" });
  box.ok(`leaderboard study flat --name again --method dsis --algorithms near,far --with ${more}`);
  box.ok("study simulate again --raters 3");
  assert.match(box.ok("leaderboard show flat"), /by 3 simulated raters.*simulated MOS/s);
  assert.equal(byName(box.json("leaderboard show flat --study rated").algorithms).near.mos, 3.5);
});

test("sequences become clips of one rate that show the outputs", async (t) => {
  const box = new Sandbox(t);
  for (const [folder, colour] of [
    ["truth", [200, 60, 40]],
    ["out/walk", [40, 90, 200]],
  ])
    for (const frame of [9, 10, 11, 12]) {
      const name = folder === "truth" ? frame - 9 : `f${frame}`;
      box.write(
        `${folder}/${name}.png`,
        png(33, 17, () => colour.map((v) => v + frame), { type: 2 }),
      );
    }
  const cases = [{ name: "walk", reference: "truth/%d.png", fps: 10 }];
  const { results } = runPlan(box, {
    name: "clips",
    cases,
    algorithms: [{ name: "blue", folder: "out" }],
  });
  assert.equal(new Set(results[0].frames.map(({ psnr }) => psnr)).size, 1);
  box.fails("leaderboard study clips", /needs ffmpeg/, 1, { env: { PATH: box.folder } });
  box.ok("leaderboard study clips");
  box.ok("study open clips");
  const rater = new Rater(await box.serve(), box.json("study invite clips").invitations[0]);
  const [{ url, type }] = (await rater.step()).json.preload;
  box.write("clip.mp4", (await request(new URL(url, rater.base))).bytes);
  const decode = [
    "-v",
    "error",
    "-i",
    box.path("clip.mp4"),
    "-r",
    "10",
    "-pix_fmt",
    "rgb24",
    "-f",
    "rawvideo",
    "-",
  ];
  const pixels = execFileSync("ffmpeg", decode);
  assert.deepEqual([type, pixels.length], ["video/mp4", 4 * 32 * 16 * 3]);
  for (const [channel, level] of [209, 69, 49].entries()) assertNear(pixels[channel], level, 3);
});

test("a board is private until published, and its link gives away nothing else", async (t) => {
  const box = new Sandbox(t);
  const hidden = runPlan(box, { ...flatPlan(box, { other: [3] }), name: "hidden" }).results[0].key;
  const plan = flatPlan(box, { "</script><i>": [1] });
  plan.algorithms.push(script(box, "broken", "echo secret-output; exit 1"));
  const { results } = runPlan(box, plan);
  box.ok("leaderboard study flat --name secret-study");
  const server = await box.serve();
  const status = async (url) => (await request(url)).status;

  assert.equal(box.json("leaderboard show flat").link, null);
  assert.equal(await status(`${server.url}/b/flat`), 404);
  const { link } = box.json("leaderboard publish flat");
  assert.match(link, /\/b\/[0-9a-f]{32}$/);
  assert.equal(runPlan(box, plan).link, link);
  const [page, data] = await Promise.all([link, `${link}/data`].map((url) => request(url)));
  assertNear(data.json.algorithms[0].scores.psnr, psnrOf(1), 1e-9);
  const downloads = [...`${page.bytes}`.matchAll(/base64,([^"]*)/g)].map(([, text]) => atob(text));
  assert.doesNotMatch(
    `${page.bytes}${data.bytes}${downloads}`,
    /secret|broken\.sh|out0|c0\.png|boards\//,
  );
  assert.doesNotMatch(`${page.bytes}`, /<i>/);

  const picture = (key, file) => status(`${link}/pictures/${key}/${file}`);
  assert.equal(await picture(results[0].key, "view-change.png"), 200);
  assert.equal(await picture(results[0].key, "job.json"), 404);
  assert.equal(await picture(hidden, "view-change.png"), 404);
  box.ok("leaderboard unpublish flat");
  assert.deepEqual(
    [await status(link), await picture(results[0].key, "view-change.png")],
    [404, 404],
  );
  assert.notEqual(box.json("leaderboard publish flat").link, link);
});
