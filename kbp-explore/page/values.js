// Draws values. One is a boolean, a string, an array, null where it is not seen, or
// {place, options} where an agent is in doubt.

import { button, html } from "./dom.js";

const isBit = (value) => value === null || typeof value === "boolean" || value.is_bool;

export const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);

/** `before` marks what has changed, and `ask` is called with a place that is in doubt. */
export function drawValue(value, { before, ask, name = "" } = {}) {
  if (Array.isArray(value)) {
    const kinds = [
      value.every(isBit) && "bits", value.some(Array.isArray) && "nested", value.length > 8 && "long",
    ];
    const each = value.map((element, at) =>
      drawValue(element, { before: before?.[at], ask, name: `${name}[${at}]` }));
    return html("span", { class: ["value row", ...kinds.filter(Boolean)].join(" ") }, each);
  }
  if (value === null) return html("span", { class: "unseen", title: `${name} is not seen` }, "·");
  if (typeof value === "object") {
    const title = `${value.place} may be ${value.options.join(" or ")}`;
    const text = value.is_bool || value.options.join("").length > 16 ? "?" : value.options.join("|");
    const attributes = { class: "value plain open", title, "aria-label": title };
    return button(value.place, () => ask(value.place), attributes, text);
  }
  const change = before === undefined ? "" : same(before, value) ? "same" : "changed";
  const title = `${name} = ${value}`;
  if (typeof value === "string") return html("span", { class: `value ${change}`, title }, value);
  return html("span", { class: `bit ${value ? "on" : ""} ${change}`, role: "img", "aria-label": title, title });
}

/** A value as pieces of text, each with whether it differs from that part of `other`. */
export function pieces(value, other) {
  if (!Array.isArray(value)) {
    const text = typeof value === "boolean" ? (value ? "●" : "○") : value;
    return [{ text, differs: other !== undefined && !same(value, other) }];
  }
  const gap = value.every(isBit) ? [] : [{ text: " ", differs: false }];
  return value.flatMap((element, at) => [...(at ? gap : []), ...pieces(element, other?.[at])]);
}
