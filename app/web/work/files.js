// A user's file, as the points to work on or as arrivals. The service does the reading.

import { counted, listed } from "../common/words.js";
import { formOf } from "../map/places.js";
import { Refusal, ask } from "../service/http.js";
import { XLSX } from "../service/requests.js";
import { arrive } from "./draft.js";
import { apply } from "./editing.js";
import { openSource } from "./opening.js";
import { state, update } from "./state.js";

// A copy, so that it can be sent again after the file on disk has changed.
export async function sourceOf(original) {
  const file = new File([await original.arrayBuffer()], original.name);
  const start = await file.slice(0, 100).text();
  const isJson = /\.(geo)?json$/i.test(file.name) || /^\s*\{/.test(start);
  const type = start.startsWith("PK\x03\x04") ? XLSX : isJson ? "application/geo+json" : "text/csv";
  return { name: file.name, file, type, options: { id_column: "auto" } };
}

// What the service makes of a file: its columns, its points, or the `problem` in the way.
export function inspect({ file, type, options }, signal) {
  const { skip_invalid, all_sides, ...query } = options;
  return ask({ route: "read", file, type, query }, signal);
}

// Arrivals are read as the first file was, as far as they have its columns.
async function likeTheFirst(source, signal) {
  const { columns } = await inspect(source, signal);
  const { header, sheet, ...first } = state.work.source?.options ?? {};
  const named = (field) => columns.find((column) => column.toLowerCase() === field);
  const guesses = {
    side_column: state.base.sides.length ? named("side") : undefined,
    group_column: state.base.groups.length ? named("group") : undefined,
  };
  const fits = ([name, value]) => value && (!name.endsWith("_column") || columns.includes(value));
  return { ...source.options, ...Object.fromEntries([...Object.entries(guesses), ...Object.entries(first)].filter(fits)) };
}

function checkArrivals(points, { base, scene }) {
  const refuse = (path, message) => { throw new Refusal(message, "invalid_request", [{ path, message }]); };
  if (!points.length) refuse("", "The file has no points.");
  if (scene.form && formOf(points[0]) !== scene.form) {
    refuse("", "The file's places are of another kind than those on the map. Choose its columns.");
  }
  if (base.sides.length && points[0].side === undefined) {
    refuse("all_sides", `Say which side these arrivals are on: ${listed(base.sides.map(String))} are paired here.`);
  }
  if (base.groups.length && points[0].group === undefined) refuse("group_column", "Choose the column that holds the group.");
  const seen = new Set();
  const twice = points.find(({ id }) => id !== undefined && (scene.points.has(id) || seen.size === seen.add(id).size));
  if (twice) refuse("id_column", `The id ${twice.id} is in use. Choose another id column, or none to have ids made up.`);
}

async function readArrivals(source, signal) {
  const { options } = source;
  const { problem, points, skipped, warnings } = await inspect(source, signal);
  if (problem) throw new Refusal(problem.detail, problem.code, problem.errors);
  if (skipped.length && !options.skip_invalid) {
    throw new Refusal(`${counted(skipped.length, "row")} cannot be read.`, "invalid_request", skipped.slice(0, 20));
  }
  // A file's cells are text, where the points on the map may have numbers for sides and groups.
  const known = (labels, label) => labels.find((other) => String(other) === String(label)) ?? label;
  const { sides, groups } = state.base;
  const arrivals = points.map((point) =>
    ({ ...point, side: known(sides, point.side ?? options.all_sides), group: known(groups, point.group) }));
  checkArrivals(arrivals, state);
  const notes = warnings.map(({ message }) => message);
  if (skipped.length) notes.unshift(`${counted(skipped.length, "row")} skipped. The first: ${skipped[0].message}`);
  return { arrivals, note: notes.join(" ") };
}

// What a file is for. `prepare` gives the options to try first, and `use` throws if they do not serve.
export const AS_POINTS = { prepare: (source) => source.options, use: openSource };
export const AS_ARRIVALS = {
  prepare: likeTheFirst,
  async use(source, signal) {
    const { arrivals, note } = await readArrivals(source, signal);
    apply((draft) => arrive(draft, state.base.points, arrivals));
    update({ note });
  },
};
