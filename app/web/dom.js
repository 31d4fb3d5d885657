// Building the page. Strings become text nodes, so a user's text is never read as markup.

export const byId = (id) => document.getElementById(id);

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

export const html = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const path = (kind, d) => svg("path", { class: kind, d });

export const label = (x, y, words, anchor = "start", kind = "") =>
  svg("text", { x, y, "text-anchor": anchor, class: kind }, words);

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export const figure = (value, digits = 5) =>
  value.toLocaleString("en", Math.abs(value) >= 10 ** digits
    ? { maximumFractionDigits: 0, notation: Math.abs(value) < 1e15 ? "standard" : "scientific" }
    : { maximumSignificantDigits: digits });

export const counted = (count, noun) => `${figure(count)} ${noun}${count === 1 ? "" : "s"}`;

export function amount(cost, form) {
  if (form === "geo") return cost < 10000 ? `${figure(cost, 4)} m` : `${figure(cost / 1000)} km`;
  return figure(cost) + (form === "instant" || form === "clock" ? " s" : "");
}
