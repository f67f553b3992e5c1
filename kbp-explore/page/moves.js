// Picking a start or a move: from a list if there are few, and otherwise choice by choice.

import { button, byId, code, counted, faint, html, show } from "./dom.js";

/** The control for one choice. `short` is its index, if it stands among the rest of its array. */
function drawControl({ name, value, options, is_bool }, short, choose) {
  const attributes = { "data-key": name, "aria-label": name, title: name };
  const isFixed = options?.length === 1;
  if (is_bool) {
    const state = { "aria-pressed": value === "true", "aria-disabled": isFixed };
    return button(name, () => isFixed || choose(String(value !== "true")), { ...attributes, ...state }, short ?? value);
  }
  const onchange = (event) => choose(event.target.value);
  if (!options) return html("input", { ...attributes, value, onchange, inputmode: "numeric" });
  return html("select", { ...attributes, onchange, disabled: isFixed ? "" : undefined },
    options.map((option) => html("option", { value: option, selected: option === value ? "" : undefined }, option)));
}

function drawFields({ fields, more_fields }, choose) {
  const groups = [];
  for (const field of fields) {
    const [, array, index, rest] = field.name.match(/^(.*)\[(\d+)\]( \(.*\))?$/) ?? [];
    const title = array === undefined ? field.name : array + (rest ?? "");
    if (groups.at(-1)?.title !== title) groups.push({ title, controls: [] });
    const control = drawControl(field, index, (value) => choose({ name: field.name, value }));
    groups.at(-1).controls.push(!field.is_bool && index !== undefined && faint(`[${index}]`), control);
  }
  return html("div", { class: "fields" },
    groups.map(({ title, controls }) => html("span", { class: "field" }, code(title), controls)),
    more_fields && faint("and more"));
}

const listed = (entries, most) =>
  entries.slice(0, most).join(", ") + (entries.length > most ? `, and ${entries.length - most} more` : "");

function drawOutcome({ actions, changes }, ifEmpty = "nobody acts, and no variable changes") {
  const text = [listed(actions, 4), listed(changes, 5)].filter(Boolean).join(" → ");
  return html("code", { class: "faint", title: [...actions, ...changes].join("\n") }, text || ifEmpty);
}

export function drawStart({ play }, page) {
  const start = play.start;
  byId("start").hidden = !start;
  if (!start) return;
  const condition = html("input", {
    "data-key": "condition", "aria-label": "Start where", placeholder: "or a formula that holds at the start",
    autocomplete: "off", spellcheck: "false",
  });
  const onsubmit = (event) => {
    event.preventDefault();
    if (condition.value.trim()) page.act({ start_where: condition.value });
  };
  show(byId("start"),
    html("div", { class: "bar" }, html("h2", {}, "Start"), faint(counted(start.total, "initial state")),
      button("restart", () => page.act("restart"), { class: "end" }, "Random start")),
    drawFields(start, (choice) => page.act({ start_with: choice })),
    html("form", { class: "entry", onsubmit }, condition, html("button", {}, "Start there")));
}

export function drawMoves({ play }, page) {
  const moves = play.moves;
  const heading = (note, ...rest) => html("div", { class: "bar" }, html("h2", {}, "Next move"), faint(note), rest);
  if (!moves) return show(byId("moves"), heading("none: the run has ended"));
  const total = counted(moves.total, "possible move");
  if (!moves.list) {
    return show(byId("moves"),
      heading(total, button("take", () => page.act("take_draft"), { class: "main end" }, "Take this move")),
      drawFields(moves, (choice) => page.act({ choose: choice })),
      drawOutcome(moves.draft));
  }
  // What all moves share is said once.
  const shared = moves.list[0].actions.filter((action) => moves.list.every((move) => move.actions.includes(action)));
  const isAlone = moves.list.length === 1;
  const list = moves.list.map((move, at) => {
    const actions = move.actions.filter((action) => isAlone || !shared.includes(action));
    const choices = move.choices.filter((choice) => !moves.list.every((other) => other.choices.includes(choice)));
    return button(`move ${at}`, () => page.act({ take: at }), { class: "move" }, html("kbd", {}, at + 1),
      html("span", {}, choices.length > 0 && html("div", {}, code(listed(choices, 8))),
        drawOutcome({ ...move, actions }, shared.length > 0 ? "no variable changes" : undefined)));
  });
  show(byId("moves"), heading(total),
    !isAlone && shared.length > 0 && html("p", {}, faint("In all of them: "), code(listed(shared, 6))),
    html("div", { class: "listed" }, list));
}
