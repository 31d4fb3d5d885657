// The list of pairs. Only the rows in view exist, so it can be of any length.

import { button, byId, html, on, say } from "../common/dom.js";
import { clamp } from "../common/numbers.js";
import { amount, counted, nameAndId, nameOf } from "../common/words.js";
import { state, watch } from "../work/state.js";
import { matcher, reveal } from "./search.js";

const ROW = 34; // pixels, as in the style sheet
const SHOWN = 10;
const MOST_HEIGHT = 8e6; // browsers cap an element's height
const RANKS = { new: 0, broken: 1, removed: 2, waiting: 3, refused: 4 };
const scroller = byId("scroller");
const collator = new Intl.Collator("en", { numeric: true });
const rank = ({ status, locked }) => RANKS[status] ?? (locked ? 5 : 6);
const ORDERS = {
  changes: (p, q) => rank(p) - rank(q),
  cost: (p, q) => (q.cost ?? -Number.MAX_VALUE) - (p.cost ?? -Number.MAX_VALUE),
  name: (p, q) => collator.compare(nameOf(p.a ?? p.b), nameOf(q.a ?? q.b)),
};
let rows = [];

// The elements stay and their contents change, so that scrolling never takes the focus away.
const slots = Array.from({ length: SHOWN }, () => {
  const slot = { row: null };
  slot.ends = ["a", "b"].map((end) => button("", () => reveal(slot.row[end].id), { class: "link" }));
  slot.element = html("tr", { hidden: "" }, ...slot.ends.map((end) => html("td", {}, end)), html("td"), html("td"));
  return slot;
});
byId("pairs").append(...slots.map(({ element }) => element));

function fillSlots() {
  const spare = Math.max(rows.length - SHOWN, 0);
  const share = scroller.scrollTop / Math.max(scroller.scrollHeight - scroller.clientHeight, 1);
  const first = Math.round(clamp(share, 0, 1) * spare);
  slots.forEach((slot, at) => {
    const row = (slot.row = rows[first + at]);
    const { element, ends } = slot;
    element.hidden = !row;
    [row?.a, row?.b].forEach((point, end) => {
      const words = point ? nameAndId(point) : "";
      Object.assign(ends[end], { hidden: !point, textContent: words, title: words });
    });
    element.cells[2].textContent = row?.locked ? "locked" : row?.status ?? "";
    element.cells[3].textContent = row?.cost === undefined ? "" : amount(row.cost, state.scene.form);
    element.dataset.status = row?.status ?? "";
    element.setAttribute("aria-rowindex", first + at + 2);
  });
}

function rowsOf({ base, pairs, broken, refused, unpaired, departures, formerPairOf }) {
  const endOf = ({ side }) => (base.sides.length === 2 && side === base.sides[1] ? "b" : "a");
  const alone = (points, status) => points.map((point) => ({ [endOf(point)]: point, status }));
  const neverPaired = [...departures.values()].filter(({ id }) => !formerPairOf.has(id));
  return [...pairs, ...broken, ...refused, ...alone(unpaired, "waiting"), ...alone(neverPaired, "removed")];
}

function showRows() {
  const { scene, search } = state;
  const all = scene ? rowsOf(scene) : [];
  const matches = matcher(search);
  rows = (search ? all.filter(({ a, b }) => (a && matches(a)) || (b && matches(b))) : all).sort(ORDERS[byId("order").value]);
  const sides = scene?.base.sides.length === 2 ? scene.base.sides : ["Point", "Partner"];
  say("first-side", sides[0]);
  say("second-side", sides[1]);
  say("rows-shown", search ? `${counted(rows.length, "row")} with “${search}”` : counted(rows.length, "row"));
  byId("table").setAttribute("aria-rowcount", rows.length + 1);
  byId("runway").style.height = `${Math.min((rows.length + 1) * ROW, MOST_HEIGHT)}px`;
  fillSlots();
}

const toTop = () => scroller.scrollTo(0, 0);

watch(["search", "reply"], toTop);
watch(["search", "scene"], showRows);
on("order", "change", toTop);
on("order", "change", showRows);
on("scroller", "scroll", fillSlots);
