// The figures, who gets a new partner, the warnings, and the buttons that settle a draft.

import { button, byId, html, on, say } from "../common/dom.js";
import { amount, counted, editsInWords, figure, nameOf } from "../common/words.js";
import { isEmpty } from "../work/draft.js";
import { commit, discard, undo } from "../work/editing.js";
import { otherEnd } from "../work/scene.js";
import { draft, state, watch } from "../work/state.js";
import { changeColumns } from "./columns.js";
import { reveal } from "./search.js";
import { inPageWords } from "./wording.js";

const MOST_CHANGES = 50;
// These only say why there is no guarantee, so they are shown with it.
const VOIDING = ["no_proof", "forbidden_pairs", "pinned_pairs", "more_than_k", "budget_too_small",
  "budget_exceeded", "unpaired_point", "no_finite_factor"];
const PREMIUM = "stage1_premium"; // its message tells a program what to send

const hasNews = ({ reply }) => Boolean(reply) && (!isEmpty(draft()) || reply.added.length + reply.removed.length > 0);

function headline({ base, reply, busy }) {
  if (busy) return busy;
  if (!base) return "No pairs yet";
  const edits = editsInWords(draft());
  if (edits) return `${reply ? "After" : "No answer to"} ${edits}`;
  return hasNews(state) ? "With cheaper pairs" : counted(base.matching.length, "pair");
}

function showFigures({ base, reply, scene }) {
  const result = reply ?? base;
  const cost = (value) => (typeof value === "number" ? amount(value, scene.form) : "–");
  say("ours", reply ? "This change" : "These pairs");
  say("rival", reply ? "From scratch" : "Cheapest");
  byId("broken-row").hidden = !reply;
  say("recourse", reply ? figure(reply.recourse) : "");
  say("optimal-recourse", reply ? figure(reply.optimal_recourse) : "");
  say("cost", cost(result?.cost));
  say("optimal-cost", cost(result?.optimal_cost));
  const excess = typeof result?.ratio === "number" ? Math.max(result.ratio - 1, 0) * 100 : null;
  say("excess", excess === null ? "–" : `${figure(excess < 1e-7 ? 0 : excess, 2)}%`);
  say("waiting", result ? figure(result.unpaired.length) : "–");
}

function showChanges({ scene, reply }) {
  const before = (point) => {
    const pair = scene.formerPairOf.get(point.id);
    return pair ? [`${nameOf(point)} was with ${nameOf(otherEnd(pair, point.id))}`] : [];
  };
  const entry = (points, words, cost = "") => html(
    "li", {},
    button(words, () => reveal(points[0].id), { class: "link" }),
    html("span", {}, cost),
    html("div", { class: "quiet" }, ...points.flatMap(before).map((words) => html("div", {}, words))),
  );
  const fresh = reply ? scene.pairs.filter(({ status }) => status === "new") : [];
  const dropped = reply ? scene.unpaired.filter(({ id }) => scene.formerPairOf.has(id)) : [];
  const entries = [
    ...dropped.slice(0, MOST_CHANGES).map((point) => entry([point], `${nameOf(point)} now waits`)),
    ...fresh.slice(0, MOST_CHANGES).map(({ a, b, cost }) =>
      entry([a, b], `${nameOf(a)} ↔ ${nameOf(b)}`, amount(cost, scene.form))),
  ];
  const rest = fresh.length + dropped.length - entries.length;
  if (rest) entries.push(html("li", { class: "quiet" }, `${figure(rest)} more are in the list of pairs.`));
  byId("changes").replaceChildren(...entries);
}

function guaranteeInWords({ guarantee, strategy }, { rules }) {
  const cost = `the new pairs cost at most ${figure(Math.ceil(guarantee.stage2_factor * 100) / 100)} times the cheapest`;
  if (strategy !== "known_k") {
    return `With the automatic cap, ${cost}, and at most ${counted(guarantee.recourse_factor, "pair")} break for every 2 changes.`;
  }
  if (rules?.strategy === "optimum") return "The cheapest pairs promise nothing once points arrive or leave.";
  return `For as many changes as were expected, ${cost}.`;
}

function showWarnings({ base, reply, work }) {
  const result = reply ?? base;
  const skipped = work?.opened?.skipped ?? [];
  const opened = work?.commits?.length ? [] : work?.opened?.warnings ?? [];
  const all = [...opened, ...(result?.warnings ?? [])];
  const notes = new Set(all.filter(({ code }) => !VOIDING.includes(code) && code !== PREMIUM).map(({ message }) => message));
  if (!reply && opened.some(({ code }) => code === PREMIUM)) {
    notes.add("These pairs cost extra so that later changes need to break few. To avoid that, choose the strategy “Certified” or “Cheapest now”.");
  }
  if (skipped.length) notes.add(`${counted(skipped.length, "point")} skipped. The first: ${skipped[0].reason}`);
  const remedy = (note) => (work.source?.file && /_column|metric=/.test(note)
    ? [" ", button("Choose columns", changeColumns, { class: "link" })]
    : []);
  const entry = (note) => html("li", { class: "warning" }, ...inPageWords(note), ...remedy(note));
  byId("warnings").replaceChildren(...[...notes].map(entry));
  const reasons = result?.warnings.filter(({ code }) => VOIDING.includes(code)).map(({ message }) => message) ?? [];
  const none = `${reasons.join(" ") || "There is none for these pairs."} The figures above are still exact.`;
  byId("guarantee").replaceChildren(...inPageWords(result?.guarantee ? guaranteeInWords(result, work) : none));
}

watch(["scene"], () => {
  showFigures(state);
  showChanges(state);
  showWarnings(state);
});
watch(["scene", "busy", "frozen"], ({ base, work, busy, frozen }) => {
  say("status", headline(state));
  byId("desk").setAttribute("aria-busy", Boolean(busy));
  byId("commit").disabled = Boolean(busy) || state.isStale || !hasNews(state);
  byId("undo").disabled = !base || frozen || !work.drafts.length;
  byId("discard").disabled = !base || frozen || (isEmpty(draft()) && !hasNews(state));
});
watch(["note"], ({ note }) => byId("note").replaceChildren(...(note ? inPageWords(note) : [])));
watch(["trouble"], ({ trouble }) => say("trouble", trouble));
on("commit", "click", commit);
on("undo", "click", undo);
on("discard", "click", discard);
