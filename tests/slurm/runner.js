// Needs the cluster that tests/slurm/run starts, whose arrays have at most four tasks.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { test } from "node:test";
import { cardScene, flatPlan, psnrOf, runPlan, script } from "../support/board.js";
import { assertNear, Sandbox, until } from "../support/moslab.js";

const slurm = (...words) => execFileSync(words[0], words.slice(1), { encoding: "utf8" });
const linesOf = (box, file) => (box.has(file) ? `${box.read(file)}`.trim().split("\n") : []);

test("Slurm gives the scores and pictures of a local run, within the user's limits", (t) => {
  const box = new Sandbox(t);
  const spy = `[ -z "$SLURM_JOB_ID" ] || scontrol -o show job "$SLURM_ARRAY_JOB_ID"_"$SLURM_ARRAY_TASK_ID" >>${box.path("jobs")}`;
  const render = { size: [160, 130], frames: 2 };
  const plan = {
    name: "both",
    cases: [cardScene(box), { render, from: "left", to: "right" }],
    algorithms: [
      "line",
      "vs-csh",
      "best",
      script(box, "mine", `${spy}; cp "$1" "$4"`),
      script(box, "broken", "echo it is broken; exit 4"),
    ],
    ceiling: true,
    slurm: { time: "7:00", options: ["--comment=of the plan"] },
  };
  const essence = ({ results }) =>
    results.map(({ scores, digest, error }) => ({ scores, digest, error }));
  const local = runPlan(box, plan, "--dir here");
  const remote = runPlan(
    box,
    plan,
    "--runner slurm --partition long --mem 300M --jobs 3 --dir 100%_'$x",
  );

  assert.deepEqual(essence(remote), essence(local));
  assert.deepEqual(
    [remote.runner, remote.results.filter(({ error }) => error).length],
    ["slurm", 2],
  );
  assert.equal(linesOf(box, "jobs").length, 3);
  for (const job of linesOf(box, "jobs"))
    assert.match(
      job,
      /ArrayTaskThrottle=3 .*TimeLimit=00:07:00 .*Partition=long .*MinMemoryNode=300M .*Comment=of the plan/,
    );
  box.fails(
    "leaderboard run plan.json --runner slurm --partition none",
    /sbatch failed: .*invalid partition/is,
  );
});

test("a task that is lost is sent again, and one that is always lost is a failed result", (t) => {
  const box = new Sandbox(t);
  const die = 'scancel "$SLURM_ARRAY_JOB_ID"_"$SLURM_ARRAY_TASK_ID"; sleep 600';
  const algorithms = [
    script(box, "unlucky", `if mkdir ${box.path("once")}; then ${die}; fi; cp "$1" "$4"`),
    script(box, "doomed", `echo x >>${box.path("tries")}; ${die}`),
  ];
  const { results } = runPlan(
    box,
    flatPlan(box, { unused: [1] }, { algorithms }),
    "--runner slurm",
  );

  assertNear(results[0].scores.psnr, psnrOf(5), 1e-9);
  assert.match(results[1].error, /lost 3 times.*CANCELLED/s);
  assert.equal(linesOf(box, "tries").length, 3);
});

test("an interrupt cancels the array, and keeps what was done", async (t) => {
  const box = new Sandbox(t);
  const body = `[ -e ${box.path("go")} ] || { echo $$ >>${box.path("waiting")}; sleep 600; }; cp "$1" "$4"`;
  const plan = flatPlan(box, { quick: [1] });
  plan.algorithms.push(script(box, "slow", body));
  const words = ["leaderboard", "run", box.write("plan.json", plan), "--runner", "slurm"];
  const run = box.start([...words, "--jobs", "1"]);

  await until(() => box.has("waiting"), "the slow command runs");
  assert.equal(await run.stop("SIGINT"), 1);
  assert.match(run.stderr, /interrupted; Slurm job \d+ is cancelled/);
  await until(() => slurm("squeue", "--noheader") === "", "the queue is empty");
  await until(
    () => !fs.existsSync(`/proc/${linesOf(box, "waiting")[0]}/cwd`),
    "the command is gone",
  );
  box.write("go", "");
  assert.deepEqual(
    box.json(words).results.map(({ cached }) => cached),
    [true, false],
  );
});
