// What lies at a spot of the map, and what a click there means, by mouse, finger or keyboard.

import { amount, nameAndId, nameOf } from "../common/words.js";
import { lock, move } from "../work/draft.js";
import { apply } from "../work/editing.js";
import { otherEnd } from "../work/scene.js";
import { state, update, watch } from "../work/state.js";
import { pixelSize, placeAt, sign, view } from "./view.js";

// The dots within `reach` pixels of a spot, the nearest first.
export function dotsNear([x, y], reach) {
  const most = reach * pixelSize();
  const found = [];
  for (const dot of view.figure?.dots.values() ?? []) {
    if (Math.abs(dot.spot[0] - x) > most) continue;
    const away = Math.hypot(dot.spot[0] - x, dot.spot[1] - y);
    if (away <= most) found.push({ ...dot, away });
  }
  return found.sort((p, q) => p.away - q.away);
}

export function partnerInWords({ id }) {
  const { scene } = state;
  const pair = scene.pairOf.get(id);
  if (scene.departures.has(id)) return "Removed";
  if (!pair) return "Waiting for a partner";
  return `${pair.locked ? "Locked" : "Paired"} with ${nameOf(otherEnd(pair, id))}, ${amount(pair.cost, scene.form)}`;
}

export const pointInWords = (point) => [nameAndId(point), partnerInWords(point)];

export const moveTo = (point, spot) => apply((draft) => move(draft, point.id, placeAt(spot, point)));

// Select a point; or, if a partner is being chosen for the selected one, lock the two together.
export function choose(id) {
  const { errand, selection, base, scene } = state;
  if (errand === "pair" && id !== selection.id && !scene.departures.has(id)) apply((draft) => lock(draft, base.locks, [selection.id, id]));
  else update({ selection: { id }, errand: null });
}

export function clickAt(spot, reach) {
  if (!view.figure || !state.scene) return;
  const { errand, selection, scene } = state;
  if (errand === "move") return moveTo(scene.points.get(selection.id), spot);
  const near = dotsNear(spot, reach);
  // Of several points in one place, each click takes the next.
  const ids = near.filter(({ away }) => away === near[0].away).map(({ point }) => point.id);
  if (ids.length) choose(ids[(ids.indexOf(selection?.id) + 1) % ids.length]);
  else if (!errand) update({ selection: { place: placeAt(spot) } });
}

const ring = sign("ring");
watch(["selection", "scene"], ({ selection }) => {
  if (selection?.place) ring(view.layout?.spot(selection.place));
  else ring(view.figure?.dots.get(selection?.id)?.spot);
});
