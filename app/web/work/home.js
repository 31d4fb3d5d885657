// Where work lives on the service: reading its session or plan, and building either from its commits.

import { ask, send } from "../service/http.js";
import { change, changesAfter, opening, planRoute, reading } from "../service/requests.js";
import { NO_LOCKS, rebased } from "./draft.js";
import { baseOf } from "./scene.js";

const BRIEF = { include_matching: false };
const RECENT = 20; // versions of a plan's history that are fetched at once

// Sessions fill the store until they expire, so give back each one that is done with.
export function release(sessionId) {
  if (sessionId) send({ route: `sessions/${sessionId}`, method: "DELETE" }).catch(() => {});
}

// A new session for the work's source, with its commits made again.
export async function newSession(work, signal) {
  const { session_id, read_as, warnings, skipped } = await ask(opening(work, BRIEF), signal);
  let sessionId = session_id;
  for (const { step } of work.commits) {
    const answer = await ask(change({ sessionId }, step, { commit: true, ...BRIEF }), signal);
    release(sessionId);
    sessionId = answer.session_id;
  }
  return { ...work, sessionId, opened: { read_as, warnings, skipped } };
}

// The same as a plan. If a commit fails, no half of a plan is left behind.
export async function newPlan(work, plan, signal) {
  await ask({ ...opening(work, BRIEF), route: planRoute(plan), method: "PUT" }, signal);
  try {
    for (const { step } of work.commits) await ask(change({ plan }, step, { commit: true, ...BRIEF }), signal);
  } catch (error) {
    await send({ route: planRoute(plan), method: "DELETE" }).catch(() => {});
    throw error;
  }
}

// The commits that led up to a version of a plan: the last few, or as many as the service still has.
export async function commitsUpTo(plan, version, signal) {
  for (let count = Math.min(RECENT, version - 1); count > 0; count >>= 1) {
    try {
      return (await ask(changesAfter(plan, version - count, count), signal)).changes;
    } catch (error) {
      if (error.code !== "history_gone") throw error;
    }
  }
  return [];
}

async function readPlan(work, signal) {
  const answer = await ask(reading(work, { include_points: true }), signal);
  const base = baseOf(answer, { pinned: answer.pinned, forbidden: answer.forbidden });
  return {
    work: { ...work, drafts: work.drafts.map((draft) => rebased(draft, base)) },
    base,
    history: await commitsUpTo(work.plan, base.version, signal),
  };
}

async function readSession(work, signal) {
  const answer = await ask(reading(work, { include_points: true }), signal);
  const last = work.commits.at(-1);
  const locks = last?.step.locks ?? NO_LOCKS;
  // The session knows nothing of the locks, so its own optimum and guarantee would ignore them.
  const isLocked = locks.pinned.length || locks.forbidden.length;
  const figures = isLocked ? { optimal_cost: last.optimal_cost, ratio: last.ratio, guarantee: null } : {};
  return { work, base: baseOf({ ...answer, ...figures }, locks), history: work.commits };
}

// Gives {work, base, history}. A session that has expired, or that a restart lost, is built again.
export async function read(work, signal) {
  if (work.plan) return readPlan(work, signal);
  try {
    if (work.sessionId) return await readSession(work, signal);
  } catch (error) {
    if (error.code !== "session_not_found") throw error;
  }
  return readSession(await newSession(work, signal), signal);
}
