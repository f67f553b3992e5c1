// The page, as a person uses it. `npm test` runs this on target/debug/kbp, or on $KBP.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { after, test } from "node:test";
import { KBP, explore, launch, model } from "./harness.js";

const browser = await launch();
after(() => browser.close());

const card = (page, name) => page.getByRole("region", { name, exact: true });
const truths = (within) => within.locator(".truth").allTextContents();
const knowing = (page) => truths(page.locator("#agents"));
const TWO_MUDDY = "muddy[0] && muddy[1] && muddy_count == 2";

test("muddy children are played by keyboard to the round where they know", () =>
  explore(browser, { text: model("muddy") }, async ({ page, settle, press, enter }) => {
    await settle();
    await enter("Start where", TWO_MUDDY);
    await press("Escape");
    await press("/");
    await page.keyboard.type("Child[0].knows(muddy[0])");
    await press("Enter");
    await press("Escape");
    assert.deepEqual(await knowing(page), ["false", "false", "false", "false"]);
    assert.match(await card(page, "Child[0]").innerText(), /Thinks 2 states possible/);
    await enter("Expression", "mudy");
    assert.match(await page.locator("#notice").innerText(), /mudy/);
    await enter("Expression", "muddy_count");
    assert.match(await card(page, "Child[0]").innerText(), /Possible values\s+1, 2/);
    await press("Escape");
    const worlds = await page.locator(".world").count();

    await press("ArrowRight");
    assert.deepEqual(await knowing(page), ["true", "true", "false", "false"]);
    assert.match(await card(page, "Child[0]").innerText(), /Thinks 1 state possible/);
    assert.ok((await page.locator(".world").count()) < worlds);
    await press("1");
    assert.deepEqual(await knowing(page), ["true", "true", "true", "true"]);
    assert.deepEqual(await truths(page.locator("#timeline")), ["false", "true", "true"]);
    await press("ArrowLeft");
    assert.equal(await page.locator("#time").innerText(), "time 1 of 4");
  }));

test("a doubt is followed, and a run is saved and loaded", () =>
  explore(browser, { text: model("muddy") }, async ({ page, settle, click, enter }) => {
    await settle();
    await enter("Start where", TWO_MUDDY);
    await enter("Formula", "Child[0].knows(muddy[0])");
    await enter("Formula", "muddy[0]");
    await click("Child[0].knows(muddy[0]) at time 0");
    assert.match(await page.locator("#why").innerText(), /Child\[0\] cannot tell/);
    await click("Go to the run that Child[0] cannot rule out");
    assert.deepEqual(await truths(page.locator("#timeline")), ["false", "false"]);
    assert.deepEqual(await knowing(page), ["false", "true", "false", "false"]);

    await click("Play on");
    const [download] = await Promise.all([page.waitForEvent("download"), click("Save run")]);
    const saved = await download.path();
    await enter("N", "3");
    assert.equal(await page.locator(".agent").count(), 3);
    await page.locator("#file").setInputFiles(saved);
    await card(page, "Child[3]").waitFor();
    assert.deepEqual(await truths(page.locator("#timeline")), [..."fffff", ..."fffff"].map(() => "false"));
    assert.equal(JSON.parse(readFileSync(saved, "utf8")).ticks.length, 5);
  }));

test("a change of view gives a counterexample to open, beside the program", () =>
  explore(browser, { text: model("muddy"), flags: ["--set=N=3"] }, async ({ page, settle, click }) => {
    await settle();
    await click("Specs");
    assert.deepEqual(await truths(page.locator("#specs")), ["holds", "holds"]);
    await page.locator("#settings select").selectOption("clock");
    await click("Apply");
    assert.deepEqual(await truths(page.locator("#specs")), ["holds", "fails"]);
    await click("Open the counterexample");
    assert.equal(await page.locator("#time").innerText(), "time 3 of 3");
    assert.match(await page.locator("#why").innerText(), /all_know_in_the_end[^]*cannot tell/);
    await click("Program");
    assert.match(await page.locator("#source").innerText(), /if knows_whether/);
    assert.match(await page.locator("#printed").innerText(), /emit SayYes/);
    assert.doesNotMatch(await page.locator("#printed").innerText(), /if knows_whether/);
  }));

