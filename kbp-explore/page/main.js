// Holds the page together. The server keeps the runs, so the page only draws and passes on clicks.

import { drawAgents } from "./agents.js";
import { button, byId, faint, html, show } from "./dom.js";
import { drawMoves, drawStart } from "./moves.js";
import * as server from "./server.js";
import { coloured, drawSpecs, drawWhy } from "./texts.js";
import { drawTimeline } from "./timeline.js";
import { drawWorlds } from "./worlds.js";

const BETWEEN_POLLS = 250;
const VIEWS = ["recall", "clock", "observation"];

/** What the server last said. */
let overview = { revision: null };
/** The system that the settings were drawn for, and what has been found out about it. */
let found = {};
let [tab, firstAgent, expression, waiting, turn, isLost] = ["play", 0, null, 0, 0, false];

const page = {
  act,
  async explain(formula, time) {
    if (await act({ explain: { formula, time } })) byId("why").focus();
  },
  async openSpec(name) {
    if (await act({ open_spec: name })) openTab("play");
  },
  showAgents(first) {
    firstAgent = first;
    fillTab();
  },
};

function notify(text) {
  byId("notice").hidden = !text;
  show(byId("notice"), html("div", {}, html("pre", {}, text)), button("dismiss", () => notify(null), {}, "Dismiss"));
}

/** Tells the server what the person did, and says whether that worked. */
async function act(command) {
  waiting++;
  document.body.ariaBusy = true;
  try {
    const answer = await server.send("act", command);
    notify(answer.notice);
    draw(answer);
    return true;
  } catch (error) {
    notify(error.message);
    return false;
  } finally {
    waiting--;
    // Also after a refusal, since a question may have been dropped for this command's sake.
    fillTab();
  }
}

function draw(latest) {
  overview = latest;
  const { system, problem, play } = overview;
  byId("problem").hidden = !problem;
  show(byId("problem"),
    html("div", {}, html("pre", {}, problem), system && faint("Below is the last version that worked.")),
    button("reload", () => act("reload"), {}, "Try again"));
  if (system && found.version !== system.version) drawSystem(system);
  for (const name of ["play", "specs", "program"]) byId(name).hidden = !system || name !== tab;
  if (!system) return;
  for (const drawPanel of [drawTimeline, drawStart, drawMoves]) drawPanel(overview, page);
  drawWhy(play.why, page);
}

function drawSystem(system) {
  found = { version: system.version, verdicts: new Map() };
  [firstAgent, document.title] = [0, `${system.name} · kbp`];
  show(byId("name"), system.name);
  show(byId("about"), system.doc);
  byId("formula").placeholder = `a formula, such as ${system.sample_formula}`;
  const option = (text, value, isSelected) => html("option", { value, selected: isSelected ? "" : undefined }, text);
  show(byId("settings"),
    system.params.map(([name, value]) => html("label", {}, `${name} `,
      html("input", { inputmode: "numeric", required: "", value, "data-key": name, "data-param": name }))),
    html("label", {}, "view ", html("select", { "data-key": "the view" },
      VIEWS.map((view) => option(view, view, view === system.view)))),
    html("button", { "data-key": "the button" }, "Apply"));
  show(byId("whose"), option("all agents", ""), system.agents.map((name) => option(name, name)));
}

/** Asks for the slower parts of the open tab, unless the page has moved on by then. */
async function fillTab() {
  const [own, system, known] = [++turn, overview.system, found];
  document.body.ariaBusy = Boolean(system);
  if (!system) return;
  const ask = async (question, use, fail) => {
    try {
      const answer = await server.send("ask", question, () => own === turn && waiting === 0);
      if (answer !== undefined && own === turn) use(answer);
      return answer !== undefined;
    } catch (error) {
      if (own === turn) fail(error.message);
      return false;
    }
  };
  const failIn = (id) => (message) => show(byId(id), html("pre", { class: "faint" }, message));
  if (tab === "play") {
    await ask({ agents: { first: firstAgent, expression } }, (answer) => drawAgents(answer, page),
      expression ? dropExpression : failIn("agents"));
    const near = { agent: byId("whose").value || null, depth: Number(byId("depth").value) };
    const visit = (world) => act({ visit: { ...near, world } });
    await ask({ worlds: near }, (answer) => drawWorlds(answer, visit), failIn("worlds"));
  } else if (tab === "specs") {
    const shown = new Map(known.verdicts);
    drawSpecs(system.specs, shown, page);
    for (const { name } of system.specs.filter((spec) => !shown.has(spec.name))) {
      await ask({ spec: name }, (verdict) => [shown, known.verdicts].forEach((map) => map.set(name, verdict)),
        (error) => shown.set(name, { summary: "no answer", error }));
      if (own === turn) drawSpecs(system.specs, shown, page);
    }
  } else if (!known.hasProgram) {
    show(byId("printed"), faint("Looking for readable conditions…"));
    await ask("source", (text) => show(byId("source"), coloured(text)), failIn("source"));
    await ask("program", (text) => (known.hasProgram = true, show(byId("printed"), coloured(text))), failIn("printed"));
  }
  if (own === turn && waiting === 0) document.body.ariaBusy = false;
}

