import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { after } from "node:test";
import axe from "axe-core";
import { chromium } from "playwright-core";

const browsers = new Map();

after(() => Promise.all([...browsers.values()].map((browser) => browser.close())));

/** The headless shell is the same engine without the windows around it, at half the cost. */
function findBrowser() {
  const { MOSLAB_CHROMIUM: given } = process.env;
  const names = given ? [given] : ["chromium-headless-shell", "chromium"];
  const search = 'for name; do command -v "$name" && exit; done';
  return execFileSync("sh", ["-c", search, "sh", ...names], { encoding: "utf8" }).trim();
}

/** The ratio is the screen's own: an emulated one rounds layout to CSS pixels, as no screen does. */
function launch(pixelRatio) {
  return chromium.launch({
    executablePath: findBrowser(),
    args: [
      "--disable-quic",
      "--disable-features=LocalNetworkAccessChecks",
      `--force-device-scale-factor=${pixelRatio}`,
      "--window-size=1281,801",
    ],
  });
}

/** A page in a profile of its own. The test fails if a script throws or the page's policy objects. */
export async function newPage(test, pixelRatio = 1) {
  if (!browsers.has(pixelRatio)) browsers.set(pixelRatio, await launch(pixelRatio));
  const context = await browsers.get(pixelRatio).newContext({ viewport: null });
  const page = await context.newPage();
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on(
    "console",
    (message) => /Content Security Policy/.test(message.text()) && faults.push(message.text()),
  );
  test.after(async () => {
    await context.close();
    assert.deepEqual(faults, []);
  });
  return page;
}

/** Fails on what axe-core calls serious or critical. */
export async function assertAccessible(page) {
  if (!(await page.evaluate(() => "axe" in window))) await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => window.axe.run({ resultTypes: ["violations"] }));
  const grave = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  assert.deepEqual(
    grave.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
    [],
  );
}

export function press(page, name) {
  return page.getByRole("button", { name, exact: true }).click();
}

/** Waits until the picture with this number can be rated. */
export async function readyToRate(page, number) {
  await page.locator("#count", { hasText: new RegExp(`(^| )${number} of`) }).waitFor();
  await page.locator("#scale:enabled").waitFor();
}

/** Rates the pictures `first` to `last` by key, and returns the completion code. */
export async function rateToEnd(page, first, last, choose) {
  for (let number = first; number <= last; number++) {
    await readyToRate(page, number);
    await page.keyboard.press(`${choose(number)}`);
  }
  await page.locator("#code").waitFor();
  return page.locator("#code").textContent();
}
