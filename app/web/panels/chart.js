// The frontier: what each further broken pair would save. It lines up with the slider below it.

import { byId, svg } from "../common/dom.js";
import { clamp, extent } from "../common/numbers.js";
import { amount, figure } from "../common/words.js";

const [LEFT, RIGHT, TOP, FLOOR, BASE] = [8, 312, 28, 86, 106];

const path = (kind, d) => svg("path", { class: kind, d });
const label = (x, y, words, anchor, kind = "") => svg("text", { x, y, "text-anchor": anchor, class: kind }, words);

// `cap` is where the slider stands.
export function drawChart({ entries: all, most }, reply, cap, form) {
  // A cap that leaves more points waiting makes fewer pairs, whose cost cannot be compared.
  const entries = all.filter(({ left_out }) => left_out === all.at(-1).left_out);
  const isShort = entries[0] !== all[0] && cap < entries[0].recourse;
  const own = isShort ? entries[0].cost : reply.cost;
  const [low, high] = extent([reply.optimal_cost, own, ...entries.map(({ cost }) => cost)]);
  const x = (recourse) => LEFT + ((RIGHT - LEFT) * recourse) / most;
  const y = (cost) => FLOOR - (high - low > 1e-9 * Math.abs(high) ? ((FLOOR - TOP) * (cost - low)) / (high - low) : 0);
  const corner = ({ recourse, cost }) => `M${x(recourse)} ${y(cost)}`;
  const curve = `${corner(entries[0])}${entries.map(({ recourse, cost }) => `H${x(recourse)}V${y(cost)}`).join("")}H${RIGHT}`;
  const cost = isShort ? "More would wait" : amount(reply.cost, form);
  const stride = Math.ceil((most + 1) / 11);
  const ticks = Array.from({ length: Math.floor(most / stride) + 1 }, (_, at) => at * stride);
  const chart = byId("chart");
  chart.setAttribute("aria-label", entries.map((entry) => `${entry.recourse} broken: ${amount(entry.cost, form)}`).join("; "));
  chart.replaceChildren(
    path("area", `${curve}V${FLOOR}H${x(entries[0].recourse)}z`),
    path("optimum", `M${LEFT} ${y(reply.optimal_cost)}H${RIGHT}`),
    label(LEFT, FLOOR + 15, `From scratch: ${amount(reply.optimal_cost, form)}, ${figure(reply.optimal_recourse)} broken`, "start"),
    path("base", `M${LEFT} ${BASE}H${RIGHT}`),
    ...ticks.map((tick) => label(x(tick), BASE + 14, figure(tick), "middle")),
    path("stem", `M${x(cap)} 17V${y(own)}`),
    path("curve", curve),
    path("steps", entries.map((entry) => `${corner(entry)}h0`).join("")),
    svg("circle", { class: "chosen", cx: x(cap), cy: y(own), r: 5 }),
    label(clamp(x(cap), 4 * cost.length, 320 - 4 * cost.length), 12, cost, "middle", "strong"),
  );
}
