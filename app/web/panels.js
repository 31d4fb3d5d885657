// The words and figures around the picture.

import { curl, idKey, idText } from "./api.js";
import { drawChart } from "./chart.js";
import { amount, byId, counted, figure, html } from "./dom.js";

const MAX_ROWS = 200;
const say = (id, words) => { byId(id).textContent = words; };

// The service sets field names between backticks.
const prose = (message) => message.split("`").map((part, at) => (at % 2 ? html("code", {}, part) : part));

export function showResult(scene) {
  byId("undo").disabled = byId("reset").disabled = !scene?.reply;
  byId("suggest").disabled = !scene?.session.form;
  showBudget(scene);
  showDownloads(scene?.session);
  if (!scene) {
    for (const id of ["recourse", "optimal-recourse", "cost", "optimal-cost", "ratio", "guarantee"]) say(id, "–");
    for (const id of ["about", "curl", "pairs", "warnings"]) say(id, "");
    say("title", "No points yet");
    say("status", "Result");
    return;
  }
  const { session, reply, arrivals, departures } = scene;
  const result = reply ?? session.answer;
  const events = [[arrivals.length, "arrival"], [departures.length, "departure"]].filter(([count]) => count);
  say("title", session.source.name);
  say("about", `${counted(session.points.size, "point")}. ${session.source.about ?? ""}`);
  say("status", reply
    ? `After ${events.map((event) => counted(...event)).join(" and ")}`
    : `${counted(result.matching.length, "pair")}, by the ${result.strategy} strategy`);
  say("rival", reply ? "Solving again" : "Optimum");
  say("recourse", reply ? figure(reply.recourse) : "–");
  say("optimal-recourse", reply ? figure(reply.optimal_recourse) : "–");
  say("cost", amount(result.cost, session.form));
  say("optimal-cost", amount(result.optimal_cost, session.form));
  say("ratio", result.ratio === null ? "no bound" : figure(result.ratio, 4));
  say("guarantee", guaranteeText(result.guarantee, session));
  const notes = new Set([...session.answer.warnings, ...result.warnings].map(({ message }) => message));
  const { skipped } = session.answer;
  if (skipped.length) notes.add(`${counted(skipped.length, "point")} skipped. The first: ${skipped[0].reason}`);
  byId("warnings").replaceChildren(...[...notes].map((note) => html("li", {}, ...prose(note))));
  const commands = [`# Stage 1\n${curl(session.request)}`];
  if (reply) commands.push(`# Stage 2\n${curl(scene.request)}`);
  say("curl", commands.join("\n\n"));
  showPairs(result, session.form);
}

function guaranteeText(guarantee, { request }) {
  if (!guarantee) return "None applies. The figures above are still exact.";
  const k = Number((request.json ?? request.query).k);
  const cost = `a reply costs at most ${figure(Math.ceil(guarantee.stage2_factor * 100) / 100)} times the optimum`;
  if (k === 0) return "The plain optimum promises nothing once points arrive or leave.";
  if (k > 0) return `For any ${figure(2 * k)} changes or fewer, ${cost} and breaks at most ${counted(k, "pair")}.`;
  return `Whatever arrives or leaves, ${cost} and breaks at most ${counted(guarantee.recourse_factor, "pair")} for every 2 changes.`;
}

function showBudget(scene) {
  const slider = byId("budget");
  const most = scene?.full?.recourse_budget ?? 0;
  const budget = scene?.budget ?? most;
  Object.assign(slider, { disabled: !most, max: most, value: budget });
  say("budget-value", scene?.full ? `${figure(budget)} of ${figure(most)}` : "–");
  drawChart(scene?.full, budget, scene?.session.form);
}

function showDownloads(session) {
  const possible = { csv: session, svg: session?.form, geojson: session?.form === "geo" };
  for (const button of byId("downloads").children) button.disabled = !possible[button.dataset.suffix];
}

function showPairs({ matching, added, removed = [], unpaired }, form) {
  const fresh = new Set(added?.flatMap(({ a, b }) => [idKey(a), idKey(b)]));
  const kept = matching.slice(0, MAX_ROWS + fresh.size).filter(({ a }) => !fresh.has(idKey(a)));
  const cells = (status) => ({ a, b, cost }) => [idText(a), idText(b), status, amount(cost, form)];
  const rows = [
    ...unpaired.map((id) => [idText(id), "", "unpaired", ""]),
    ...(added ?? []).map(cells("new")),
    ...removed.map(cells("broken")),
    ...kept.map(cells(added ? "kept" : "paired")),
  ].slice(0, MAX_ROWS).map((row) =>
    html("tr", { "data-status": row[2] }, ...row.map((cell) => html("td", { title: cell }, cell))));
  const rest = matching.length + removed.length + unpaired.length - rows.length;
  if (rest) rows.push(html("tr", {}, html("td", { colspan: 4 }, `${figure(rest)} more; the CSV has every pair.`)));
  byId("pairs").replaceChildren(...rows);
}

// Put a refusal in words, and lead to the field that settles it.
export function showError(error, fromFile) {
  const box = byId("error");
  box.hidden = !error;
  if (!error) return;
  const words = {
    unauthorized: "This service needs a valid API key. Enter it below.",
    session_not_found: "The session has expired. Pick the example or open the file again.",
  }[error.code] ?? error.message;
  const faults = (error.faults ?? []).map(({ path, message }, _, all) => {
    if (all.length > 1 || !words.includes(message)) return `${path}: ${message}`;
    return words.includes(path) ? "" : `At ${path}`;
  }).filter(Boolean);
  box.replaceChildren(
    html("strong", {}, "That did not work. "),
    ...prose(words),
    ...(faults.length ? [html("ul", { tabindex: 0 }, ...faults.map((fault) => html("li", {}, ...prose(fault))))] : []),
  );
  if (fromFile && words.includes("skip_invalid")) {
    const skip = html("button", {}, "Skip the unusable points");
    skip.addEventListener("click", () => {
      byId("options").elements.skip_invalid.checked = true;
      byId("options").requestSubmit();
    });
    box.append(skip);
  }
  const field = error.code === "unauthorized" ? byId("key") : byId("options").elements.namedItem(error.faults?.[0]?.path ?? "");
  if (field || (fromFile && !box.querySelector("button"))) byId("settings").open = true;
  field?.focus();
  box.scrollIntoView({ block: "nearest" });
}
