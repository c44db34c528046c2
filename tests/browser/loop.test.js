// The whole loop, as a new user goes through it.
import assert from "node:assert/strict";
import { test } from "node:test";
import { newPage, rateToEnd } from "../support/browser.js";
import { data, needs, parseCsv, root, Sandbox } from "../support/moslab.js";
import { exportedVotes } from "../support/study.js";

async function rateAll(t, link, count) {
  const page = await newPage(t);
  await page.goto(link);
  await page.getByRole("button", { name: "Start" }).click();
  return rateToEnd(page, 1, count, (number) => 1 + (number % 5));
}

test("the demo gives results to see, a study to rate, and a link that signs in once", async (t) => {
  const box = new Sandbox(t);
  const startDemo = async () => {
    const demo = box.start("demo --size 96x60 --listen 127.0.0.1:0".split(" "));
    const [, rate, signIn] = await demo.waitFor(/(http:\S+\/r\/\w+)\n.*(http:\S+)\n/);
    return { demo, rate, signIn };
  };
  const { demo, rate, signIn } = await startDemo();
  assert.match(demo.stdout, /psnr +ssim +psnr_holes.*_telea/s);
  assert.match(await rateAll(t, rate, 14), /^\w{10}$/);

  const page = await newPage(t);
  await page.goto(signIn);
  await page.getByRole("link", { name: "demo-simulated" }).click();
  await page.getByText("No person gave these votes").waitFor();
  const ranking = await page.getByRole("region", { name: "Mean opinion scores" }).innerText();
  assert.match(ranking, /reference.*best.*(line.*telea|telea.*line).*none/s);
  const late = await newPage(t);
  await late.goto(signIn);
  await late.getByText("That link signs in once").waitFor();

  assert.equal(await demo.stop("SIGINT"), 0);
  assert.notEqual((await startDemo()).rate, rate);
  assert.equal(box.json("analyze study:demo-try-it").votes, 10);
});

test("real scenes go from synthesis to a stored MOS", needs("scenes"), async (t) => {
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

  const { steps } = box.json("study create study.json");
  box.ok("study open fillers");
  await box.serve();
  await rateAll(t, box.json("study invite fillers").invitations[0].link, steps - 1);
  const votes = exportedVotes(box, "fillers").filter((vote) => vote.phase === "test");
  const { stimuli, id } = box.json("analyze study:fillers");
  assert.equal(votes.length, 12);
  for (const vote of votes)
    assert.equal(stimuli.find(({ name }) => name === vote.stimulus).mos, 1 + (vote.position % 5));
  assert.equal(id, 1);
});
