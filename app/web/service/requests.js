// The requests that open, read and change a piece of work, be it in a session or in a plan.

export const XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";

export const planRoute = (name) => `plans/${encodeURIComponent(name)}`;

// Stage 1 for a source, which has `points`, or a `file` with its `type` and `options`.
export function opening({ source, rules }, extra = {}) {
  const { strategy, k, ...limits } = rules;
  const choice = { known_k: { k }, optimum: { k: 0 } }[strategy] ?? (strategy ? { strategy } : {});
  const options = { ...choice, ...limits, allow_unpaired: true, ...extra };
  const { file, type, points } = source;
  if (file) return { route: "stage1", file, type, query: { ...source.options, ...options } };
  return { route: "stage1", json: { ...options, points } };
}

export const reading = (work, query) =>
  ({ route: work.plan ? planRoute(work.plan) : `sessions/${work.sessionId}`, query });

export const changesAfter = (plan, after, limit) => ({ route: `${planRoute(plan)}/changes`, query: { after, limit } });

function limitField({ kind, cap, price, percent }) {
  if (kind === "price") return { change_cost: price };
  if (kind === "ratio") return { max_ratio: 1 + percent / 100 };
  return cap === null ? {} : { max_recourse: cap };
}

// A step is {draft, limit, locks}. A plan keeps its locks, so it is told what the draft does to
// them. A session forgets them at a commit, so it is told all that are to hold.
export function change(work, { draft, limit, locks }, { commit = false, version, ...extra } = {}) {
  const { arrivals, departures, moves } = draft;
  const lists = work.plan ? draft : { arrivals, departures, moves, ...locks };
  const json = {
    ...Object.fromEntries(Object.entries(lists).filter(([, list]) => list.length)),
    ...limitField(limit),
    allow_unpaired: true,
    ...extra,
  };
  if (work.plan) return { route: `${planRoute(work.plan)}/changes`, version, json: { ...json, dry_run: !commit } };
  return { route: "stage2", json: { session_id: work.sessionId, ...json, commit } };
}
