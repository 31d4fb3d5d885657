// Which work is open. The address names a plan; without one, it is this tab's own work.

import { Refusal, ask } from "../service/http.js";
import { isEmpty } from "./draft.js";
import { answer, show, warnIfPairsDiffer } from "./editing.js";
import { EXAMPLES } from "./examples.js";
import { newPlan, release } from "./home.js";
import { keep, recall } from "./saved.js";
import { draft, run, state, update, watch } from "./state.js";

const UNEDITED = { drafts: [], improve: false, limit: { kind: "cap", cap: null, price: null, percent: 5 } };
const CLEARED = { selection: null, errand: null, search: "", note: "" };
let keptSource = null;

export const planAddress = (name) => `#${new URLSearchParams({ plan: name })}`;
const planInAddress = () => new URLSearchParams(location.hash.slice(1)).get("plan");
const workOn = (source) => ({ ...UNEDITED, source, rules: {}, commits: [] });

export function checkPlanName(name) {
  if (/^(?!\.+$)[\w.-]{1,128}$/.test(name)) return;
  throw new Refusal("A plan's name is made of letters, digits, dots, dashes and underscores.", "invalid_request");
}

// A file can be large, so it is not written again with every edit.
async function save({ work }) {
  if (!work) return;
  const { source, ...rest } = work;
  const entries = work.plan ? { [`plan ${work.plan}`]: work } : { work: rest };
  if (source && source !== keptSource) entries.source = source;
  if (await keep(entries)) keptSource = source ?? keptSource;
  else update({ note: "This browser does not let the page store your work, so a reload would lose it." });
}

async function recalled(plan) {
  if (plan) return await recall(`plan ${plan}`) ?? { ...UNEDITED, plan };
  const [work, source] = [await recall("work"), await recall("source")];
  keptSource = source;
  return work ? { ...work, source } : workOn(EXAMPLES[0]);
}

export function openAddress() {
  update({ work: null, base: null, reply: null, frontier: null, history: [], trouble: "", ...CLEARED });
  return run("Opening…", async (signal) => {
    const plan = planInAddress();
    if (plan) checkPlanName(plan);
    const settings = await ask({ route: "playground/settings" }, signal);
    update({ settings });
    await show(await recalled(plan), signal);
    await answer(signal);
  }, { frozen: true });
}

// The work that is open stays until the new one has been read, so a bad file loses nothing.
async function replace(work, signal) {
  const old = await recall("work");
  await show(work, signal, CLEARED);
  release(old?.sessionId);
  if (planInAddress()) history.pushState(null, "", location.pathname + location.search);
  await answer(signal);
}

// Whether other points may take the place of this tab's own work.
export async function mayReplace() {
  const { work, source } = { work: await recall("work"), source: await recall("source") };
  const isDear = work?.commits.length || (source?.file && work.drafts.length && !isEmpty(work.drafts.at(-1)));
  return !isDear || confirm(`Your changes to ${source.name} are not saved as a plan. Drop them?`);
}

export const openSource = (source, signal) => replace(workOn(source), signal);

export const openExample = (example) => run("Pairing…", (signal) => openSource(example, signal), { frozen: true });

// The draft stays, so that one change can be compared under several rules.
export const setRules = (rules) =>
  run("Pairing…", (signal) => replace({ ...state.work, rules, sessionId: null }, signal), { frozen: true });

export const saveAsPlan = (plan) => run("Saving…", async (signal) => {
  const { work, base } = state;
  checkPlanName(plan);
  await newPlan(work, plan, signal);
  await show({ ...UNEDITED, plan, drafts: [draft()].filter((edits) => !isEmpty(edits)), limit: work.limit }, signal, {
    note: "Saved. Anyone with this page's address, and the same API key if one is needed, can work on the plan.",
  });
  history.pushState(null, "", planAddress(plan));
  warnIfPairsDiffer(base.cost);
  keep({ work: undefined, source: undefined });
  keptSource = null;
  release(work.sessionId);
  await answer(signal);
}, { frozen: true });

watch(["work"], save);
addEventListener("hashchange", openAddress);
