import assert from "node:assert/strict";
import { test } from "node:test";
import { newPage, rateToEnd, readyToRate } from "../support/browser.js";
import { readPng } from "../support/png.js";
import { exportedVotes, servedStudy } from "../support/study.js";

async function started(t, link, pixelRatio) {
  const page = await newPage(t, pixelRatio);
  await page.goto(link);
  await page.getByRole("button", { name: "Start" }).click();
  await readyToRate(page, 1);
  return page;
}

const scores = (box) => exportedVotes(box).map((vote) => Number(vote.score));

test("a run goes by mouse and keys, through a reload and another browser", async (t) => {
  const { box, invitations } = await servedStudy(t);
  const page = await started(t, invitations[0].link);
  await page.getByText("This is bad.").waitFor();
  await page.waitForTimeout(300);
  await page.getByRole("button", { name: "Poor" }).click();
  await readyToRate(page, 2);
  await page.keyboard.press("6");
  await page.keyboard.down("5");
  await readyToRate(page, 3);
  await page.keyboard.down("5"); // held
  await page.reload();
  await readyToRate(page, 3);
  assert.equal(await page.locator("progress").evaluate((bar) => bar.position), 0.3);

  const other = await newPage(t);
  await other.goto(invitations[0].link);
  const code = await rateToEnd(other, 3, 9, (number) => 1 + (number % 5));
  await page.keyboard.press("1"); // this window is behind
  await page.getByText(code).waitFor();
  assert.deepEqual(scores(box), [2, 5, 4, 5, 1, 2, 3, 4, 5]);
  assert.equal(box.json("study show trial").raters[0].code, code);
  assert.ok(exportedVotes(box)[0].response_ms >= 300);
});

for (const pixelRatio of [1, 1.25, 1.5, 2]) {
  test(`a picture pixel is a device pixel on neutral grey, at ratio ${pixelRatio}`, async (t) => {
    const { invitations } = await servedStudy(t);
    const page = await started(t, invitations[0].link, pixelRatio);
    assert.equal(await page.evaluate(() => devicePixelRatio), pixelRatio);
    await page.keyboard.press("3");
    await readyToRate(page, 2);
    const source = await page.request.get(
      await page.locator("#stage img").evaluate((image) => image.src),
    );
    const [picture, screen] = [readPng(await source.body()), readPng(await page.screenshot())];
    const { x, y } = await page.locator("#stage img").boundingBox();
    const isAt = (left, top) => {
      for (let row = -1; row <= picture.height; row++) {
        for (let column = -1; column <= picture.width; column++) {
          const inside = row >= 0 && column >= 0 && row < picture.height && column < picture.width;
          const expected = inside ? picture.get(column, row) : 128;
          if (
            [0, 1, 2].some((channel) => screen.get(left + column, top + row, channel) !== expected)
          )
            return false;
        }
      }
      return true;
    };
    const near = (css) => [-1, 0, 1].map((offset) => Math.round(css * pixelRatio) + offset);
    assert.ok(near(x).some((left) => near(y).some((top) => isAt(left, top))));
  });
}

test("the next picture is loaded ahead, and none can be rated before it shows", async (t) => {
  const { box, invitations } = await servedStudy(t);
  const page = await newPage(t);
  const requested = [];
  let failing = true;
  page.on("request", (request) => requested.push(request.url().split("/").slice(-2).join("/")));
  await page.route("**/media/3", (route) => (failing ? route.abort() : route.continue()));
  await page.goto(invitations[0].link);
  const ahead = page.waitForResponse("**/media/2");
  await page.getByRole("button", { name: "Start" }).click();
  await ahead;
  for (const number of [1, 2]) {
    await readyToRate(page, number);
    await page.keyboard.press("4");
  }
  await page.getByText("Loading the picture").waitFor();
  await page.keyboard.press("1");
  assert.equal(await page.locator("#scale button:enabled").count(), 0);
  failing = false;
  await readyToRate(page, 3);
  assert.deepEqual(scores(box), [4, 4]);
  assert.equal(requested.filter((path) => path === "media/2").length, 1);
});

test("a vote is sent again until it is confirmed, through a lost reply and a restart", async (t) => {
  const { box, server, invitations } = await servedStudy(t);
  const page = await started(t, invitations[0].link);
  const loseReply = async (route) => {
    await route.fetch();
    await route.abort();
  };
  await page.route("**/answers", loseReply, { times: 1 });
  await page.keyboard.press("2");
  await readyToRate(page, 2);

  await server.stop("SIGKILL");
  await page.keyboard.press("5");
  await page.getByText("not saved yet").waitFor();
  await page.keyboard.press("1");
  await box.serve({ port: server.port });
  await readyToRate(page, 3);
  assert.deepEqual(scores(box), [2, 5]);
  assert.equal(await page.locator("#notice").textContent(), "");
});

test("a pause holds the vote and the run, which go on by themselves", async (t) => {
  const { box, invitations } = await servedStudy(t, { raters: 2 });
  const page = await started(t, invitations[0].link);
  box.ok("study pause trial");
  await page.keyboard.press("4");
  await page.getByText("This study is paused").waitFor();
  const late = await newPage(t);
  await late.goto(invitations[1].link);
  await late.getByText("This study is paused").waitFor();
  assert.deepEqual(scores(box), []);

  box.ok("study open trial");
  await readyToRate(page, 2);
  await late.getByRole("button", { name: "Start" }).waitFor();
  assert.deepEqual(scores(box), [4]);
  assert.equal(await page.locator("#notice").textContent(), "");

  box.ok("study pause trial");
  await page.keyboard.press("1");
  await page.getByText("This study is paused").waitFor();
  box.ok("study close trial");
  await page.getByText("This study has closed").waitFor();
  box.fails("study pause trial", /not open/);
});

test("instructions keep their formatting and run no code; a dead end is explained", async (t) => {
  const instructions =
    "**Look** <img src=x onerror=alert(1)> [here](javascript:alert(1))\n\n<script>alert(1)</script>";
  const { box, server, invitations } = await servedStudy(t, {
    changes: { title: "<b>Title</b>", instructions },
  });
  const page = await newPage(t);
  await page.goto(invitations[0].link);
  await page.getByRole("heading", { name: "<b>Title</b>" }).waitFor();
  assert.equal(await page.locator("#page strong").textContent(), "Look");
  assert.doesNotMatch(await page.locator("#page").innerHTML(), /alert\(/);
  box.ok("study close trial");
  await page.getByRole("button", { name: "Start" }).click();
  await page.getByText("This study has closed").waitFor();
  await page.goto(`${server.url}/r/mistyped`);
  await page.getByText("This link is not valid").waitFor();
});
