// Panels that are mostly text: an explanation, the specs, and programs.

import { button, byId, faint, html, show } from "./dom.js";

const KINDS = {
  comment: String.raw`\/\/.*`,
  knowledge: String.raw`\b(?:knows|knows_whether|knows_value|known|possible|everyone|common|distributed)(?=\()`,
  keyword: String.raw`\b(?:system|param|const|type|enum|struct|def|view|horizon|environment|protocol|spec|example|var|hidden|init|transition|fair|observes|reads|actions|step|repeat|loop|while|break|for|in|if|else|match|let|choose|otherwise|emit|next|any|where)\b`,
};
const TOKEN = new RegExp(`(${Object.values(KINDS).join(")|(")})`, "g");
/** Longer texts are shown plain, which is quicker. */
const MOST_COLOURED = 200_000;

export function coloured(text) {
  if (text.length > MOST_COLOURED) return [text];
  const parts = [];
  let done = 0;
  for (const match of text.matchAll(TOKEN)) {
    const kind = Object.keys(KINDS)[match.slice(1).findIndex(Boolean)];
    parts.push(text.slice(done, match.index), html("span", { class: kind }, match[0]));
    done = match.index + match[0].length;
  }
  return [...parts, text.slice(done)];
}

export function drawWhy(why, page) {
  const panel = byId("why");
  panel.hidden = !why;
  if (!why) return;
  const jumps = why.doubts.map((who, doubt) =>
    button(`doubt ${doubt}`, () => page.act({ follow: doubt }), { class: doubt === 0 ? "main" : "" },
      why.doubts.length > 1 ? `Go to run ${doubt + 2}${who && `, by ${who}`}`
        : who ? `Go to the run that ${who} cannot rule out` : "Go to the other run"));
  show(panel,
    html("div", { class: "bar" }, html("h2", {}, why.title), jumps,
      button("close", () => page.act("forget"), { class: "end" }, "Close")),
    html("pre", { tabindex: 0 }, why.text));
}

/** `verdicts` has those that are decided so far. */
export function drawSpecs(specs, verdicts, page) {
  const sections = specs.map(({ name, doc, text }) => {
    const verdict = verdicts.get(name);
    return html("section", { "aria-label": name },
      html("div", { class: "bar" }, html("h2", {}, name),
        html("span", { class: `truth ${verdict?.holds ?? null}` }, verdict?.summary ?? "not decided yet"),
        verdict?.run && button(name, () => page.openSpec(name), { class: "main end" }, `Open the ${verdict.run}`)),
      doc && html("p", {}, doc),
      html("pre", { class: "code" }, coloured(text)),
      verdict?.error && html("pre", {}, verdict.error));
  });
  show(byId("specs"), sections.length > 0 ? sections : html("section", {}, faint("This system has no specs.")));
}
