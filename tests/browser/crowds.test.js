// The services are mocks on loopback: the browser's requests for their addresses are answered from here.
import assert from "node:assert/strict";
import { once } from "node:events";
import http from "node:http";
import { test } from "node:test";
import { assertAccessible, newPage, press } from "../support/browser.js";
import { BARE, exportedRaters, servedStudy } from "../support/study.js";

/** Serves `?frame=URL` as a page that frames it, and records every other request. */
async function mockService(t, page, origin, onReturn) {
  const returns = [];
  const mock = http.createServer(async (request, response) => {
    const frame = new URL(request.url, origin).searchParams.get("frame");
    const body = Buffer.concat(await request.toArray()).toString();
    if (!frame) returns.push({ path: request.url, body, ...onReturn?.() });
    response.setHeader("Content-Type", "text/html");
    response.end(frame ? `<iframe width=900 height=600 src="${frame}"></iframe>` : "Submitted");
  });
  await once(mock.listen(0, "127.0.0.1"), "listening");
  t.after(() => mock.close().closeAllConnections());
  await page.context().route(`${origin}/**`, async (route) => {
    const url = route.request().url().replace(origin, `http://127.0.0.1:${mock.address().port}`);
    if (url.endsWith("favicon.ico")) return route.abort();
    await route.fulfill({ response: await route.fetch({ url }) });
  });
  return returns;
}

const crowdStudy = (t, crowd) =>
  servedStudy(t, { changes: { ...BARE, subset: 1, crowd, access: "open" } });

async function rate(frame) {
  await press(frame, "Start");
  await frame.getByRole("button", { name: "Fair" }).click();
}

test("a Prolific participant is sent back by themselves, once all is stored", async (t) => {
  const { box } = await crowdStudy(t, { service: "prolific", codes: { complete: "C0DE" } });
  const page = await newPage(t);
  const returns = await mockService(t, page, "https://app.prolific.com", () => ({
    outcome: exportedRaters(box)[1].outcome,
  }));
  const link = box.json("study show trial").link.replace(/\{\{%(\w+)%\}\}/g, "my-$1");
  await page.goto(link);
  await rate(page);
  await page.getByText("Submitted").waitFor();
  assert.deepEqual(returns, [
    { path: "/submissions/complete?cc=C0DE", body: "", outcome: "complete" },
  ]);
  const elsewhere = await newPage(t);
  await elsewhere.goto(link);
  await elsewhere.getByText("C0DE").waitFor();
});

test("an MTurk worker previews in a frame, accepts, rates and submits", async (t) => {
  const { box, server } = await crowdStudy(t, { service: "mturk" });
  const page = await newPage(t);
  const sandbox = "https://workersandbox.mturk.com";
  const returns = await mockService(t, page, sandbox);
  const show = (query) =>
    page.goto(`${sandbox}/?frame=${encodeURIComponent(`${server.url}/s/trial?${query}`)}`);
  const frame = page.frameLocator("iframe");
  await show("assignmentId=ASSIGNMENT_ID_NOT_AVAILABLE&hitId=H");
  await frame.getByText("Accept the task").waitFor();
  assert.deepEqual([await frame.getByRole("button").count(), exportedRaters(box).length], [0, 1]);
  await show(`assignmentId=A1&hitId=H&workerId=W&turkSubmitTo=${encodeURIComponent(sandbox)}`);
  await rate(frame);
  await frame.getByText("Submitted").waitFor();
  assert.deepEqual(returns, [
    { path: "/mturk/externalSubmit", body: `assignmentId=A1&code=${exportedRaters(box)[1].code}` },
  ]);
});

test("a worker whose link lacks their id types it, and outlives a lost reply", async (t) => {
  const { box, server } = await crowdStudy(t, { service: "microworkers", secret: "key" });
  const page = await newPage(t);
  await page.route("**/raters", (route) => route.fetch().then(() => route.abort()), { times: 1 });
  await page.goto(`${server.url}/s/trial?campaign=c`);
  await page.getByLabel("participant ID").fill("w");
  await assertAccessible(page);
  await page.keyboard.press("Enter");
  await rate(page);
  await page.getByText(/^mw-[0-9a-f]{64}$/).waitFor();
  assert.deepEqual(
    exportedRaters(box).map(({ worker }) => worker),
    ["", "w"],
  );
  const other = await newPage(t);
  await other.goto(`${server.url}/s/trial?campaign=c&worker=w`);
  await other.getByText("already been used").waitFor();
});
