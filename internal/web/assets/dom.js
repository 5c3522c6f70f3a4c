// The only code that makes nodes. A string becomes a text node, never markup.

export const byId = (id) => document.getElementById(id);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...present(children));
  return node;
}

// present lets a caller write `condition && child`.
const present = (children) => children.flat(Infinity).filter(Boolean);

export const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const path = (style, d) => svg("path", { class: style, d });
export const label = (style, x, y, text) => svg("text", { class: style, x, y }, text);
export const xy = (x, y) => `${x.toFixed(1)} ${y.toFixed(1)}`;

// figure is an entry of a description list: a name, a value and a remark on it.
export const figure = (name, value, remark, tone = "") =>
  html("div", { class: tone }, html("dt", {}, name), html("dd", {}, html("b", {}, value), html("small", {}, remark)));

const signs = { ok: "✓", warn: "▲", bad: "✕", idle: "○" };

// signed says a tone without its colour.
export const signed = (tone, text) => `${signs[tone]}\u00a0${text}`;

// show gives an element these children. It keeps the nodes that have not changed, so
// that a selection or a scroll position outlasts an update.
export function show(id, ...children) {
  patch(byId(id), [...html("div", {}, children).childNodes]);
}

function patch(parent, wanted) {
  wanted.forEach((node, i) => {
    const old = parent.childNodes[i];
    if (!old) parent.append(node);
    else if (old.cloneNode().isEqualNode(node.cloneNode())) patch(old, [...node.childNodes]);
    else old.replaceWith(node);
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
}
