// Worlds that would tangle as a graph: each class of this world is a patch of its own.

import { agentsTag, button, code, faint, html } from "./dom.js";
import { drawValue } from "./values.js";

/** So many worlds are shown in all, unless that leaves a class fewer than three. */
const ROOM = 12;

export function drawPatches({ worlds, classes }, visit) {
  const most = Math.max(3, Math.floor(ROOM / classes.length));
  const drawWorld = (at) => button(`world ${at}`, () => visit(at), { class: "world", title: worlds[at].title },
    worlds[at].lines.map(([name, value, before]) =>
      [code(name), html("span", {}, value !== null && drawValue(value, { name, before }))]));
  const patches = classes.map(({ agents, members, has_more }) => {
    const [{ text, title, colour }, others] = [agentsTag(agents), members.slice(1)];
    return html("div", { class: `patch ${colour}` }, html("strong", { title }, text),
      others.slice(0, most).map(drawWorld), (has_more || others.length > most) && faint("and more"));
  });
  return html("div", { class: "fan" },
    html("div", { class: "world here" }, "this world"), html("div", { class: "patches" }, patches));
}
