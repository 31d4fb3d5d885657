// The commits so far, newest first. Opening one lists its pairs and marks them on the map.

import { byId, html, on } from "../common/dom.js";
import { amount, counted, editsInWords, figure, nameOf } from "../common/words.js";
import { commitsUpTo } from "../work/home.js";
import { aside, state, update, watch } from "../work/state.js";

const MOST_PAIRS = 100;
const when = new Intl.DateTimeFormat("en-GB", { day: "numeric", month: "short", hour: "2-digit", minute: "2-digit" });

function pairLines(pairs, status) {
  const name = (id) => nameOf(state.base.points.get(id) ?? { id });
  const lines = pairs.slice(0, MOST_PAIRS).map(({ a, b }) => `${status}: ${name(a)} ↔ ${name(b)}`);
  if (pairs.length > MOST_PAIRS) lines.push(`and ${figure(pairs.length - MOST_PAIRS)} more`);
  return lines.map((words) => html("li", { "data-status": status }, words));
}

function entry(commit) {
  const { version, at, recourse, cost, added, removed } = commit;
  const summary = html(
    "summary", {},
    `Version ${version}: ${editsInWords(commit) || "pairs or locks changed"}`,
    html("span", { class: "quiet" }, `${when.format(new Date(at))} · ${counted(recourse, "pair")} broken · total ${amount(cost, state.base.form)}`),
  );
  const pairs = html("ul");
  const details = html("details", { name: "commit" }, summary, pairs);
  details.addEventListener("toggle", () => {
    pairs.replaceChildren(...pairLines(added, "new"), ...pairLines(removed, "broken"));
    if (details.open || state.spotlight === commit) update({ spotlight: details.open ? commit : null });
  });
  return html("li", {}, details);
}

const oldest = () => state.history[0]?.version ?? (state.base?.version ?? 1) + 1;

watch(["history", "base"], ({ history, base, work }) => {
  const entries = history.toReversed().map(entry);
  if (base && oldest() === 2) entries.push(html("li", { class: "quiet" }, "Version 1: the first pairs"));
  byId("history").replaceChildren(...entries);
  byId("earlier").hidden = !base || oldest() === 2;
  byId("save-open").hidden = !base || Boolean(work.plan);
});

on("earlier", "click", () => aside(async () => {
  const { work, history } = state;
  const commits = await commitsUpTo(work.plan, oldest() - 1);
  if (history !== state.history) return;
  if (commits.length) update({ history: [...commits, ...history] });
  else update({ note: "The service keeps no earlier versions of this plan." });
}));
