// The playground's state, and what each control does to it.

import { ask, idKey, send } from "./api.js";
import { byId, html } from "./dom.js";
import { drawMap, listenToMap, placeNearby } from "./map.js";
import { showError, showResult } from "./panels.js";
import { asArrival, fetchPlaces } from "./places.js";
import { PRESETS, seeded } from "./presets.js";

let source = PRESETS[0]; // a preset, or {name, file}
let session = null; // stage 1: {source, request, answer, form, points}
let history = []; // the {arrivals, departures} after each edit
let scene = null; // what is on screen
let pending = new AbortController();
let random = null;

const edits = () => history.at(-1) ?? { arrivals: [], departures: [] };

function show(next) {
  scene = next && { ...next, history };
  drawMap(scene);
  showResult(scene);
}

// Run `work` in place of any earlier work, whose answer is no longer wanted.
async function run(work) {
  pending.abort();
  const { signal } = (pending = new AbortController());
  byId("stage").setAttribute("aria-busy", true);
  let [next, failure] = [null, null];
  try {
    next = await work(signal);
  } catch (error) {
    failure = error;
  }
  if (signal.aborted) return;
  if (failure) history = session ? scene.history : [];
  show(failure ? session && scene : next);
  showError(failure, !session && source.file);
  byId("stage").setAttribute("aria-busy", false);
}

async function firstRequest() {
  const strategy = byId("strategy").value;
  const k = { known_k: Number(byId("k").value), optimum: 0 }[strategy];
  const settings = k !== undefined ? { k } : strategy === "auto" ? {} : { strategy };
  const { file, points } = source;
  if (!file) return { route: "stage1", json: { ...settings, points } };
  const options = [...new FormData(byId("options"))].filter(([, value]) => value);
  const isJson = /\.(geo)?json$/i.test(file.name) || /^\s*\{/.test(await file.slice(0, 100).text());
  const query = { ...Object.fromEntries(options), ...settings, allow_unpaired: true };
  return { route: "stage1", file, type: isJson ? "application/geo+json" : "text/csv", query };
}

// Sessions fill the store until they expire, so give back each one that is done with.
function release({ session_id }) {
  send({ route: `sessions/${session_id}`, method: "DELETE" }).catch(() => {});
}

function load(next = source) {
  const carried = next === source && !next.file ? history : []; // to compare strategies
  if (session) release(session.answer);
  [source, session, history, random] = [next, null, carried, seeded(987654321)];
  PRESETS.forEach((preset, at) => byId("presets").children[at].setAttribute("aria-pressed", preset === source));
  byId("status").textContent = "Pairing…";
  run(async (signal) => {
    const request = await firstRequest();
    const answer = await ask({ ...request, signal });
    try {
      const places = await fetchPlaces(answer, signal);
      signal.throwIfAborted();
      session = { source, request, answer, ...places };
    } catch (error) {
      release(answer);
      throw error;
    }
    scene = { session, arrivals: [], departures: [], history: [] };
    return reply(signal);
  });
}

// Stage 2 for the current edits. Without a budget, the reply brings the whole frontier.
async function reply(signal, budget) {
  const { arrivals, departures } = edits();
  const base = { session, arrivals, departures };
  if (!arrivals.length && !departures.length) return base;
  const json = { session_id: session.answer.session_id };
  if (arrivals.length) json.arrivals = arrivals.map((point) => asArrival(point, session.form));
  if (departures.length) json.departures = departures.map(({ id }) => id);
  if ((session.points.size + arrivals.length + departures.length) % 2) json.allow_unpaired = true;
  Object.assign(json, budget === undefined ? { frontier: true } : { max_recourse: budget });
  const request = { route: "stage2", json };
  const answer = await ask({ ...request, signal });
  return { ...base, request, budget, reply: answer, full: budget === undefined ? answer : scene.full };
}

function edit(next) {
  if (!session) return;
  history = next;
  run(reply);
}

function addArrivals(places) {
  const arrivals = [...edits().arrivals];
  const taken = (id) => session?.points.has(idKey(id)) || arrivals.some((point) => point.id === id);
  for (const place of places) {
    let count = 1;
    while (taken(`new ${count}`)) count++;
    arrivals.push({ id: `new ${count}`, place });
  }
  edit([...history, { ...edits(), arrivals }]);
}

// An arrival is withdrawn, a departure comes back, and any other point departs.
function toggle(point) {
  const { arrivals, departures } = edits();
  const without = (list) => list.filter(({ id }) => idKey(id) !== idKey(point.id));
  const departs = session?.points.has(idKey(point.id)) && without(departures).length === departures.length;
  edit([...history, { arrivals: without(arrivals), departures: departs ? [...departures, point] : without(departures) }]);
}

async function download({ type, suffix }) {
  try {
    const request = scene.request ?? { route: `sessions/${scene.session.answer.session_id}` };
    const href = URL.createObjectURL(await (await send(request, type)).blob());
    html("a", { href, download: `pairs.${suffix}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  } catch (error) {
    showError(error);
  }
}

async function copyCommands() {
  getSelection().selectAllChildren(byId("curl"));
  try {
    await navigator.clipboard.writeText(byId("curl").textContent);
    byId("copy").textContent = "Copied";
  } catch {
    byId("copy").textContent = "Selected: press Ctrl+C"; // plain HTTP has no clipboard
  }
  setTimeout(() => { byId("copy").textContent = "Copy"; }, 2000);
}

const on = (id, type, handler) => byId(id).addEventListener(type, handler);
const openFile = (file) => file && load({ name: file.name, file });

for (const preset of PRESETS) {
  const button = html("button", {}, preset.name);
  button.addEventListener("click", () => { history = []; load(preset); });
  byId("presets").append(button);
}
on("file", "change", ({ target }) => { openFile(target.files[0]); target.value = ""; });
on("strategy", "change", ({ target }) => { byId("k-field").hidden = target.value !== "known_k"; load(); });
on("k", "change", () => load());
on("options", "submit", (event) => { event.preventDefault(); load(); });
on("suggest", "click", () => addArrivals(
  (!history.length && source.arrivals) || Array.from({ length: history.length ? 2 : 6 }, () => placeNearby(random)),
));
on("undo", "click", () => edit(history.slice(0, -1)));
on("reset", "click", () => edit([]));
on("budget", "input", ({ target }) => {
  if (session && scene.history === history) run((signal) => reply(signal, Number(target.value)));
});
on("downloads", "click", ({ target }) => target.dataset.type && download(target.dataset));
on("copy", "click", copyCommands);
for (const type of ["dragover", "dragleave", "drop"]) {
  addEventListener(type, (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", type === "dragover");
    if (type === "drop") openFile(event.dataTransfer.files[0]);
  });
}
listenToMap({ onPoint: toggle, onPlace: (place) => addArrivals([place]) });
byId("k-field").hidden = byId("strategy").value !== "known_k";
load();
