// Finding a point by its id or name.

import { button, byId, html, on } from "../common/dom.js";
import { figure, nameAndId, nameOf } from "../common/words.js";
import { choose, partnerInWords } from "../map/picking.js";
import { goTo } from "../map/view.js";
import { state, update, watch } from "../work/state.js";

const MOST = 6;
const [field, list] = [byId("search"), byId("found")];
const texts = new WeakMap();

// Neither case nor accents count.
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().trim();

export function matcher(search) {
  const wanted = folded(search);
  return (point) => {
    if (!texts.has(point)) texts.set(point, `\n${folded([point.id, nameOf(point), nameAndId(point)].join("\n"))}\n`);
    return texts.get(point).includes(wanted);
  };
}

// Select a point and bring it into view.
export function reveal(id) {
  goTo(id);
  choose(id);
  byId("card").querySelector("button")?.focus({ preventScroll: true });
  byId("card").parentElement.scrollIntoView({ block: "nearest" });
}

function showFound() {
  list.hidden = !state.search.trim() || !state.scene;
  if (list.hidden) return;
  const found = [...state.scene.points.values()].filter(matcher(state.search));
  const whole = `\n${folded(state.search)}\n`;
  const exact = found.filter((point) => texts.get(point).includes(whole));
  const first = [...new Set([...exact.slice(0, MOST), ...found.slice(0, MOST)])].slice(0, MOST);
  const entries = first.map((point) => {
    const entry = button(nameAndId(point), () => {
      update({ search: "" });
      reveal(point.id);
    });
    entry.append(html("span", { class: "quiet" }, partnerInWords(point)));
    return html("li", {}, entry);
  });
  const rest = found.length ? `${figure(found.length - first.length)} more are in the list of pairs.` : "No point has this id or name.";
  if (!found.length || found.length > first.length) entries.push(html("li", { class: "quiet" }, rest));
  list.replaceChildren(...entries);
}

watch(["search", "scene"], ({ search }) => {
  if (field.value !== search) field.value = search;
  showFound();
});
on("search", "input", () => update({ search: field.value }));
field.parentElement.addEventListener("keydown", (event) => {
  const stops = [field, ...(list.hidden ? [] : list.querySelectorAll("button"))];
  const move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (move) stops[stops.indexOf(event.target) + move]?.focus();
  else if (event.key === "Enter" && event.target === field) stops[1]?.click();
  else return;
  event.preventDefault();
});
