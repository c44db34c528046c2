// Usage: node tests/workspaces/make.js
// Makes tests/workspaces/format-N with the moslab in build/: a workspace, its backup, and what this
// moslab answers about it. Run it for the release that brings format N, and never again after that.
import fs from "node:fs";
import path from "node:path";
import { flatPlan, runPlan } from "../support/board.js";
import { root, Sandbox } from "../support/moslab.js";
import { png } from "../support/png.js";
import { Rater } from "../support/study.js";

const cleanUps = [];
const box = new Sandbox({ after: (task) => cleanUps.push(task) });
const PASSWORD = "a password for tests";
const env = { USER: "experimenter" };

/** Later releases must give the same answers, and may add to them. */
const questions = ["study list", "analysis list"];

function addStudy(name, design) {
  const stimuli = ["harbour", "meadow"].flatMap((content, row) =>
    ["pristine", "grainy", "coarse"].map((condition, noise) => {
      const picture = png(24, 16, (x, y) => 60 + 3 * x + 30 * row + 9 * noise * ((x * y) % 3));
      const file = box.write(`${content}_${condition}.png`, picture);
      return { file, content, condition, reference: noise === 0 };
    }),
  );
  box.ok(`study create ${box.write(`${name}.json`, { name, stimuli, ...design })} --seed 1`);
  box.ok(`study simulate ${name} --raters 4 --spammers 1`);
  questions.push(`study show ${name}`, `study export ${name}`);
}

addStudy("hidden", {
  method: "acr-hr",
  subset: 2,
  target: { votes_each: 10 },
  training: [{ file: "harbour_coarse.png", hint: "This is *bad*." }],
  gold: [{ file: "meadow_coarse.png", expect: [1, 4] }],
  steps: [{ kind: "consent", text: "We store your ratings." }],
});
addStudy("slider", { method: "acr-continuous" });
addStudy("impairment", { method: "dsis" });
addStudy("comparison", { method: "ccr" });
addStudy("pairs", { method: "pc" });

box.ok("study withdraw slider meadow_grainy --reason blurred", { env });
box.ok("study overrule impairment simulated-004 reject --reason random", { env });
box.ok("analyze study:impairment");
box.ok("correlate analysis:1 --metrics psnr");
const scores = box.write(
  "scores.csv",
  "stimulus,size\nharbour_grainy,3\nharbour_coarse,1\nmeadow_grainy,4\nmeadow_coarse,2\n",
);
box.ok(`correlate analysis:1 ${scores} --fit none`);
box.ok("study erase comparison simulated-002");
questions.push("analysis show 1", "analysis show 2", "analysis show 3");
questions.push("study export impairment --table scores");

runPlan(box, flatPlan(box, { near: [1, 2], far: [8, 9] }));
box.ok("leaderboard study flat --name outputs");
box.ok("study simulate outputs --raters 4");
box.ok("leaderboard publish flat");
questions.push("leaderboard list", "leaderboard show flat", "study export outputs");

// Whatever else a workspace can hold goes here: make it, and add its questions.

box.ok("user add experimenter", { input: `${PASSWORD}\n` });
const { token } = box.json("token create script");
box.ok("study open hidden");
const server = await box.serve({ options: ["--public-url", "https://example.org"] });
const [invitation] = box.json("study invite hidden").invitations;
await new Rater(server, invitation).step(); // a run that has begun, with no answer yet
await server.stop();

const { format } = box.json("check");
const kept = path.join(root, `tests/workspaces/format-${format}`);
const answers = Object.fromEntries(questions.map((question) => [question, box.json(question)]));
fs.rmSync(kept, { recursive: true, force: true });
box.ok(["backup", `${kept}/backup.zip`]);
fs.cpSync(box.path("moslab-data"), `${kept}/workspace`, {
  recursive: true,
  filter: (file) => !/moslab\.(db-|lock)|boards\/(tmp|lock)/.test(file),
});
const record = { user: "experimenter", password: PASSWORD, token, invitation, answers };
fs.writeFileSync(`${kept}/record.json`, `${JSON.stringify(record)}\n`);
for (const task of cleanUps) await task();
