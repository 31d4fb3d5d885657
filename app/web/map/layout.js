// Between places and spots. A spot is [x, y] in a square of side WORLD, which is one map tile.
//
// A layout has `spot(point)`; `place(spot, pixel)`, whose digits stop at the size of a pixel; and
// `rulings(corner, opposite, pixel)`, the labelled lines {x | y, words} between two spots.

import { after, clamp, distinct, extent, rounded } from "../common/numbers.js";
import { figure } from "../common/words.js";
import { readTime, writeTime } from "./places.js";

export const WORLD = 256;
export const MIDDLE = WORLD / 2;
const RULING_GAP = 110; // pixels, at least

export const layOut = (points, form) => (({ geo: globe, plane })[form] ?? line)(points, form);

function roundValues(low, high, leastStep) {
  const power = 10 ** Math.floor(Math.log10(leastStep));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= leastStep) ?? 10);
  const first = Math.ceil(low / step);
  return Array.from({ length: clamp(Math.floor(high / step) - first + 1, 0, 60) }, (_, at) => (first + at) * step + 0);
}

function interpolate(value, from, to) {
  const at = clamp(after(from, value), 1, from.length - 1);
  const slope = (to[at] - to[at - 1]) / (from[at] - from[at - 1]);
  return [to[at - 1] + (value - from[at - 1]) * slope, slope];
}

function line(points, form) {
  const like = points[0].time;
  const valueOf = (point) => (like ? readTime(point.time) : point.x);
  const values = distinct(points.map(valueOf));
  const span = values.at(-1) - values[0] || 1;
  const least = values.reduce((gap, x, at) => (at ? Math.min(gap, x - values[at - 1]) : gap), span);
  const widened = values.length <= 200 && least < span / 80;
  const beyond = widened ? least : span / 20;
  const stops = [values[0] - beyond, ...values, values.at(-1) + beyond];
  const even = widened ? 0.7 : 0;
  const xs = stops.map((x, at) =>
    WORLD * ((1 - even) * (x - stops[0]) / (stops.at(-1) - stops[0]) + even * at / (stops.length - 1)));
  const words = (value) => (like ? writeTime(value, like) : figure(value, 9));
  return {
    onLine: true,
    remark: widened ? "Not to scale: short gaps are widened" : "",
    spot: (point) => [interpolate(valueOf(point), stops, xs)[0], MIDDLE],
    place([x], pixel) {
      const [value, slope] = interpolate(x, xs, stops);
      if (!like) return { x: rounded(value, slope * pixel) };
      return { time: writeTime(form === "clock" ? Math.max(value, 0) : value, like) };
    },
    rulings([left], [right], pixel) {
      const found = [];
      for (let at = Math.max(after(xs, left), 1); at < stops.length - 1 && xs[at] < right;) {
        found.push({ x: xs[at], words: words(stops[at]) });
        at = after(xs, xs[at] + (8 * found.at(-1).words.length + 36) * pixel);
      }
      return found;
    },
  };
}

function plane(points) {
  const [[left, right], [low, high]] = ["x", "y"].map((axis) => extent(points.map((point) => point[axis])));
  const unit = (Math.max(right - left, high - low) || 1) / MIDDLE;
  const centre = { x: left / 2 + right / 2, y: low / 2 + high / 2 };
  const depth = "z" in points[0] ? { z: points.reduce((sum, { z }) => sum + z, 0) / points.length } : null;
  const spot = ({ x, y }) => [MIDDLE + (x - centre.x) / unit, MIDDLE - (y - centre.y) / unit];
  const exact = ([u, v]) => ({ x: centre.x + (u - MIDDLE) * unit, y: centre.y - (v - MIDDLE) * unit });
  return {
    remark: depth ? "z is not drawn; arrivals get the mean z" : "",
    spot,
    place(at, pixel, moved) {
      const { x, y } = exact(at);
      return { x: rounded(x, unit * pixel), y: rounded(y, unit * pixel), ...(depth && { z: (moved ?? depth).z }) };
    },
    rulings(corner, opposite, pixel) {
      const [from, to, step] = [exact(corner), exact(opposite), RULING_GAP * pixel * unit];
      return [
        ...roundValues(from.x, to.x, step).map((x) => ({ x: spot({ x, y: 0 })[0], words: figure(x, 9) })),
        ...roundValues(to.y, from.y, step).map((y) => ({ y: spot({ x: 0, y })[1], words: figure(y, 9) })),
      ];
    },
  };
}

// The longitude at which to cut the globe open: in the widest stretch with no point.
function seam(points) {
  const stops = distinct(points.map(({ lon }) => wrap(lon, -180)));
  let [widest, cut] = [0, -180];
  stops.forEach((lon, at) => {
    const gap = (stops[at + 1] ?? stops[0] + 360) - lon;
    if (gap > widest) [widest, cut] = [gap, lon + gap / 2 - 360];
  });
  return cut;
}

const wrap = (lon, from) => from + ((((lon - from) % 360) + 360) % 360);

// Web Mercator, as map tiles have it. It cannot reach the poles.
const RADIAN = 180 / Math.PI;
const xOf = (lon) => MIDDLE + (lon * WORLD) / 360;
const lonOf = (x) => ((x - MIDDLE) * 360) / WORLD;
const yOf = (lat) => MIDDLE - (MIDDLE / Math.PI) * Math.asinh(Math.tan(clamp(lat, -89, 89) / RADIAN));
const latOf = (y) => RADIAN * Math.atan(Math.sinh(((MIDDLE - y) * Math.PI) / MIDDLE));

function globe(points) {
  const cut = seam(points);
  const degrees = (value, sides) => `${figure(Math.abs(value), 9)}°${value % 180 ? sides[Number(value < 0)] : ""}`;
  return {
    isGlobe: true,
    remark: "",
    spot: ({ lat, lon }) => [xOf(wrap(lon, cut)), yOf(lat)],
    place([x, y], pixel) {
      const precision = (pixel * 90) / WORLD;
      return { lat: rounded(latOf(y), precision), lon: rounded(wrap(lonOf(x), -180), precision) };
    },
    rulings([left, top], [right, bottom], pixel) {
      const step = (RULING_GAP * pixel * 360) / WORLD;
      const squeeze = Math.cos(latOf(top / 2 + bottom / 2) / RADIAN);
      return [
        ...roundValues(lonOf(left), lonOf(right), step)
          .map((lon) => ({ x: xOf(lon), words: degrees(Number(wrap(lon, -180).toFixed(9)), "EW") })),
        ...roundValues(latOf(bottom), latOf(top), step * Math.max(squeeze, 0.1) * 0.7)
          .map((lat) => ({ y: yOf(lat), words: degrees(lat, "NS") })),
      ];
    },
  };
}
