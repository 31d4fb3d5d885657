// The picture: drawing it, and pointing at it with a mouse, a finger or the keyboard.

import { idKey, idText } from "./api.js";
import { byId, clamp, counted, html, label, path, svg } from "./dom.js";
import { after, layOut } from "./layout.js";

const MAX_PAIRS = 20000;
const REACH = 8; // pixels within which a click means a point
const NAMES = {
  paired: "pair", kept: "kept pair", light: "light pair", heavy: "heavy pair", removed: "broken pair",
  added: "new pair", unpaired: "unpaired", departure: "departure", arrival: "arrival",
};
const SHAPES = {
  points: "h0",
  unpaired: "m-10 0a10 10 0 1 0 20 0a10 10 0 1 0-20 0",
  departure: "m-5-5l10 10m0-10l-10 10",
  arrival: "m0-6.5l6.5 6.5-6.5 6.5-6.5-6.5z",
};
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

const map = byId("map");
const pointer = svg("g");
let scene = null; // {session, arrivals, departures, reply}
let layout = null;
let targets = []; // {point, spot} for each point drawn
let cursor = null;
let visited = -1; // the target that N last went to

export function drawMap(next) {
  if (next?.session !== scene?.session) [cursor, visited] = [null, -1];
  scene = next;
  const { width, height } = map.getBoundingClientRect();
  if (!scene?.session.form) {
    [layout, targets] = [null, []];
    const why = scene?.session.points.size ? "A matrix has no places to draw." : "Pick an example, or drop a file here.";
    map.replaceChildren(label(width / 2, height / 2, why, "middle", "name"));
    byId("legend").replaceChildren();
    return;
  }
  const { session, arrivals, departures, reply } = scene;
  const places = Array.from(session.points.values(), (p) => p.place).concat(session.source.arrivals ?? []);
  layout = layOut(places, session.form, width, height);
  const arrived = new Map(arrivals.map((point) => [idKey(point.id), point]));
  const find = (id) => session.points.get(idKey(id)) ?? arrived.get(idKey(id));
  const spot = (id) => layout.spot(find(id).place);

  const pairs = groupPairs(session, reply);
  const marked = {
    points: [...new Set(Object.values(pairs).flat().flatMap(({ a, b }) => [a, b]))],
    unpaired: (reply ?? session.answer).unpaired,
    departure: departures.map(({ id }) => id),
    arrival: arrivals.map(({ id }) => id),
  };
  marked.points.push(...marked.unpaired);
  const paths = [
    ...Object.entries(pairs).map(([kind, list]) =>
      [kind, list.map(({ a, b }) => layout.link(spot(a), spot(b), kind === "added"))]),
    ...Object.entries(marked).map(([kind, ids]) => [kind, ids.map((id) => `M${spot(id)}${SHAPES[kind]}`)]),
  ].filter(([, pieces]) => pieces.length);
  targets = [...new Set([...marked.points, ...marked.departure].map(find))]
    .map((point) => ({ point, spot: layout.spot(point.place) }))
    .sort((p, q) => p.spot[0] - q.spot[0]);

  const room = layout.onLine ? width / targets.length / 12 : Math.sqrt((width * height) / targets.length) / 40;
  map.style.setProperty("--scale", clamp(room ** 0.6, 0.35, 1.15));
  map.classList.toggle("replying", Boolean(reply) && !layout.onLine);
  const total = session.answer.matching.length;
  const note = `Drawn: an even sample of at most ${counted(MAX_PAIRS, "pair")}, and every change`;
  map.replaceChildren(
    ...layout.backdrop,
    ...paths.map(([kind, pieces]) => path(kind, pieces.join(""))),
    ...(total > MAX_PAIRS ? [label(10, 18, note)] : []),
    pointer,
  );
  byId("legend").replaceChildren(...paths.filter(([kind]) => kind in NAMES).map(([kind]) => legendEntry(kind)));
  point(map.matches(":focus-visible") ? cursor : null, true);
}

function legendEntry(kind) {
  const sample = path(kind, kind in SHAPES ? `M13 11${SHAPES[kind]}` : "M2 11h22");
  return html("li", {}, svg("svg", { width: 26, height: 22, "aria-hidden": true }, sample), NAMES[kind]);
}

