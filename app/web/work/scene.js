// The committed pairs, the draft and the reply, joined into what the map and the lists show.

import { formOf } from "../map/places.js";

// The service's account of a session or a plan, with its points by id.
export function baseOf(answer, locks) {
  const values = (field) => [...new Set(answer.points.map((point) => point[field]))]
    .filter((value) => value !== undefined && value !== null);
  return {
    ...answer,
    points: new Map(answer.points.map((point) => [point.id, point])),
    form: formOf(answer.points[0]),
    sides: values("side").sort(),
    groups: values("group").sort(),
    locks,
  };
}

function partners(pairs) {
  const found = new Map();
  for (const pair of pairs) found.set(pair.a.id, pair).set(pair.b.id, pair);
  return found;
}

export const otherEnd = (pair, id) => (pair.a.id === id ? pair.b : pair.a);

// While a reply is awaited, `reply` is the last one, and may name points that are gone.
export function sceneOf(base, { draft, locks }, reply, spotlight) {
  const points = new Map(base.points);
  for (const point of draft.arrivals) points.set(point.id, point);
  for (const move of draft.moves) points.set(move.id, { ...points.get(move.id), ...move });

  // With two sides, the same side always comes first.
  const join = (pairs, statusOf) => pairs.flatMap((pair) => {
    const [a, b] = [points.get(pair.a), points.get(pair.b)];
    if (!a || !b) return [];
    return [{ ...(base.sides.indexOf(a.side) > base.sides.indexOf(b.side) ? { a: b, b: a } : { a, b }), cost: pair.cost, status: statusOf(pair) }];
  });
  const fresh = new Map((reply ?? spotlight)?.added.flatMap(({ a, b }) => [[a, b], [b, a]]));
  const locked = new Map(locks.pinned.flatMap(([a, b]) => [[a, b], [b, a]]));
  const result = reply ?? base;
  const pairs = join(result.matching, ({ a, b }) => (fresh.get(a) === b ? "new" : fresh.size || reply ? "kept" : "paired"));
  for (const pair of pairs) pair.locked = locked.get(pair.a.id) === pair.b.id;
  const broken = join((reply ?? spotlight)?.removed ?? [], () => "broken");
  const find = (ids) => ids.map((id) => points.get(id)).filter(Boolean);
  return {
    base,
    form: base.form ?? formOf(draft.arrivals[0]),
    points,
    pairs,
    broken,
    refused: join(locks.forbidden.map(([a, b]) => ({ a, b })), () => "refused"),
    pairOf: partners(pairs),
    formerPairOf: partners(broken),
    unpaired: find(result.unpaired),
    arrivals: draft.arrivals,
    departures: new Map(find(draft.departures).map((point) => [point.id, point])),
    moves: draft.moves.map(({ id }) => ({ a: base.points.get(id), b: points.get(id) })),
  };
}

// The points that the draft or the reply touches.
export function changedPoints({ pairs, broken, arrivals, departures, moves }) {
  const changed = [...pairs.filter(({ status }) => status === "new"), ...broken];
  const edited = [...arrivals, ...departures.values(), ...moves.map(({ b }) => b)];
  return [...new Set([...edited, ...changed.flatMap(({ a, b }) => [a, b])])];
}
