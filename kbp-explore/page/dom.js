// Makes elements. Strings always become text, never markup.

export const byId = (id) => document.getElementById(id);

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== undefined) element.setAttribute(name, value);
  }
  element.append(...present(children));
  return element;
}

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

export const html = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const code = (text) => html("code", {}, text);

export const faint = (text) => html("span", { class: "faint" }, text);

/** A button that keeps the focus when its panel is drawn again, as its `key` is the same. */
export const button = (key, onclick, attributes, ...children) =>
  html("button", { type: "button", "data-key": key, onclick, ...attributes }, children);

/** Replaces what an element holds. */
export function show(element, ...children) {
  const key = element.contains(document.activeElement) && document.activeElement.dataset.key;
  element.replaceChildren(...present(children));
  if (key) element.querySelector(`[data-key="${CSS.escape(key)}"]`)?.focus({ preventScroll: true });
}

export const agentClass = (index) => `agent-${index % 6}`;

/** What to call some agents that share a class, and in which colour. */
export function agentsTag(agents) {
  const names = agents.map((agent) => agent.name);
  const text = names.length > 3 ? `${names[0]} and ${names.length - 1} others` : names.join(", ");
  return { text, title: names.join(", "), colour: agents.length === 1 ? agentClass(agents[0].index) : "agent-several" };
}

/** Such as "1 state" or "1,024 states". The number is a string, as it may have any size. */
export function counted(number, noun) {
  const digits = number.length > 15
    ? `about ${number[0]}.${number[1]} × 10^${number.length - 1}`
    : Number(number).toLocaleString("en");
  return `${digits} ${noun}${number === "1" ? "" : "s"}`;
}
