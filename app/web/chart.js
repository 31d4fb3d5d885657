// The frontier: what each further broken pair would save. It lines up with the slider below it.

import { amount, byId, clamp, figure, label, path, svg } from "./dom.js";

const [LEFT, RIGHT, TOP, FLOOR, BASE] = [8, 312, 30, 110, 132];

// `full` is the reply with the whole budget; `budget` is where the slider stands.
export function drawChart(full, budget, form) {
  const chart = byId("chart");
  const frontier = full?.frontier ?? [];
  if (!frontier.length) {
    const words = "Add or remove a point to see what each change saves.";
    chart.setAttribute("aria-label", words);
    chart.replaceChildren(path("grid", `M${LEFT} ${BASE}H${RIGHT}`), label(160, 76, words, "middle"));
    return;
  }
  const most = full.recourse_budget;
  const excess = frontier[0].cost - full.optimal_cost;
  const x = (recourse) => LEFT + ((RIGHT - LEFT) * recourse) / Math.max(most, 1);
  const y = (cost) => FLOOR - (excess > 1e-9 * cost ? ((FLOOR - TOP) * (cost - full.optimal_cost)) / excess : 0);
  const start = `M${x(frontier[0].recourse)} ${y(frontier[0].cost)}`;
  const curve = `${start}${frontier.map((e) => `H${x(e.recourse)}V${y(e.cost)}`).join("")}H${RIGHT}`;
  const chosen = frontier.findLast(({ recourse }) => recourse <= budget) ?? frontier[0];
  const cost = amount(chosen.cost, form);
  const stride = Math.ceil((most + 1) / 11);
  const ticks = Array.from({ length: Math.floor(most / stride) + 1 }, (_, at) => at * stride);
  chart.setAttribute("aria-label", frontier.map((e) => `${e.recourse} broken: ${amount(e.cost, form)}`).join("; "));
  chart.replaceChildren(
    path("area", `${curve}V${FLOOR}H${x(frontier[0].recourse)}z`),
    path("optimum", `M${LEFT} ${FLOOR}H${RIGHT}`),
    label(LEFT, FLOOR + 16, `Optimum: ${amount(full.optimal_cost, form)}, with ${figure(full.optimal_recourse)} broken`),
    path("grid", `M${LEFT} ${BASE}H${RIGHT}`),
    ...ticks.map((tick) => label(x(tick), BASE + 14, figure(tick), "middle")),
    path("axis", `M${x(budget)} 17V${y(chosen.cost)}`),
    path("curve", curve),
    path("steps", frontier.map((e) => `M${x(e.recourse)} ${y(e.cost)}h0`).join("")),
    svg("circle", { class: "chosen", cx: x(budget), cy: y(chosen.cost), r: 5 }),
    label(clamp(x(budget), 4 * cost.length, 320 - 4 * cost.length), 12, cost, "middle", "name"),
  );
}
