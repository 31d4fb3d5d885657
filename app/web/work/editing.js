// Editing the draft, asking what the service would make of it, and committing that.

import { counted } from "../common/words.js";
import { ask } from "../service/http.js";
import { change } from "../service/requests.js";
import { NO_EDITS, isEmpty } from "./draft.js";
import { read, release } from "./home.js";
import { draft, run, state, step, update, watch } from "./state.js";

const CHART = { least: 30, most: 200, seconds: 10 }; // how far, and how long, the frontier is traced
const NO_REPLY = { reply: null, isStale: false, frontier: null };

export const isOutdated = ({ code }) => code === "session_not_found" || code === "version_conflict";

export const question = (extra) => change(state.work, step(), { version: state.base.version, ...extra });

const wantsReply = () => !isEmpty(draft()) || state.work.improve;

// Read the work from the service and show it.
export async function show(work, signal, patch = {}) {
  const found = await read(work, signal);
  update({ ...found, ...NO_REPLY, spotlight: null, errand: null, frozen: false, trouble: "", ...patch });
  warnIfPairsDiffer(work.commits?.at(-1)?.cost);
}

// Commits that are made again give the same pairs, unless a time limit or another release interferes.
export function warnIfPairsDiffer(cost) {
  if (cost === undefined || Math.abs(state.base.cost - cost) <= 1e-9 * Math.abs(cost)) return;
  update({ note: "Your commits were made again, and gave other pairs than before. Check them." });
}

// Take in what others have committed to the plan. The draft stays, as far as it still applies.
async function catchUp(signal) {
  const known = state.base.version;
  await show(state.work, signal);
  const news = state.history.filter(({ version }) => version > known);
  if (!news.length) return;
  const pairs = news.reduce((sum, { added }) => sum + added.length, 0);
  update({ spotlight: news.at(-1), note: `Someone else changed this plan: version ${state.base.version} has ${counted(pairs, "new pair")}.` });
}

export async function answer(signal) {
  if (!wantsReply()) return update(NO_REPLY);
  try {
    update({ reply: await ask(question(), signal), isStale: false });
  } catch (error) {
    signal.throwIfAborted();
    update(NO_REPLY);
    if (!isOutdated(error)) throw error;
    await catchUp(signal);
    if (!wantsReply()) return;
    update({ reply: await ask(question(), signal), isStale: false });
  }
  traceFrontier(signal).catch(() => signal.aborted || update({ frontier: null })); // the reply stands without it
}

export const refresh = () => run("Updating…", async (signal) => {
  await catchUp(signal);
  await answer(signal);
});

async function traceFrontier(signal) {
  const { reply, base, frontier } = state;
  const most = Math.max(reply.recourse_budget ?? 0, reply.recourse, Math.min(reply.optimal_recourse, CHART.least));
  if (frontier?.draft === draft() && frontier.most >= most) return;
  if (most > CHART.most) return update({ frontier: null });
  const capped = { ...step(), limit: { kind: "cap", cap: most } };
  const options = { version: base.version, frontier: true, include_matching: false, time_limit: CHART.seconds };
  const traced = await ask(change(state.work, capped, options), signal);
  update({ frontier: { draft: draft(), most, entries: traced.frontier } });
}

function revise(patch) {
  if (!state.base || state.frozen) return;
  update({ work: { ...state.work, ...patch }, isStale: true, spotlight: null, errand: null, note: "" });
  run("Pairing…", answer);
}

// Another task, such as reading a file, may have displaced the question.
watch(["busy", "failure"], ({ busy, failure, isStale, base }) => {
  if (base && isStale && !busy && !failure) run("Pairing…", answer);
});

// `edit` takes the draft and gives the next one.
export const apply = (edit) => state.base && revise({ drafts: [...state.work.drafts, edit(draft())] });
export const undo = () => state.base && revise({ drafts: state.work.drafts.slice(0, -1), improve: false });
export const setLimit = (patch) => revise({ limit: { ...state.work.limit, ...patch }, improve: isEmpty(draft()) });

// This is an edit too, so that Undo brings the draft back.
export const discard = () => revise({ drafts: [...state.work.drafts, NO_EDITS], improve: false });

// A plan keeps its own history. For a session the page does, and can build it again from that.
function afterCommit(work, taken, { session_id, added, removed, recourse, cost, optimal_cost, ratio }) {
  const next = { ...work, drafts: [], improve: false };
  if (work.plan) return next;
  const when = { version: work.commits.length + 2, at: new Date().toISOString() };
  const entry = { ...taken.draft, ...when, step: taken, added, removed, recourse, cost, optimal_cost, ratio };
  return { ...next, sessionId: session_id, commits: [...work.commits, entry] };
}

// Trying again is safe: a session stays as it was, and a plan refuses a second write to one version.
export const commit = () => run("Committing…", async (signal) => {
  const { work } = state;
  try {
    const done = await ask(question({ commit: true, include_matching: false }), signal);
    await show(afterCommit(work, step(), done), signal, { note: "" });
    release(work.sessionId);
  } catch (error) {
    if (!isOutdated(error)) throw error;
    await catchUp(signal);
    update({ note: `${state.note} Check the result, and commit again.` });
    await answer(signal);
  }
}, { frozen: true });
