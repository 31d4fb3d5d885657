// The forms that a place takes in the API, and times as numbers.

// "geo", "plane", "line", "instant" or "clock"; null for a point that cannot be drawn.
export function formOf(point = {}) {
  if ("lat" in point) return "geo";
  if ("time" in point) return point.time.includes("T") ? "instant" : "clock";
  if ("x" in point) return "y" in point ? "plane" : "line";
  return null;
}

export const readTime = (text) => text.includes("T")
  ? Date.parse(text) / 1000
  : text.split(":").reduce((seconds, part) => seconds * 60 + Number(part), 0);

// Seconds, written in the manner of the time `like`: a clock time, or a date with the same offset.
export function writeTime(seconds, like) {
  const stamp = (shift) => new Date(Math.round(seconds + shift) * 1000).toISOString().slice(0, -5);
  if (!like.includes("T")) return String(Math.floor(Math.round(seconds) / 3600)).padStart(2, "0") + stamp(0).slice(-6);
  const [zone, sign, offset] = like.match(/([+-])(\d\d:\d\d)$/) ?? ["Z", "+", "00:00"];
  return stamp(Number(`${sign}60`) * readTime(offset)) + zone;
}

export const placeInWords = ({ lat, lon, x, y, time }) =>
  time ?? [lat, lon, x, y].filter((value) => value !== undefined).map((value) => Number(value.toPrecision(12))).join(", ");
