// The dialog that settles how a file is read. It opens by itself when the file is unclear.

import { byId, html, on, onSubmit, say, valuesOf } from "../common/dom.js";
import { counted, nameAndId } from "../common/words.js";
import { placeInWords } from "../map/places.js";
import { AS_ARRIVALS, AS_POINTS, inspect } from "../work/files.js";
import { mayReplace } from "../work/opening.js";
import { aside, run, state } from "../work/state.js";
import { explain } from "./failure.js";
import { COLUMNS, FORMAT, KINDS, SHEET, SIDE_OF_ALL, columnsFor } from "./file-options.js";

const ABOUT_THE_FILE = ["invalid_request", "malformed_body", "duplicate_id", "no_perfect_matching"];
const dialog = byId("reading");
const form = byId("options");
let current = null; // {source, purpose}
let pending = new AbortController();

function field({ name, label, choices, blank = "Detect" }, value = "") {
  if (!choices) return html("label", {}, label, html("input", { name, value, placeholder: blank }));
  const entries = [["", blank], ...choices];
  if (!entries.some(([choice]) => choice === value)) entries.push([value, value]);
  const select = html("select", { name }, ...entries.map(([choice, words]) => html("option", { value: choice }, words)));
  select.value = value;
  return html("label", {}, label, select);
}

const plain = (values) => values.map((value) => [String(value), String(value)]);

// A date and a time may stand in two columns: side by side, or with a name that tells of the date.
const datesWithTimes = (columns) => columns.flatMap((date, at) => columns
  .filter((time, next) => next === at + 1 || (next !== at && /date|day/i.test(date)))
  .map((time) => `${date}+${time}`));

function showFields({ columns, sheets, read_as }, options) {
  const forArrivals = current.purpose === AS_ARRIVALS;
  // A column with no name, or with another's, is known by its number.
  const choices = columns.map((column, at) =>
    (column && columns.indexOf(column) === columns.lastIndexOf(column) ? [column, column] : [`${at + 1}`, `${column} (column ${at + 1})`]));
  const fields = [
    ...(sheets.length ? [{ ...SHEET, choices: plain(sheets) }] : []),
    KINDS,
    ...(forArrivals && state.base.sides.length ? [{ ...SIDE_OF_ALL, choices: plain(state.base.sides) }] : []),
    ...columnsFor(options.metric).map((column) => {
      const found = options[column.name] && options[column.name] !== "auto" ? null : read_as?.[column.name.replace("_column", "")];
      const joined = column.name === "time_column" ? datesWithTimes(columns) : [];
      return { ...column, choices: [...choices, ...plain(joined), ["none", "None"]], blank: found ? `Found: ${found}` : "–" };
    }),
  ];
  const focused = form.contains(document.activeElement) && document.activeElement.name;
  const build = (entry) => field(entry, options[entry.name] === "auto" ? "" : options[entry.name]);
  byId("option-fields").replaceChildren(...fields.map(build));
  if (!byId("format-fields").children.length) byId("format-fields").append(...FORMAT.map(build));
  form.elements[focused]?.focus();
}

function showSample({ points, skipped, problem }) {
  const [first] = problem ? [] : points;
  const parts = first && [(first.name ?? first.id) !== undefined && nameAndId({ id: first.name, ...first }), first.side, placeInWords(first)];
  const rows = skipped.length ? `, and ${counted(skipped.length, "unusable row")}` : "";
  say("sample", first ? `${counted(points.length, "point")}${rows}. The first: ${parts.filter(Boolean).join(" · ")}` : "");
}

function showProblem(error) {
  byId("reading-error").hidden = !error;
  byId("reading-error").replaceChildren(...(error ? explain(error) : []));
}

async function refresh(options) {
  pending.abort();
  pending = new AbortController();
  const found = await inspect({ ...current.source, options }, pending.signal);
  showFields(found, options);
  showSample(found);
  return found;
}

async function chooseColumns(source, purpose, error) {
  current = { source, purpose };
  byId("format-fields").replaceChildren();
  form.elements.skip_invalid.checked = "skip_invalid" in source.options;
  say("reading-title", `How should ${source.name} be read?`);
  await refresh(source.options);
  showProblem(error);
  dialog.showModal();
  const settles = form.elements[error?.errors[0]?.path.replace(/^[/?]/, "")];
  if (settles?.closest("details")) byId("format-part").open = true;
  settles?.focus();
}

export async function changeColumns() {
  if (await mayReplace()) aside(() => chooseColumns(state.work.source, AS_POINTS));
}

// `options` are the user's; without them, the purpose has a first try.
export const useFile = (source, purpose, options) => run("Reading the file…", async (signal) => {
  const tried = { ...source, options: options ?? await purpose.prepare(source, signal) };
  try {
    await purpose.use(tried, signal);
  } catch (error) {
    if (!ABOUT_THE_FILE.includes(error.code)) throw error;
    await chooseColumns(tried, purpose, error);
  }
}, { frozen: purpose !== AS_ARRIVALS });

// Without the columns that were chosen for another kind of file, which would only be refused.
function chosen() {
  const options = valuesOf(form);
  for (const column of COLUMNS) if (!columnsFor(options.metric).includes(column)) delete options[column.name];
  return { id_column: "auto", ...options };
}

on("options", "change", async () => {
  try {
    const { problem } = await refresh(chosen());
    showProblem(problem && { ...problem, message: problem.detail });
  } catch (error) {
    if (error.name !== "AbortError") showProblem(error);
  }
});
on("reading-cancel", "click", () => dialog.close());
onSubmit("options", () => {
  pending.abort();
  dialog.close();
  useFile(current.source, current.purpose, chosen());
});
