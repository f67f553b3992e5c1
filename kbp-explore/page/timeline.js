// The run as a table with a column for each time, and the buttons above it.

import { button, byId, code, faint, html, show } from "./dom.js";
import { drawValue } from "./values.js";

const MOST_ACTIONS = 6;

export function truthButton(key, truth, label, onclick) {
  const text = truth === null ? "open" : String(truth);
  const title = truth === null ? "Not settled by this run. Click for why." : "Why?";
  return button(key, onclick, { class: `truth ${truth}`, title, "aria-label": `${label}: ${text}. Why?` }, text);
}

function drawActions(actions) {
  const lines = actions.slice(0, MOST_ACTIONS).map((line) => html("div", {}, line));
  const rest = actions.slice(MOST_ACTIONS);
  return [lines, rest.length > 0 && html("div", { title: rest.join("\n") }, faint(`and ${rest.length} more`))];
}

function drawTable(play, page) {
  const row = (heading, cell, kind = "") => html("tr", {},
    html("th", { scope: "row" }, heading),
    play.columns.map((column, at) =>
      html("td", { class: `${kind} ${column.time === play.time ? "now" : ""}` }, cell(column, at))));
  const times = play.columns.map(({ time }) => {
    const repeats = time === play.last && play.cycle_start !== null;
    return html("th", { scope: "col", class: time === play.time ? "now" : "" },
      button(`time ${time}`, () => page.act({ go: time }), { class: "plain", "aria-label": `Go to time ${time}` },
        time, repeats && faint(` ↺ as at ${play.cycle_start}, for ever`)));
  });
  const variables = play.variables.map((name, variable) => row(code(name), (column, at) =>
    drawValue(column.values[variable], { name, before: play.columns[at - 1]?.values[variable] })));
  const formulas = play.formulas.map(({ text, truths }) => row(
    [
      html("code", { title: text }, text),
      button(`drop ${text}`, () => page.act({ unwatch: text }), { class: "plain", "aria-label": `Remove ${text}` }, "×"),
    ],
    ({ time }, at) => truthButton(`${time} ${text}`, truths[at], `${text} at time ${time}`, () => page.explain(text, time))));
  const acts = play.columns.some((column) => column.actions.length > 0);
  return html("table", {},
    html("thead", {}, html("tr", {}, html("th", {}, faint("time")), times)),
    html("tbody", {}, formulas, variables, acts && row(faint("actions"), (column) => drawActions(column.actions), "acts"),
      play.more_variables > 0 && row(faint(`and ${play.more_variables} more variables`), () => null)));
}

export function drawTimeline({ play, system }, page) {
  const isStuck = { first: play.time === 0, back: play.time === 0, random: !play.moves };
  isStuck.forward = isStuck.finish = !play.moves && play.time === play.last;
  for (const [id, stuck] of Object.entries(isStuck)) byId(id).setAttribute("aria-disabled", stuck);
  show(byId("time"), `time ${play.time}`, system.end !== null && play.time <= system.end && faint(` of ${system.end}`));

  byId("branches").hidden = play.branches.length < 2;
  show(byId("branches"), play.branches.map((title, branch) =>
    button(`branch ${branch}`, () => page.act({ branch }), { "aria-pressed": branch === play.branch }, title)));

  const timeline = byId("timeline");
  show(timeline, drawTable(play, page));
  const now = timeline.querySelector("thead .now");
  const hidden = timeline.querySelector("th").offsetWidth;
  timeline.scrollLeft = Math.min(
    now.offsetLeft - hidden,
    Math.max(timeline.scrollLeft, now.offsetLeft + now.offsetWidth - timeline.clientWidth));
}