function groupPairs(session, reply) {
  const first = session.answer.matching;
  const gone = new Set(reply?.removed.flatMap(({ a, b }) => [idKey(a), idKey(b)]));
  const stride = Math.ceil(first.length / MAX_PAIRS);
  const kept = first.filter(({ a }, at) => at % stride === 0 && !gone.has(idKey(a)));
  const changed = { removed: reply?.removed ?? [], added: reply?.added ?? [] };
  const light = layout.onLine ? (session.light ??= lightPairs(session)) : new Set();
  if (!light.size) return { [reply ? "kept" : "paired"]: kept, ...changed };
  return { light: kept.filter((p) => light.has(p)), heavy: kept.filter((p) => !light.has(p)), ...changed };
}

// The pairs of stage 1 at an even depth of nesting. Pairs that only touch do not nest.
function lightPairs({ answer, points }) {
  const spans = answer.matching.map((pair) => {
    const ends = [pair.a, pair.b].map((id) => points.get(idKey(id)).place[0]);
    return { pair, left: Math.min(...ends), right: Math.max(...ends) };
  }).filter(({ left, right }) => left < right).sort((p, q) => p.left - q.left || q.right - p.right);
  const rights = spans.map(({ right }) => right).sort((a, b) => a - b);
  return new Set(spans.filter(({ left }, at) => (at - after(rights, left)) % 2).map(({ pair }) => pair));
}

function nearest([x, y]) {
  let [best, least] = [null, REACH];
  for (const { point, spot } of targets) {
    const distance = Math.hypot(spot[0] - x, spot[1] - y);
    if (distance < least) [best, least] = [point, distance];
  }
  return best;
}

// Name the point at `spot`; for the keyboard, also draw a cross there and say what is under it.
function point(spot, byKeyboard) {
  const found = spot && layout && nearest(spot);
  map.classList.toggle("over-point", Boolean(found));
  pointer.replaceChildren();
  if (!spot || !layout) return;
  if (byKeyboard) {
    pointer.append(path("cursor", `M${spot}m-14 0h9m10 0h9m-14-14v9m0 10v9`));
    byId("cursor-says").textContent = found ? `Point ${idText(found.id)}` : `Empty, at ${layout.place(spot).join(", ")}`;
  }
  if (found) {
    const side = spot[0] > map.clientWidth / 2 ? "end" : "start";
    pointer.append(label(spot[0], Math.max(spot[1] - 16, 14), idText(found.id).slice(0, 40), side, "name"));
  }
}

// A place near a point of stage 1, for an arrival that looks like the others.
export function placeNearby(random) {
  const [x, y] = targets[Math.floor(random() * targets.length)].spot;
  const near = (value, size) => clamp(value + (random() - 0.5) * 50, 12, size - 12);
  return layout.place([near(x, map.clientWidth), near(y, map.clientHeight)]);
}

export function listenToMap({ onPoint, onPlace }) {
  const spotOf = (event) => {
    const { left, top } = map.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };
  const act = (spot) => {
    const found = nearest(spot);
    if (found) onPoint(found);
    else onPlace(layout.place(spot));
  };
  const middle = () => layout.spot(layout.place([map.clientWidth / 2, map.clientHeight / 2]));
  map.addEventListener("click", (event) => layout && act(spotOf(event)));
  map.addEventListener("pointermove", (event) => point(spotOf(event), false));
  map.addEventListener("pointerleave", () => point(null));
  map.addEventListener("blur", () => point(null));
  map.addEventListener("focus", () => layout && map.matches(":focus-visible") && point((cursor ??= middle()), true));
  map.addEventListener("keydown", (event) => {
    if (!layout || event.ctrlKey || event.metaKey || event.altKey) return;
    cursor ??= middle();
    if (event.key in ARROWS) {
      const [dx, dy] = ARROWS[event.key].map((sign) => sign * (event.shiftKey ? 2 : 16));
      cursor = [clamp(cursor[0] + dx, 4, map.clientWidth - 4), clamp(cursor[1] + (layout.onLine ? 0 : dy), 4, map.clientHeight - 4)];
    } else if (event.key.toLowerCase() === "n") {
      visited = (event.shiftKey ? Math.max(visited, 0) - 1 + targets.length : visited + 1) % targets.length;
      cursor = targets[visited].spot;
    } else if (event.key === "Enter" || event.key === " ") {
      act(cursor);
    } else {
      return;
    }
    event.preventDefault();
    point(cursor, true);
  });
  new ResizeObserver(() => drawMap(scene)).observe(map);
}
