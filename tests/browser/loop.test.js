// The whole loop, as a new user goes through it.
import assert from "node:assert/strict";
import { test } from "node:test";
import { newPage, rateToEnd } from "../support/browser.js";
import { Sandbox } from "../support/moslab.js";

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
  assert.match(
    demo.stdout,
    /Leaderboard demo.*algorithm +warp +psnr.*\n +1 +best .*ceiling.*leaderboard: http/s,
  );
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