/** An expression that has no values here must not keep the agents from being drawn. */
function dropExpression(why) {
  expression = null;
  notify(why);
  fillTab();
}

function openTab(name) {
  tab = name;
  for (const each of byId("tabs").children) each.setAttribute("aria-pressed", each.dataset.tab === name);
  draw(overview);
  fillTab();
}

async function poll() {
  try {
    const { revision, work } = await server.status();
    byId("busy").hidden = !work;
    if (work) {
      show(byId("doing"), work.text);
      const bar = byId("busy").querySelector("progress");
      if (work.share === null) bar.removeAttribute("value");
      else bar.value = work.share;
    } else if (waiting === 0 && (isLost || revision !== overview.revision)) {
      if (isLost) found = {};
      // Not awaited, so that its progress can be shown.
      act("look");
    }
    isLost = false;
  } catch {
    if (!isLost) notify("kbp has stopped. Start it again on the same port, and this page goes on.");
    isLost = true;
  }
  setTimeout(poll, BETWEEN_POLLS);
}

async function save() {
  try {
    const file = new Blob([await server.send("ask", "saved_run")], { type: "application/json" });
    const href = URL.createObjectURL(file);
    html("a", { href, download: `${overview.system.name}-run.json` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  } catch (error) {
    notify(error.message);
  }
}

function switchTheme() {
  const root = document.documentElement.dataset;
  const isDark = root.theme ? root.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  root.theme = localStorage.theme = isDark ? "light" : "dark";
}

const CLICKS = {
  first: () => act({ go: 0 }),
  back: () => act("back"),
  forward: () => act("forward"),
  random: () => act("random"),
  finish: () => act("play_on"),
  cancel: server.cancel,
  save,
  load: () => byId("file").click(),
  theme: switchTheme,
  help: () => byId("keys").showModal(),
};
const KEYS = { Home: "first", ArrowLeft: "back", ArrowRight: "forward", r: "random", R: "random", End: "finish" };

const SUBMISSIONS = {
  async watch() {
    const field = byId("formula");
    if (field.value.trim() && (await act({ watch: field.value }))) field.value = "";
  },
  wonder() {
    expression = byId("expression").value.trim() || null;
    notify(null);
    fillTab();
  },
  settings(form) {
    const params = [...form.querySelectorAll("input")].map((field) => [field.dataset.param, field.value]);
    act({ configure: { params, view: form.querySelector("select").value } });
  },
};

function onKey(event) {
  const { key, target } = event;
  if (event.ctrlKey || event.metaKey || event.altKey || byId("keys").open) return;
  if (target.matches("input, select")) return key === "Escape" && target.blur();
  const canPlay = tab === "play" && overview.system && !target.matches("pre");
  if (key === "?") CLICKS.help();
  else if (key === "Escape" && !byId("busy").hidden) CLICKS.cancel();
  else if (key === "Escape" && overview.play?.why) act("forget");
  else if (canPlay && key === "/") byId("formula").focus();
  else if (canPlay && key in KEYS) CLICKS[KEYS[key]]();
  else if (canPlay && overview.play.moves?.list?.[key - 1]) act({ take: key - 1 });
  else return;
  event.preventDefault();
}

for (const [id, click] of Object.entries(CLICKS)) byId(id).addEventListener("click", () => click());
for (const [id, submit] of Object.entries(SUBMISSIONS)) {
  byId(id).addEventListener("submit", (event) => (event.preventDefault(), submit(event.target)));
}
for (const each of byId("tabs").children) each.addEventListener("click", () => openTab(each.dataset.tab));
for (const id of ["whose", "depth"]) byId(id).addEventListener("change", fillTab);
byId("file").addEventListener("change", async ({ target }) => {
  if (target.files[0] && (await act({ load: await target.files[0].text() }))) openTab("play");
  target.value = "";
});
document.addEventListener("keydown", onKey);
if (localStorage.theme) document.documentElement.dataset.theme = localStorage.theme;
poll();
