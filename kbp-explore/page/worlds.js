// The worlds near this one. Two that an agent cannot tell apart share a line, and more share a patch.

import { agentsTag, byId, html, show, svg } from "./dom.js";
import { arrange } from "./layout.js";
import { drawPatches } from "./patches.js";
import { pieces } from "./values.js";

const CHARACTER = 7.3;
const LINE = 16;

/** Where each world of the last picture was. */
let homes = new Map();

/** A line is a name, its value if it has one, and its value in this world. */
function worldBox({ lines, title }) {
  const indent = Math.max(0, ...lines.map(([name, value]) => (value === null ? 0 : name.length + 1)));
  const rows = lines.map(([name, value, here]) => [
    { text: name.padEnd(indent), isName: true },
    ...(value === null ? [] : pieces(value, here)),
  ]);
  const texts = rows.map((row) => row.map((piece) => piece.text).join(""));
  const width = CHARACTER * Math.max(...texts.map((text) => text.length)) + 16;
  const key = texts.join("\n");
  return { rows, title, key, width, height: LINE * rows.length + 10, home: homes.get(key) };
}

function tagBox({ agents }) {
  const tag = agentsTag(agents);
  return { ...tag, width: 6.8 * tag.text.length + 12, height: 18 };
}

const frame = ({ width, height }, rx) => svg("rect", { x: -width / 2, y: -height / 2, width, height, rx });

const placed = (box, attributes, ...children) =>
  svg("g", { transform: `translate(${box.x} ${box.y})`, ...attributes }, svg("title", {}, box.title), children);

function drawWorld(box, at, visit) {
  const rows = box.rows.map((row, line) =>
    svg("text", { x: 8 - box.width / 2, y: LINE * (line + 1) + 1 - box.height / 2 }, row.map((piece) =>
      svg("tspan", { class: piece.isName ? "name" : piece.differs ? "differs" : "" }, piece.text))));
  const control = {
    class: "world", role: "button", tabindex: 0, "aria-label": `Go to the world where ${box.title}`,
    onclick: () => visit(at),
    onkeydown: (event) => ["Enter", " "].includes(event.key) && (event.preventDefault(), visit(at)),
  };
  return placed(box, at === 0 ? { class: "world here" } : control, frame(box, 6), rows);
}

export function drawWorlds(near, visit) {
  show(byId("worlds"), (near.is_graph ? drawGraph : drawPatches)(near, visit), html("p", {}, near.caption));
}

function drawGraph({ worlds, classes, caption }, visit) {
  const boxes = worlds.map(worldBox);
  const tags = classes.map(tagBox);
  const mean = (size) => boxes.reduce((sum, box) => sum + box[size], 0) / boxes.length;
  const length = Math.max(mean("height") + 80, boxes.length * 11);
  const stretch = Math.min(Math.max((mean("width") + 95) / length, 1.1), 1.8);
  // A class of more than two has a hub, which takes part in the layout.
  const isPair = (each) => each.members.length === 2;
  const [all, links] = [[...boxes], []];
  classes.forEach((each, at) => {
    if (isPair(each)) return links.push([...each.members, length]);
    links.push(...each.members.map((member) => [all.length, member, 0.8 * length]));
    all.push(tags[at]);
  });
  arrange(all, links, stretch);
  homes = new Map(boxes.map((box) => [box.key, box.home]));

  const paths = classes.map((each, at) => {
    const [tag, ends] = [tags[at], each.members.map((member) => boxes[member])];
    if (isPair(each)) placeTag(tag, ends, all);
    const spokes = isPair(each) ? [ends] : ends.map((end) => [tag, end]);
    const d = spokes.map(([a, b]) => `M${a.x} ${a.y}L${b.x} ${b.y}`).join("");
    return svg("path", { class: `${isPair(each) ? "link" : "class"} ${tag.colour}`, d });
  });
  return svg("svg", { viewBox: bounds(all), role: "group", "aria-label": caption },
    paths,
    tags.map((tag) => placed(tag, { class: `tag ${tag.colour}` }, frame(tag, 9), svg("text", { y: 4 }, tag.text))),
    boxes.map((box, at) => drawWorld(box, at, visit)));
}

/** Puts a tag on the line between two worlds, where it covers the least. */
function placeTag(tag, [a, b], taken) {
  const overlap = (spot, box, axis, size) =>
    Math.max(0, (tag[size] + box[size]) / 2 + 2 - Math.abs(spot[axis] - box[axis]));
  const spots = [0.5, 0.58, 0.42, 0.66, 0.34, 0.74, 0.26].map((share) => {
    const spot = { x: a.x + share * (b.x - a.x), y: a.y + share * (b.y - a.y) };
    const areas = taken.map((box) => overlap(spot, box, "x", "width") * overlap(spot, box, "y", "height"));
    return { ...spot, covered: areas.reduce((sum, area) => sum + area) };
  });
  taken.push(Object.assign(tag, spots.reduce((best, spot) => (spot.covered < best.covered ? spot : best))));
}

/** A view of all boxes, which is wide enough that a few are not blown up. */
function bounds(boxes) {
  const extent = (axis, size, least) => {
    const low = Math.min(...boxes.map((box) => box[axis] - box[size] / 2));
    const high = Math.max(...boxes.map((box) => box[axis] + box[size] / 2));
    const span = Math.max(high - low + 16, least);
    return [(low + high - span) / 2, span];
  };
  const [[x, width], [y, height]] = [extent("x", "width", 480), extent("y", "height", 340)];
  return `${x} ${y} ${width} ${height}`;
}
