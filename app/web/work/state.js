// What the page knows, who watches it, and the one task at a time that may change it.

import { NO_EDITS, locksAfter } from "./draft.js";
import { sceneOf } from "./scene.js";

export const state = {
  settings: null, // the background map
  // What a reload restores: `drafts` (one for each edit, the latest last), `limit`, `improve` (ask
  // although nothing is edited), and either `plan` or `source`, `rules`, `sessionId` and `commits`.
  work: null,
  base: null, // the committed pairs and their points
  reply: null, // the service's answer to the draft
  isStale: false, // the draft or the limit has changed since `reply`
  frontier: null, // {draft, most, entries}: the cost at each cap up to `most`
  history: [], // the commits, oldest first
  spotlight: null, // the commit whose new pairs are marked
  scene: null, // all of the above, joined for showing
  selection: null, // {id} of a point, or {place} of an empty spot
  errand: null, // what the next click does with the selected point: "move" or "pair"
  search: "",
  busy: "", // what the task is doing, in words
  frozen: false, // the task replaces `base`, so no edit is taken
  failure: null, // {error, retry}
  note: "",
  trouble: "", // why a plan cannot be followed
};

const watchers = [];
let pending = new AbortController();

export const watch = (keys, react) => watchers.push({ keys, react });

export function update(patch) {
  const changed = Object.keys(patch).filter((key) => patch[key] !== state[key]);
  Object.assign(state, patch);
  if (["work", "base", "reply", "spotlight"].some((key) => changed.includes(key))) {
    state.scene = state.base && sceneOf(state.base, step(), state.reply, state.spotlight);
    changed.push("scene");
  }
  for (const { keys, react } of watchers) {
    if (keys.some((key) => changed.includes(key))) react(state);
  }
}

export const draft = () => state.work.drafts.at(-1) ?? NO_EDITS;

// All that decides the next reply.
export const step = () =>
  ({ draft: draft(), limit: state.work.limit, locks: locksAfter(state.base.locks, draft()) });

// Run `task` in place of any earlier one, whose answer is no longer wanted.
export async function run(busy, task, { frozen = false } = {}) {
  pending.abort();
  const { signal } = (pending = new AbortController());
  update({ busy, frozen, failure: null });
  let failure = null;
  try {
    await task(signal);
  } catch (error) {
    failure = { error, retry: () => run(busy, task, { frozen }) };
  }
  if (!signal.aborted) update({ busy: "", frozen: false, failure });
}

// Run `task` beside the other, since it changes no pairs.
export async function aside(task) {
  try {
    await task();
  } catch (error) {
    const retry = () => {
      update({ failure: null });
      aside(task);
    };
    update({ failure: { error, retry } });
  }
}
