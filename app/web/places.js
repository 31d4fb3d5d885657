// Where a session's points are. The service reads the user's file; its CSV answer has the places.

import { idKey, send } from "./api.js";

function parseCsv(text) {
  const rows = [[]];
  for (const [, cell, end] of text.matchAll(/("(?:[^"]|"")*"|[^,\r]*)(,|\r\n)/gy)) {
    rows.at(-1).push(cell);
    if (end !== ",") rows.push([]);
  }
  return rows;
}

const readTime = (text) => text.includes("T")
  ? Date.parse(text) / 1000
  : text.split(":").reduce((seconds, part) => seconds * 60 + Number(part), 0);

export function writeTime(seconds, form) {
  const stamp = new Date(Math.round(seconds) * 1000).toISOString().replace(".000", "");
  if (form === "instant") return stamp;
  return String(Math.floor(Math.round(seconds) / 3600)).padStart(2, "0") + stamp.slice(13, 19);
}

// Gives {form, points}: a map from each id's key to {id, place}. On the globe, place is [lon, lat].
export async function fetchPlaces(answer, signal) {
  const response = await send({ route: `sessions/${answer.session_id}`, signal }, "text/csv");
  const [header, ...rows] = parseCsv(await response.text());
  const axes = ["lon", "lat", "x", "y", "z", "time"].filter((axis) => header.includes(`a_${axis}`));
  let form = axes.length ? "coordinates" : null;
  if (axes[0] === "lon") form = "geo";
  if (axes[0] === "time") form = rows[0][header.indexOf("a_time")]?.includes("T") ? "instant" : "clock";
  const read = axes[0] === "time" ? readTime : Number;
  const points = new Map();
  const add = (id, row, end) => {
    const place = axes.map((axis) => read(row[header.indexOf(`${end}_${axis}`)]));
    points.set(idKey(id), { id, place });
  };
  // The rows come in the answer's order, and only the answer has the ids with their types.
  answer.matching.forEach(({ a, b }, at) => { add(a, rows[at], "a"); add(b, rows[at], "b"); });
  answer.unpaired.forEach((id, at) => add(id, rows[answer.matching.length + at], "a"));
  return { form: points.size ? form : null, points };
}

export function asArrival({ id, place }, form) {
  const [x, y, z] = place;
  if (form === "geo") return { id, lat: y, lon: x };
  if (form === "coordinates") return { id, x, y, z };
  return { id, time: writeTime(form === "clock" ? Math.max(x, 0) : x, form) };
}
