// Painting a figure on a canvas, which reaches `margin` pixels past each edge of the map.

import { clamp } from "../common/numbers.js";
import { nameOf } from "../common/words.js";
import { MIDDLE, WORLD } from "./layout.js";
import { LINES, SIGNS, colour, draw, drawSpots, penOf } from "./marks.js";

const MOST_NAMES = 40; // with more points in view, only those that change are named
const FONT = "system-ui, sans-serif";

// `frame` is {corner, zoom, width, height, margin}: `corner` is the spot at the map's top left, and
// `zoom` the pixels to a unit of spots.
export function paint(canvas, frame, { layout, figure, chosen, ruled }) {
  const { corner, zoom, width, height, margin } = frame;
  const pen = penOf(canvas, width + 2 * margin, height + 2 * margin);
  pen.translate(margin, margin);
  const pixel = ([x, y]) => [(x - corner[0]) * zoom, (y - corner[1]) * zoom];
  const within = (reach) => ([x, y]) => x > -reach && x < width + reach && y > -reach && y < height + reach;
  const pixels = (spots) => spots.map(pixel).filter(within(margin + 15));
  const inView = (dots) => dots.filter(({ spot }) => within(0)(pixel(spot)));

  const visible = inView([...figure.dots.values()]);
  const room = layout.onLine ? width / visible.length / 14 : Math.sqrt((width * height) / visible.length) / 50;
  const scale = clamp(room ** 0.6, 0.26, 1.1);
  const isCrowded = scale < 0.55;
  const link = (layout.onLine ? arcs : segments)(pen, frame, pixel, layout);

  if (ruled) rule(pen, frame, pixel, layout);
  // In a crowd a changed pair may be shorter than a pixel, so its surroundings are marked.
  if (isCrowded) drawSpots(pen, SIGNS.changed, pixels(figure.changed.map(({ spot }) => spot)));
  draw(pen, LINES.chosen, figure.links(chosen ? [chosen] : []), link);
  const signs = (shrinks) => figure.signs.filter(({ style }) => Boolean(style.shrinks) === shrinks);
  const strokes = (layers) => layers.forEach(({ style, items }) => draw(pen, style, items, link, scale));
  const spots = (layers) => layers.forEach(({ style, items }) => drawSpots(pen, style, pixels(items), scale));
  if (isCrowded) {
    // What is ordinary fades, and what changes lies on top of it.
    pen.globalAlpha = figure.changed.length ? 0.35 : 0.7;
    spots(signs(true));
    pen.globalAlpha = 1;
    strokes(figure.lines);
    spots(signs(false));
  } else {
    strokes(figure.lines);
    spots(figure.signs);
  }
  const changed = inView(figure.changed);
  const named = [...(changed.length <= MOST_NAMES ? changed : []), ...(visible.length <= MOST_NAMES ? visible : [])];
  if (!layout.onLine) name(pen, frame, pixel, figure, new Set(named), isCrowded ? changed : visible);
}

// Dashing a line that runs for miles off the canvas takes for ever, so it is cut at the edge.
function clipped([x, y], [u, v], { width, height, margin }) {
  let [first, last] = [0, 1];
  for (const [start, change, size] of [[x, u - x, width], [y, v - y, height]]) {
    const [low, high] = [(-margin - 9 - start) / change, (size + margin + 9 - start) / change];
    first = Math.max(first, Math.min(low, high));
    last = Math.min(last, Math.max(low, high));
  }
  return first <= last ? [first, last].map((share) => [x + share * (u - x), y + share * (v - y)]) : null;
}

function segments(pen, frame, pixel, { isGlobe }) {
  function segment(from, to) {
    const ends = clipped(pixel(from), pixel(to), frame);
    if (!ends) return;
    pen.moveTo(...ends[0]);
    pen.lineTo(...ends[1]);
  }
  return ({ from, to }) => {
    if (Math.abs(to[0] - from[0]) + Math.abs(to[1] - from[1]) < 2 / frame.zoom) return; // its points hide it
    if (!isGlobe || Math.abs(to[0] - from[0]) <= MIDDLE) return segment(from, to);
    const around = Math.sign(to[0] - from[0]) * WORLD; // the short way is round the back
    segment(from, [to[0] - around, to[1]]);
    segment([from[0] + around, from[1]], to);
  };
}