test("a move is put together, and stepping back branches", () =>
  explore(browser, { text: model("election"), flags: ["--set=N=4", "--steps=2"] }, async ({ page, settle, click }) => {
    await settle();
    assert.match(await page.locator("#moves").innerText(), /16 possible moves/);
    await click("crashed[3]", page.locator("#moves"));
    await click("Take this move");
    const crashes = page.locator("#timeline").getByRole("img", { name: "crashed[3] = true" });
    assert.equal(await crashes.count(), 1);
    await click("Back");
    await click("Take this move");
    assert.deepEqual(await page.locator("#branches button").allTextContents(), ["Run 1", "Run 2: leaves run 1 at time 0"]);
    assert.equal(await crashes.count(), 0);
  }));

test("a listed move leaves out a choice that can go only one way", () => {
  const text = `system s {
    environment { var x: 0..3 = 0; transition { let forced: 0..3 = any where forced == x; let free: 0..2 = any; x = forced + free; } }
    protocol A { step {} }
  }`;
  return explore(browser, { text }, async ({ page, settle }) => {
    await settle();
    assert.deepEqual(await page.locator(".move div").allTextContents(), ["free = 0", "free = 1"]);
  });
});

test("saving the file reloads it, and a mistake shows until it is mended", () =>
  explore(browser, { text: model("muddy") }, async ({ page, file, settle, click }) => {
    await settle();
    await click("Step");
    writeFileSync(file, model("muddy").replace("emit SayYes", "emit SayNo"));
    await page.locator("#problem").getByText("SayNo").waitFor();
    writeFileSync(file, model("muddy").replace("knows_whether(muddy[i])", "knows_value(muddy[i])"));
    await card(page, "Child[2]").getByText("knows_value(muddy[2])").waitFor();
    assert.equal(await page.locator("#problem").isVisible(), false);
    assert.equal(await page.locator("#time").innerText(), "time 1 of 4");
  }));

test("long work shows progress and can be cancelled", () =>
  explore(browser, { text: model("election"), flags: ["--set=N=30", "--set=STEPS=90"] }, async ({ page }) => {
    await page.locator("#busy").getByText("synthesizing").waitFor();
    await page.getByRole("button", { name: "Cancel" }).click();
    await page.locator("#problem").getByText("was cancelled").waitFor();
  }));

const HOSTILE = `/// <img src=x onerror="document.title = 'taken'">
system hostile {
    environment { var big: 0..=9223372036854775807 = 9007199254740993; }
    protocol A { observes big; step {} }
    /// <b id="bold">bold</b>
    spec same: always(big == 9007199254740993);
}`;

test("comments stay text, integers keep their digits, and dark is dark", () =>
  explore(browser, { text: HOSTILE, colorScheme: "dark" }, async ({ page, settle, click }) => {
    await settle();
    assert.match(await card(page, "A").innerText(), /9007199254740993/);
    const [download] = await Promise.all([page.waitForEvent("download"), click("Save run")]);
    assert.match(readFileSync(await download.path(), "utf8"), /9007199254740993/);
    await click("Specs");
    assert.match(await page.locator("#specs").innerText(), /<b id="bold">/);
    await click("Program");
    assert.equal(await page.locator("img, #bold").count(), 0);
    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    assert.equal(await background(), "rgb(20, 23, 28)");
    await click("Switch between light and dark");
    assert.equal(await background(), "rgb(243, 244, 246)");
  }));

test("twenty children can be played", () =>
  explore(browser, { text: model("muddy"), flags: ["--set=N=20", "--steps=4"] }, async ({ page, settle, click, enter }) => {
    await settle();
    await enter("Start where", TWO_MUDDY);
    assert.equal(await page.locator(".world").count(), 21);
    await click("Step");
    assert.deepEqual((await knowing(page)).slice(0, 3), ["true", "true", "false"]);
  }));

test("Graphviz reads the picture of a long array", () => {
  for (const rest of ["var b: bool;", "var c: [bool; 2400]; init forall(j in 1..2400, c[j] == c[j - 1]);"]) {
    const input = `system long { environment { var a: [bool; 2400] = false; ${rest} } protocol A { step {} } }`;
    const dot = execFileSync(KBP, ["graph", "-"], { input });
    assert.match(execFileSync("dot", ["-Tsvg"], { input: dot, encoding: "utf8" }), /<title>w1<\/title>/);
  }
});
