// A card for each agent: what it observes, what it thinks possible, and its knowledge tests.

import { agentClass, button, byId, code, counted, faint, html, show } from "./dom.js";
import { truthButton } from "./timeline.js";
import { drawValue } from "./values.js";

function drawAgent(agent, time, page) {
  const ask = (place) => page.explain(`${agent.name}.knows_value(${place})`, time);
  const rows = (variables) => variables.map(([name, value]) =>
    [code(name), html("span", {}, drawValue(value, { name, ask }))]);
  const part = (title, content) => content.length > 0 && [html("h4", {}, title), content];
  const tests = agent.tests.map(({ text, holds, formula }) => html("div", { class: "test wide" },
    formula === null
      ? html("span", { class: `truth ${holds}` }, String(holds))
      : truthButton(`${agent.name} ${text}`, holds, `${agent.name}: ${text}`, () => page.explain(formula, time)),
    code(text)));
  return html("section", { class: `agent ${agentClass(agent.index)}`, "aria-label": agent.name },
    html("h3", {}, agent.name),
    html("div", { class: "facts" },
      html("h4", {}, agent.observes.length > 0 ? "Observes" : "Observes nothing"), rows(agent.observes),
      part("Uses, but does not reason from", rows(agent.uses)),
      html("h4", {}, `Thinks ${counted(agent.states, "state")} possible`), rows(agent.thinks),
      agent.more > 0 && html("span", { class: "wide faint" }, `and ${agent.more} more variables`),
      agent.values && part("Possible values", [html("code", { class: "wide" }, agent.values.join(", "))]),
      part("Knowledge tests", tests)));
}

/** Roughly how many pixels a card needs for its widest row. */
function narrowest(agents) {
  const width = (value) => Array.isArray(value)
    ? value.map(width).reduce(value.some(Array.isArray) ? (a, b) => Math.max(a, b) : (a, b) => a + b, 0)
    : typeof value === "string" ? 8 * value.length + 7 : 14;
  const rows = agents.flatMap((agent) => [...agent.observes, ...agent.thinks]);
  return Math.max(290, ...rows.map(([name, value]) => 8 * name.length + width(value) + 45));
}

export function drawAgents({ agents, first, most, total, time }, page) {
  byId("agents").style.setProperty("--narrowest", `${narrowest(agents)}px`);
  show(byId("agents"), agents.map((agent) => drawAgent(agent, time, page)));
  const turn = (text, to) => to >= 0 && to < total && button(text, () => page.showAgents(to), {}, text);
  show(byId("pages"), total > most &&
    [turn("Earlier", first - most), faint(`${first + 1} to ${first + agents.length} of ${total}`), turn("Later", first + most)]);
}
