// Starts `kbp explore` on a copy of a model, and opens its page in Chromium.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const KBP = process.env.KBP ?? join(ROOT, "target/debug/kbp");

export const model = (name) => readFileSync(join(ROOT, "models", `${name}.kbp`), "utf8");

export const launch = () => chromium.launch({
  executablePath: process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
  args: ["--disable-gpu", "--disable-quic"],
});

/** Calls `use` with the page, and fails if that has an error or asks any other server. */
export async function explore(browser, { text, flags = [], ...options }, use) {
  const folder = mkdtempSync(join(tmpdir(), "kbp-explore-"));
  const file = join(folder, "system.kbp");
  writeFileSync(file, text);
  const server = spawn(KBP, ["explore", file, "--no-open", ...flags], { stdio: ["ignore", "pipe", "inherit"] });
  const context = await browser.newContext({ viewport: { width: 1360, height: 860 }, ...options });
  try {
    const lines = createInterface(server.stdout);
    const [address] = await Promise.race([once(lines, "line"), once(lines, "close")]);
    const [page, troubles] = [await context.newPage(), []];
    page.on("pageerror", (error) => troubles.push(error.stack));
    page.on("request", (request) => request.url().includes(address) || troubles.push(request.url()));
    await page.goto(address);
    /** Waits until the page has drawn all that follows from what was done. */
    const settle = () => page.waitForFunction(() => document.body.ariaBusy === "false");
    const press = async (key) => (await page.keyboard.press(key), settle());
    const click = async (name, within = page) =>
      (await within.getByRole("button", { name }).first().click(), settle());
    const enter = async (label, value) => (await page.getByLabel(label, { exact: true }).fill(value), press("Enter"));
    await use({ page, file, settle, press, click, enter });
    assert.deepEqual(troubles, []);
  } finally {
    await context.close();
    server.kill();
    rmSync(folder, { recursive: true });
  }
}
