// The service's messages name options as the API does. Here they get the names of the page's controls.

import { html } from "../common/dom.js";
import { COLUMNS, FORMAT, KINDS, SHEET } from "./file-options.js";

const CONTROLS = new Map([
  ...[KINDS, SHEET, ...COLUMNS, ...FORMAT].map((control) => [control.name, control]),
  ...Object.entries({
    max_recourse: "Cap", change_cost: "Price", max_ratio: "Ratio", max_cost: "Longest pair",
    unpaired_cost: "Cost of waiting", skip_invalid: "Skip unusable rows",
  }).map(([name, label]) => [name, { label }]),
]);
// An option, with its value if it has one. Text in single quotes is the user's, and is passed over.
const OPTION = /(?<!\w)'[^']*'|`?\b([a-z]+(?:_[a-z]+)+|[a-z]+(?==))\b(?:=([\w-]+))?`?/g;

function reworded(whole, name, value) {
  const control = CONTROLS.get(name);
  if (!control) return whole;
  if (!value || value === "true") return `“${control.label}”`;
  return `“${control.label}” to ${control.choices?.find(([choice]) => choice === value)?.[1] ?? value}`;
}

// As nodes, with what stays between backticks set as code.
export const inPageWords = (message) =>
  message.replace(OPTION, reworded).split("`").map((part, at) => (at % 2 ? html("code", {}, part) : part));
