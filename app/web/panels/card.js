// The card for the selected point or spot: what it is, and what can be done with it.

import { button, byId, html } from "../common/dom.js";
import { nameAndId, nameOf } from "../common/words.js";
import { partnerInWords } from "../map/picking.js";
import { placeInWords } from "../map/places.js";
import { map, pixelSize, view } from "../map/view.js";
import { arrive, lift, lock, putBack, refuse, remove } from "../work/draft.js";
import { apply } from "../work/editing.js";
import { otherEnd } from "../work/scene.js";
import { state, step, update, watch } from "../work/state.js";

const card = byId("card");
const line = (words) => html("p", { class: "quiet" }, words);
const edit = (words, change) => button(words, () => apply(change));
const home = () => byId(state.scene?.form ? "map" : "scroller");

function begin(errand) {
  update({ errand });
  home().focus();
}

function close() {
  update(state.errand ? { errand: null } : { selection: null });
}

function pointActions({ id }, { scene, base }) {
  if (scene.departures.has(id)) return [edit("Put back", (draft) => putBack(draft, id))];
  const pair = scene.pairOf.get(id);
  const ends = pair && [pair.a.id, pair.b.id];
  const lockedWith = step().locks.pinned.find((other) => other.includes(id));
  const actions = [];
  if (lockedWith) actions.push(edit("Unlock pair", (draft) => lift(draft, base.locks, "pinned", lockedWith)));
  else if (pair) actions.push(edit("Lock pair", (draft) => lock(draft, base.locks, ends)));
  if (pair) actions.push(edit("Refuse pair", (draft) => refuse(draft, base.locks, ends)));
  actions.push(button("Pair with…", () => begin("pair")));
  if (scene.form) actions.push(button("Move", () => begin("move")));
  if (scene.moves.some(({ b }) => b.id === id)) actions.push(edit("Put back", (draft) => putBack(draft, id)));
  actions.push(edit("Remove", (draft) => remove(draft, id)));
  for (const refused of scene.refused.filter(({ a, b }) => a.id === id || b.id === id)) {
    const allow = (draft) => lift(draft, base.locks, "forbidden", [refused.a.id, refused.b.id]);
    actions.push(edit(`Allow ${nameOf(otherEnd(refused, id))} again`, allow));
  }
  return actions;
}

function aboutPoint(point) {
  const { scene, errand } = state;
  const title = nameAndId(point);
  if (errand) {
    const words = errand === "move" ? "Click its new place." : "Click or find its partner. The two are then locked.";
    return { title, lines: [html("p", {}, words)], actions: [button("Cancel", close)] };
  }
  const former = scene.formerPairOf.get(point.id);
  const facts = [point.side, point.group, point.window?.map((end) => end ?? "open").join(" to "), placeInWords(point)];
  const lines = [html("p", {}, partnerInWords(point))];
  if (former) lines.push(line(`Was with ${nameOf(otherEnd(former, point.id))}`));
  lines.push(line(facts.filter((fact) => fact !== undefined && fact !== "").join(" · ")));
  return { title, lines, actions: pointActions(point, state) };
}

function aboutPlace(place) {
  const { sides, groups, points } = state.base;
  const name = html("input", { placeholder: "Name (optional)", "aria-label": "Name of the arrival", maxlength: 256 });
  const group = html("select", { "aria-label": "Group" }, ...groups.map((label) => html("option", {}, String(label))));
  const add = (side) => button(`Add ${side ?? "a point"} here`, () => {
    const point = { ...place, side, group: groups[group.selectedIndex], name: name.value.trim() || undefined };
    apply((draft) => arrive(draft, points, [point]));
    update({ selection: null });
  });
  return {
    title: placeInWords(place),
    lines: [html("div", { class: "row" }, name, ...(groups.length ? [group] : []))],
    actions: (sides.length ? sides : [undefined]).map(add),
  };
}

let shownPlace = null;

function showCard({ selection, scene, errand }) {
  if (selection?.place && selection.place === shownPlace && scene) return; // a name may be half typed
  shownPlace = selection?.place;
  const point = scene?.points.get(selection?.id);
  const focused = [...card.querySelectorAll("button")].indexOf(document.activeElement);
  card.hidden = !scene || !(point || selection?.place);
  byId("map").dataset.errand = errand ?? "";
  if (card.hidden) {
    card.replaceChildren();
    if (focused >= 0) home().focus({ preventScroll: true });
    return;
  }
  const { title, lines, actions } = point ? aboutPoint(point) : aboutPlace(selection.place);
  const shut = button("×", () => update({ selection: null, errand: null }), { class: "shut", "aria-label": "Close" });
  card.replaceChildren(html("h2", {}, title), ...lines, html("div", { class: "row" }, ...actions), shut);
  actions[Math.min(focused, actions.length - 1)]?.focus({ preventScroll: true });
  // The card lies over the map, on the side where the selection is not.
  const spot = view.layout?.spot(point ?? selection.place);
  card.classList.toggle("left", Boolean(spot) && spot[0] > map.getCenter().lng + 40 * pixelSize());
}

watch(["selection", "scene", "errand"], showCard);
addEventListener("keydown", ({ key }) => key === "Escape" && !document.querySelector("dialog[open]") && close());
