// A refusal in words, with the way on: the API key, or another try.

import { button, byId, html, onSubmit } from "../common/dom.js";
import { setKey } from "../service/http.js";
import { state, update, watch } from "../work/state.js";
import { inPageWords } from "./wording.js";

const REWORDED = {
  unauthorized: "This service needs a valid API key. Enter it below.",
  plan_not_found: "There is no plan of this name for you. It may have expired, or belong to another API key.",
  plan_exists: "A plan has this name already. Choose another name.",
};
const WILL_RECUR = ["unauthorized", "invalid_request", "no_perfect_matching", "plan_exists", "too_large"];

export function explain({ code, message, errors = [] }) {
  const words = REWORDED[code] ?? message;
  // A path that is a file's row or feature says where to look. One that names an option does not.
  const faults = errors
    .map((fault) => (/\d/.test(fault.path) ? `${fault.path}: ${fault.message}` : fault.message))
    .filter((fault) => !words.includes(fault) && !(code in REWORDED));
  const list = html("ul", { tabindex: 0 }, ...faults.map((fault) => html("li", {}, ...inPageWords(fault))));
  return [html("p", {}, ...inPageWords(words)), ...(faults.length ? [list] : [])];
}

watch(["failure"], ({ failure }) => {
  const [box, keyForm] = [byId("error"), byId("key-form")];
  box.hidden = !failure;
  keyForm.hidden = failure?.error.code !== "unauthorized";
  if (!failure) return;
  box.replaceChildren(...explain(failure.error));
  if (!WILL_RECUR.includes(failure.error.code)) box.append(button("Try again", failure.retry));
  else if (keyForm.hidden) box.append(button("Close", () => update({ failure: null })));
  box.scrollIntoView({ block: "nearest" });
  if (!keyForm.hidden) keyForm.elements.key.focus();
});

onSubmit("key-form", ({ key = "" }) => {
  setKey(key);
  state.failure.retry();
});
