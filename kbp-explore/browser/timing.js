// Times steps on the shipped models: from the key to the last panel drawn. Set $KBP to a release build.

import { readdirSync } from "node:fs";
import { join } from "node:path";
import { ROOT, explore, launch, model } from "./harness.js";

const STEPS = 24;

const names = readdirSync(join(ROOT, "models")).filter((file) => file.endsWith(".kbp"));
const cases = [...names.map((file) => [file.slice(0, -4)]), ["muddy", "--set=N=20"]];

/** Runs in the page. The first time is when the run is drawn, and the second when all is. */
const timedStep = () => new Promise((resolve) => {
  const [began, times] = [performance.now(), []];
  const note = () => times.push(performance.now() - began);
  const watch = (element, options, done) => new MutationObserver((_, observer) => done() && observer.disconnect())
    .observe(element, options);
  watch(document.getElementById("time"), { childList: true }, note);
  watch(document.body, { attributes: true }, () => document.body.ariaBusy === "false" && (note(), resolve(times), true));
  document.body.dispatchEvent(new KeyboardEvent("keydown", { key: "r", bubbles: true }));
});

const browser = await launch();
console.log("| Model | Run drawn: median, worst | All drawn: median, worst |\n| --- | ---: | ---: |");
for (const [name, ...flags] of cases) {
  await explore(browser, { text: model(name), flags }, async ({ page, settle, click }) => {
    page.setDefaultTimeout(600_000);
    await settle();
    const steps = [];
    while (steps.length < STEPS) {
      if (await page.getByText("the run has ended").isVisible()) await click("To start");
      steps.push(await page.evaluate(timedStep));
    }
    const cells = [0, 1].map((at) => steps.map((times) => Math.round(times[at])).sort((a, b) => a - b))
      .map((sorted) => `${sorted[STEPS / 2]}, ${sorted.at(-1)} ms`);
    console.log(`| ${[name, ...flags].join(" ")} | ${cells.join(" | ")} |`);
  });
}
await browser.close();
