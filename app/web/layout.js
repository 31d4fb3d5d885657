// Between places and pixels. A layout depends on stage 1 alone, so a click never moves the picture.

import { clamp, figure, label, path } from "./dom.js";
import { writeTime } from "./places.js";

const PADDING = 26;

export function layOut(places, form, width, height) {
  return (places[0].length === 1 ? line : plane)(places, form, width, height);
}

const distinct = (values) => [...new Set(values)].sort((a, b) => a - b);

function rounded(value, perPixel) {
  const digits = -Math.floor(Math.log10(perPixel));
  return digits > 0 && digits < 16 ? Number(value.toFixed(digits)) : digits > 0 ? value : Math.round(value);
}

// The first position in `sorted` that holds more than `value`.
export function after(sorted, value) {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

function interpolate(value, from, to) {
  const at = clamp(after(from, value), 1, from.length - 1);
  const slope = (to[at] - to[at - 1]) / (from[at] - from[at - 1]);
  return [to[at - 1] + (value - from[at - 1]) * slope, slope];
}

function line(places, form, width, height) {
  const values = distinct(places.map(([x]) => x));
  const length = width - 2 * PADDING;
  const span = values.at(-1) - values[0] || 1;
  const least = values.reduce((gap, x, at) => (at ? Math.min(gap, x - values[at - 1]) : gap), span);
  const widened = values.length <= 200 && (least / span) * length < 10;
  const beyond = widened ? least : span / 20;
  const stops = [values[0] - beyond, ...values, values.at(-1) + beyond];
  const even = widened ? 0.7 : 0;
  const xs = stops.map((x, at) => PADDING + length *
    ((1 - even) * (x - stops[0]) / (stops.at(-1) - stops[0]) + even * at / (stops.length - 1)));
  const axis = Math.round(height * 0.68);

  const backdrop = [path("axis", `M10 ${axis}H${width - 10}`)];
  for (let at = 1, free = 0; at < stops.length - 1; at++) {
    if (xs[at] < free) continue;
    const words = form === "coordinates" ? figure(stops[at], 7) : writeTime(stops[at], form);
    const x = clamp(xs[at], 3.5 * words.length, width - 3.5 * words.length);
    backdrop.push(path("grid", `M${xs[at]} ${axis}V${height - 24}`), label(x, height - 9, words, "middle"));
    free = x + 7 * words.length + 36;
  }
  if (widened) backdrop.push(label(width - 10, 18, "Not to scale: short gaps are widened", "end"));
  // One shape for all the arcs above the line, so that nested ones never cross.
  const aspect = Math.min(1, (axis - 24) / (length / 2));
  return {
    onLine: true,
    backdrop,
    spot: ([x]) => [interpolate(x, stops, xs)[0], axis],
    place: ([x]) => [rounded(...interpolate(x, xs, stops))],
    link([a], [b], isNew) {
      const radius = Math.abs(b - a) / 2;
      const rise = isNew ? Math.min(radius, height - axis - 28) : radius * aspect;
      return `M${Math.min(a, b)} ${axis}a${radius} ${rise} 0 0 ${isNew ? 0 : 1} ${2 * radius} 0`;
    },
  };
}

// The longitude at which to cut the globe open: in the widest stretch with no point.
function seam(places) {
  const stops = distinct(places.map(([lon]) => lon));
  let [widest, cut] = [30, -180];
  stops.forEach((lon, at) => {
    const gap = (stops[at + 1] ?? stops[0] + 360) - lon;
    if (gap > widest) [widest, cut] = [gap, lon + gap / 2];
  });
  return cut;
}

const wrap = (lon, from) => from + ((((lon - from) % 360) + 360) % 360);

function plane(places, form, width, height) {
  const geo = form === "geo";
  const cut = geo ? seam(places) : 0;
  const flat = ([x, y]) => [geo ? wrap(x, cut) : x, y];
  const [xs, ys] = [0, 1].map((axis) => distinct(places.map((place) => flat(place)[axis])));
  const centre = [xs, ys].map((values) => values[0] / 2 + values.at(-1) / 2);
  const squeeze = geo ? Math.max(Math.cos((centre[1] * Math.PI) / 180), 0.1) : 1;
  const unitY = Math.max(
    ((xs.at(-1) - xs[0]) * squeeze) / (width - 2 * PADDING),
    (ys.at(-1) - ys[0]) / (height - 2 * PADDING),
  ) || 0.01;
  const unitX = unitY / squeeze;
  const turn = geo ? 360 / unitX : Infinity;
  const depth = places[0].length > 2 ? [places.reduce((sum, p) => sum + p[2], 0) / places.length] : [];

  const name = (value, sides) => geo
    ? `${figure(Math.abs(value), 7)}°${value % 180 ? sides[Number(value < 0)] : ""}`
    : figure(value, 7);
  const backdrop = [];
  for (const value of roundValues(centre[0], unitX, width)) {
    const x = width / 2 + (value - centre[0]) / unitX;
    const shown = geo ? Number(wrap(value, -180).toFixed(9)) : value;
    backdrop.push(path("grid", `M${x} 0V${height}`), label(x + 4, height - 6, name(shown, "EW")));
  }
  for (const value of roundValues(centre[1], unitY, height).filter((lat) => !geo || Math.abs(lat) <= 90)) {
    const y = height / 2 - (value - centre[1]) / unitY;
    backdrop.push(path("grid", `M0 ${y}H${width}`), label(6, y - 4, name(value, "NS")));
  }
  if (depth.length) backdrop.push(label(width - 10, 18, "z is not drawn; arrivals get the mean z", "end"));
  return {
    onLine: false,
    backdrop,
    spot(place) {
      const [x, y] = flat(place);
      return [width / 2 + (x - centre[0]) / unitX, height / 2 - (y - centre[1]) / unitY];
    },
    place([u, v]) {
      const [x, y] = [centre[0] + (u - width / 2) * unitX, centre[1] - (v - height / 2) * unitY];
      return [rounded(geo ? wrap(x, -180) : x, unitX), rounded(geo ? clamp(y, -90, 90) : y, unitY), ...depth];
    },
    link([x, y], [u, v]) {
      if (Math.abs(u - x) <= turn / 2) return `M${x} ${y}L${u} ${v}`;
      const around = Math.sign(u - x) * turn; // the short way is round the back
      return `M${x} ${y}L${u - around} ${v}M${x + around} ${y}L${u} ${v}`;
    },
  };
}

function roundValues(centre, perPixel, pixels) {
  const power = 10 ** Math.floor(Math.log10(perPixel * 90));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= perPixel * 90) ?? 10);
  return Array.from({ length: 17 }, (_, at) => (Math.round(centre / step) + at - 8) * step + 0)
    .filter((value) => Math.abs(value - centre) / perPixel < pixels / 2 - 40);
}
