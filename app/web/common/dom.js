// Building the page. Strings become text nodes, so a user's text is never read as markup.

export const byId = (id) => document.getElementById(id);
export const on = (id, type, handler) => byId(id).addEventListener(type, handler);
export const say = (id, words) => { byId(id).textContent = words; };

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

export const html = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export function button(words, action, attributes = {}) {
  const element = html("button", { type: "button", ...attributes }, words);
  element.addEventListener("click", action);
  return element;
}

// The fields of a form that are filled in.
export const valuesOf = (form) =>
  Object.fromEntries([...new FormData(form)].filter(([, value]) => value !== ""));

export function onSubmit(id, handler) {
  on(id, "submit", (event) => {
    event.preventDefault();
    handler(valuesOf(event.target));
  });
}
