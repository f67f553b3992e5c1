// Takes the README's picture of the page.

import { join } from "node:path";
import { ROOT, explore, launch, model } from "./harness.js";

const browser = await launch();
const setting = { text: model("muddy"), flags: ["--set=N=3"], viewport: { width: 1240, height: 700 } };
await explore(browser, setting, async ({ page, settle, press, enter }) => {
  await settle();
  await enter("Start where", "muddy_count == 3");
  await enter("Formula", "Child[0].knows(muddy[0])");
  for (const key of ["Escape", "End", "Home"]) await press(key);
  await page.screenshot({ path: join(ROOT, "docs/explore.png"), fullPage: true });
});
await browser.close();