// An arc rises with its length, so nested ones never cross, but never past the edge of the map.
function arcs(pen, { width, height, margin }, pixel) {
  const most = height / 2 - 26;
  return ({ from, to, below }) => {
    const [[x, axis], [u]] = [pixel(from), pixel(to)];
    if (Math.max(x, u) < -margin || Math.min(x, u) > width + margin) return;
    const [left, right] = [Math.min(x, u), Math.max(x, u)].map((end) => clamp(end, -20 * width, 21 * width));
    const radius = (right - left) / 2;
    if (radius < 0.5) return;
    pen.moveTo(left, axis);
    pen.ellipse(left + radius, axis, radius, (most * radius) / (radius + 0.6 * most), 0, Math.PI, 0, below);
  };
}

function rule(pen, { corner, zoom, width, height, margin }, pixel, layout) {
  const spotAt = (x, y) => [corner[0] + x / zoom, corner[1] + y / zoom];
  const rulings = layout.rulings(spotAt(-margin, -margin), spotAt(width + margin, height + margin), 1 / zoom);
  const axis = pixel([0, MIDDLE])[1];
  const top = layout.onLine ? axis : -margin;
  pen.font = `11px ${FONT}`;
  const [faint, muted] = [colour("ruling"), colour("muted")];
  for (const { x, y, words } of rulings) {
    const [u, v] = pixel([x, y]).map(Math.round);
    pen.fillStyle = faint;
    if (y === undefined) pen.fillRect(u, top, 1, height + margin - top);
    else pen.fillRect(-margin, v, width + 2 * margin, 1);
    pen.fillStyle = muted;
    if (y === undefined) pen.fillText(words, u + 4, height - 6);
    else if (v > 125 && v < height - 24) pen.fillText(words, 6, v - 4); // clear of the buttons
  }
  pen.fillStyle = muted;
  if (layout.onLine) pen.fillRect(-margin, Math.round(axis), width + 2 * margin, 1);
}

// A name goes where it covers no other name, no point, and not the start of a named point's lines.
function name(pen, { width, height }, pixel, figure, dots, obstacles) {
  const taken = obstacles.map(({ spot }) => pixel(spot)).map(([x, y]) => [x - 6, y - 6, 12, 12]);
  for (const { point, spot } of dots) {
    const [x, y] = pixel(spot);
    for (const [u, v] of figure.partnerSpots(point).map(pixel)) {
      const length = Math.hypot(u - x, v - y);
      for (let way = 10; way < Math.min(length, 120); way += 10) {
        taken.push([x + ((u - x) * way) / length, y + ((v - y) * way) / length, 0, 0]);
      }
    }
  }
  const isFree = ([x, y, w, h]) => x > 0 && y > 0 && x + w < width && y + h < height
    && !taken.some(([u, v, wide, high]) => x < u + wide && u < x + w && y < v + high && v < y + h);
  Object.assign(pen, { font: `600 11.5px ${FONT}`, lineWidth: 4, lineJoin: "round" });
  Object.assign(pen, { fillStyle: colour("ink"), strokeStyle: colour("ground") });
  pen.setLineDash([]);
  for (const { point, spot } of dots) {
    const whole = nameOf(point);
    const words = whole.length > 26 ? `${whole.slice(0, 25)}…` : whole;
    const [[x, y], w] = [pixel(spot), pen.measureText(words).width];
    const box = [[x + 14, y - 7], [x - 14 - w, y - 7], [x - w / 2, y - 27], [x - w / 2, y + 13]]
      .map((start) => [...start, w, 14]).find(isFree);
    if (!box) continue;
    taken.push(box);
    pen.strokeText(words, box[0], box[1] + 11);
    pen.fillText(words, box[0], box[1] + 11);
  }
}
