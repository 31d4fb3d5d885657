// The choice between a cap, a price and a ratio, and the slider under the chart.

import { byId, on, say } from "../common/dom.js";
import { unitOf } from "../common/words.js";
import { setLimit } from "../work/editing.js";
import { draft, state, watch } from "../work/state.js";
import { drawChart } from "./chart.js";

const FIELDS = ["cap", "price", "percent"];

// Half the mean pair is a price at which some breaks pay and most do not.
const usualPrice = ({ cost, matching }) => Number(Math.abs(cost / (2 * matching.length) || 1).toPrecision(2));

watch(["scene", "frontier", "frozen"], ({ work, scene, reply, frontier, frozen }) => {
  byId("limit").disabled = !scene || frozen;
  byId("frontier").hidden = !reply || !frontier?.entries.length || !frontier.most;
  if (!scene) return;
  const { limit } = work;
  for (const radio of byId("limit").querySelectorAll("[name=kind]")) radio.checked = radio.value === limit.kind;
  for (const row of byId("limit").querySelectorAll("[data-kind]")) row.hidden = row.dataset.kind !== limit.kind;
  // A field that is being typed in is left alone, unless what it stands for has changed.
  for (const name of FIELDS) {
    const field = byId(name);
    if (field !== document.activeElement || field.dataset.shown !== String(limit[name])) field.value = limit[name] ?? "";
    field.dataset.shown = limit[name];
  }
  byId("cap").placeholder = limit.cap === null && reply?.recourse_budget ? `auto: ${reply.recourse_budget}` : "auto";
  say("price-unit", unitOf(scene.form));
  // The last chart keeps its place until the next is traced, so that nothing below it jumps.
  const isStale = byId("frontier").classList.toggle("stale", frontier?.draft !== draft());
  if (byId("frontier").hidden || isStale) return;
  const cap = limit.kind === "cap" ? limit.cap ?? reply.recourse_budget : reply.recourse;
  Object.assign(byId("slider"), { max: frontier.most, value: cap });
  drawChart(frontier, reply, Math.min(cap, frontier.most), scene.form);
});

on("limit", "change", ({ target }) => {
  if (target.name === "kind") setLimit({ kind: target.value, price: state.work.limit.price ?? usualPrice(state.base) });
  if (FIELDS.includes(target.id) && target.reportValidity()) setLimit({ [target.id]: target.value ? target.valueAsNumber : null });
});
on("slider", "input", ({ target }) => setLimit({ kind: "cap", cap: target.valueAsNumber }));
