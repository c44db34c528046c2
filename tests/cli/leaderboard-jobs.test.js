import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import {
  byName,
  cardScene,
  flat,
  flatPlan,
  GREY,
  psnrOf,
  runPlan,
  script,
} from "../support/board.js";
import { assertNear, Sandbox, until } from "../support/moslab.js";

const linesOf = (box, file) => (box.has(file) ? `${box.read(file)}`.split("\n").slice(0, -1) : []);
const fresh = ({ results }) =>
  results.filter(({ cached }) => !cached).map((row) => `${row.case} ${row.algorithm}`);

function isRunning(pid) {
  try {
    return !/\) Z/.test(fs.readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}

test("a second run computes only what has changed", (t) => {
  const box = new Sandbox(t);
  const counted = `echo >>${box.path("calls")}; cp "$1" "$4"`;
  const plan = flatPlan(box, { folder: [1, 2] });
  plan.cases.push(cardScene(box));
  box.write("out0/card.png", box.read("a.png"));
  box.write("model/weights", "1");
  plan.algorithms.push(script(box, "mine", counted, { depends: ["model"] }));
  const again = (options) => fresh(runPlan(box, plan, options));
  const mine = ["c0 mine", "c1 mine", "card mine"];

  assert.equal(again().length, 6);
  fs.utimesSync(box.path("mine.sh"), 1, 1);
  plan.algorithms[0].name = "renamed";
  assert.deepEqual(again(), []);
  box.write("out0/c1.png", flat(GREY + 9));
  box.write("given0.png", flat(GREY + 7));
  assert.deepEqual(again(), ["c0 renamed", "c0 mine", "c1 renamed"]);
  box.write("mine.sh", `${counted} # changed\n`);
  assert.deepEqual(again(), mine);
  box.write("model/weights", "2");
  assert.deepEqual(again(), mine);

  const calls = linesOf(box, "calls").length;
  plan.metrics.push("ssim");
  const rescored = runPlan(box, plan);
  assert.deepEqual([fresh(rescored).length, linesOf(box, "calls").length, calls], [6, 10, 10]);
  assertNear(rescored.results[1].scores.psnr, psnrOf(7), 1e-9);
  box.write(`moslab-data/${rescored.results[1].output}`, "");
  plan.metrics.reverse();
  assert.deepEqual(again(), ["c0 mine"]);

  assert.ok(box.json("leaderboard prune").jobs >= 9);
  assert.deepEqual(again(), []);
  box.ok("leaderboard delete flat");
  assert.equal(box.json("leaderboard prune").jobs, 9);
});

test("a filler's job follows the scene's cameras, its settings and the seed", (t) => {
  const box = new Sandbox(t);
  const plan = {
    name: "cards",
    cases: [cardScene(box)],
    algorithms: ["line", "xu"],
    metrics: ["psnr"],
  };
  const again = (options) => fresh(runPlan(box, plan, options));

  again();
  assert.deepEqual(again("--set xu.patch=5"), ["card xu"]);
  assert.deepEqual(again("--seed 3"), ["card line", "card xu"]);
  const scene = JSON.parse(box.read("scene.json"));
  scene.views.b.t[0] *= 1.5;
  box.write("scene.json", scene);
  assert.deepEqual(again(), ["card line", "card xu"]);
});

test("a command that crashes, hangs or writes a wrong picture fails alone", async (t) => {
  const box = new Sandbox(t);
  const plan = flatPlan(box, { steady: [60] });
  const faults = {
    crash: ["echo about to fall >&2; kill -SEGV $$", /crashed with signal 11.*\nabout to fall$/],
    status: [
      'cp "$1" "$4"; printf "bad \\377\\033[2J" >/dev/stderr; exit 3',
      /status 3\nbad \? \[2J$/,
    ],
    hang: [`sleep 600 & echo $! >${box.path("child")}; wait`, /time limit of 2 s/],
    silent: [
      "yes | head -c 3000000; echo last words",
      /without writing \{output\}.{0,4200}last words$/s,
    ],
    junk: ['echo junk >"$4"', /a wrong picture: .*no known picture/],
    cut: ['head -c 60 "$1" >"$4"', /a wrong picture: /],
    pipe: ['mkfifo "$4"', /without writing/],
    restless: ['cp "$1" "$4"; echo >>"$0"', /restless.sh changed during the run/],
  };
  for (const [name, [body]] of Object.entries(faults))
    plan.algorithms.unshift(script(box, name, body, name === "hang" ? { timeout: 2 } : {}));
  plan.algorithms.push({ name: "typo", command: ["./nowhere", "{output}"] });
  plan.algorithms.push({ name: "quoted", command: ["cp", "{image}", "{output}; touch injected"] });
  const board = runPlan(box, plan);
  const results = byName(board.results, "algorithm");

  for (const [name, [, pattern]] of Object.entries(faults))
    assert.match(results[name].error, pattern);
  assert.match(results.typo.error, /nowhere: there is no such program/);
  assert.match(results.quoted.error, /without writing/);
  assert.deepEqual(
    board.algorithms.map(({ rank }) => rank),
    [1, ...Array(10).fill(2)],
  );
  assert.equal(board.algorithms[0].name, "steady");
  await until(() => !isRunning(linesOf(box, "child")[0]), "the hung command's child is gone");
  assert.deepEqual(fs.readdirSync(box.path("moslab-data/boards/tmp")), []);
  assert.match(
    box.run("leaderboard show flat").stderr,
    /crash failed on c0: it crashed.*\n +about to fall/,
  );
});

test("a run that was killed leaves no command running, and resumes", async (t) => {
  const box = new Sandbox(t);
  const plan = flatPlan(box, { unused: [1, 1, 1] });
  const body = `echo "$$ $PWD" >>${box.path("calls")}
    [ "$(wc -l <${box.path("calls")})" -eq 3 ] && sleep 600; cp "$1" "$4"`;
  plan.algorithms = [script(box, "mine", body)];
  const run = box.start(["leaderboard", "run", box.write("plan.json", plan), "--jobs", "1"]);

  await until(() => linesOf(box, "calls").length === 3, "the third call");
  box.fails("leaderboard prune", /a leaderboard is being run/);
  await run.stop("SIGKILL");
  const [pid, folder] = linesOf(box, "calls")[2].split(" ");
  await until(
    () => !isRunning(pid) && !fs.existsSync(folder),
    "the command and its folder are gone",
  );
  assert.deepEqual(fresh(runPlan(box, plan)), ["c2 mine"]);
  assert.equal(linesOf(box, "calls").length, 4);
});

test("with a stand-in for Slurm, a lost task is sent again and a small array is respected", (t) => {
  const box = new Sandbox(t);
  const plan = flatPlan(
    box,
    { near: [1, 2], far: [8, 9] },
    { slurm: { cpus: 2, partition: "long" } },
  );
  const tools = {
    scontrol: "echo 'MaxArraySize            = 3'",
    squeue: "echo 'slurm_load_jobs error: Invalid job id specified' >&2; exit 1",
    scancel: ":",
    sbatch: `echo "$*" >>${box.path("submitted")}; round=$(wc -l <${box.path("submitted")})
      for word; do case $word in --array=*) last=\${word##*-};; --*) ;; *) break;; esac; shift; done
      for task in $(seq 0 "$last"); do
        [ "$round $task" = "2 1" ] || SLURM_ARRAY_TASK_ID=$task sh "$@"
      done
      echo "sbatch: a warning" >&2; echo "7$round;cluster"`,
  };
  for (const [name, body] of Object.entries(tools))
    fs.chmodSync(box.path(box.write(`bin/${name}`, `#!/bin/sh\n${body}\n`)), 0o755);
  const env = { PATH: `${box.path("bin")}:${process.env.PATH}` };
  const line = `leaderboard run ${box.write("plan.json", plan)} --runner slurm --partition short`;

  const { results } = box.json(line, { env });
  for (const [index, offset] of [1, 8, 2, 9].entries())
    assertNear(results[index].scores.psnr, psnrOf(offset), 1e-9);
  assert.deepEqual(
    linesOf(box, "submitted").map(
      (words) => /--partition=short --cpus-per-task=2 .*--array=(\S+)/.exec(words)[1],
    ),
    ["0-1", "0-2", "0-0"],
  );
  box.fails(`${line} --dir other`, /--runner slurm needs Slurm's commands/, 1, {
    env: { PATH: box.folder },
  });
});
