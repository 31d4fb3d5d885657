// A draft: the edits that are not yet committed, under the API's names. Each function gives a new one.

export const NO_EDITS = { arrivals: [], departures: [], moves: [], pinned: [], forbidden: [], unpin: [], allow: [] };
export const NO_LOCKS = { pinned: [], forbidden: [] };
const LIFTED_BY = { pinned: "unpin", forbidden: "allow" };

export const isEmpty = (draft) => Object.values(draft).every((list) => !list.length);

export const hasPair = (pairs, [a, b]) => pairs.some((pair) => pair.includes(a) && pair.includes(b));
const withoutPairs = (pairs, unwanted) => pairs.filter((pair) => !hasPair(unwanted, pair));

// The locked and the refused pairs that hold once the draft is applied.
export function locksAfter(locks, draft) {
  const stays = (pair) => !pair.some((id) => draft.departures.includes(id));
  const after = (kind) => [...withoutPairs(locks[kind], draft[LIFTED_BY[kind]]), ...draft[kind]].filter(stays);
  return { pinned: after("pinned"), forbidden: after("forbidden") };
}

// `kind` is "pinned" or "forbidden". The draft lists only what differs from `locks`.
function setLock(draft, locks, kind, pair, wanted) {
  const lift = LIFTED_BY[kind];
  const next = { ...draft, [kind]: withoutPairs(draft[kind], [pair]), [lift]: withoutPairs(draft[lift], [pair]) };
  if (wanted !== hasPair(locks[kind], pair)) next[wanted ? kind : lift].push(pair);
  return next;
}

export const lift = (draft, locks, kind, pair) => setLock(draft, locks, kind, pair, false);

export const refuse = (draft, locks, pair) =>
  setLock(lift(draft, locks, "pinned", pair), locks, "forbidden", pair, true);

// A point has one partner, so its other lock gives way.
export function lock(draft, locks, pair) {
  let next = lift(draft, locks, "forbidden", pair);
  for (const other of locksAfter(locks, draft).pinned) {
    if (other.some((id) => pair.includes(id))) next = lift(next, locks, "pinned", other);
  }
  return setLock(next, locks, "pinned", pair, true);
}

// Points that have no id are given one that is free.
export function arrive(draft, present, points) {
  const taken = new Set([...draft.arrivals, ...points].map(({ id }) => id));
  let count = 0;
  function freeId({ side }) {
    let id;
    do id = `new ${side === undefined ? "" : `${side} `}${++count}`;
    while (taken.has(id) || present.has(id));
    return id;
  }
  const named = points.map((point) => ({ ...point, id: point.id ?? freeId(point) }));
  return { ...draft, arrivals: [...draft.arrivals, ...named] };
}

const isArrival = (draft, id) => draft.arrivals.some((point) => point.id === id);

export function move(draft, id, place) {
  if (isArrival(draft, id)) {
    return { ...draft, arrivals: draft.arrivals.map((point) => (point.id === id ? { ...point, ...place } : point)) };
  }
  return { ...draft, moves: [...draft.moves.filter((point) => point.id !== id), { id, ...place }] };
}

// Without the edits that name a point for which `keeps` is false.
function keeping(draft, keeps) {
  const idsOf = (entry) => (Array.isArray(entry) ? entry : [entry.id ?? entry]);
  return Object.fromEntries(
    Object.entries(draft).map(([field, list]) => [field, list.filter((entry) => idsOf(entry).every(keeps))]),
  );
}

// An arrival is withdrawn, and any other point departs.
export function remove(draft, id) {
  const next = keeping(draft, (other) => other !== id);
  return isArrival(draft, id) ? next : { ...next, departures: [...next.departures, id] };
}

// A point that was removed or moved is as it was.
export const putBack = (draft, id) => ({
  ...draft,
  departures: draft.departures.filter((other) => other !== id),
  moves: draft.moves.filter((point) => point.id !== id),
});

// The draft on a newer version of a plan. Edits to points that have left are dropped, as are those
// that the plan already has. An arrival whose id another point has taken gets a new one.
export function rebased(draft, { points, locks }) {
  const isThere = (arrival) => ["lat", "lon", "x", "y", "time", "side"]
    .every((field) => arrival[field] === points.get(arrival.id)[field]);
  const clashing = draft.arrivals.filter(({ id }) => points.has(id));
  const displaced = clashing.filter((arrival) => !isThere(arrival));
  const known = (id) => (points.has(id) ? !displaced.some((point) => point.id === id) : isArrival(draft, id));
  const next = keeping(draft, known);
  next.arrivals = next.arrivals.filter((arrival) => !clashing.includes(arrival));
  for (const [kind, lifted] of Object.entries(LIFTED_BY)) {
    next[kind] = withoutPairs(next[kind], locks[kind]);
    next[lifted] = next[lifted].filter((pair) => hasPair(locks[kind], pair));
  }
  return arrive(next, points, displaced.map((point) => ({ ...point, id: undefined })));
}
