// Following a plan: asking every few seconds whether someone else has committed to it.

import { ask } from "../service/http.js";
import { changesAfter } from "../service/requests.js";
import { refresh } from "./editing.js";
import { state, update } from "./state.js";

const EVERY = 2000;
const PATIENCE = 15000;

async function look() {
  const { work, base, busy } = state;
  if (!work?.plan || !base || busy || document.hidden) return;
  let [isBehind, trouble] = [false, ""];
  try {
    const { version, created_at } = await ask(changesAfter(work.plan, base.version, 1), AbortSignal.timeout(PATIENCE));
    isBehind = version !== base.version || created_at !== base.created_at; // the name may have been used anew
  } catch (error) {
    if (error.code === "history_gone") isBehind = true;
    else if (error.code === "plan_not_found") trouble = "This plan has been deleted, or has expired.";
    else trouble = "The plan cannot be reached, so these pairs may be out of date. Still trying.";
  }
  if (state.base !== base || state.busy) return;
  update({ trouble });
  if (isBehind) await refresh();
}

export async function follow() {
  await look();
  setTimeout(follow, EVERY);
}
