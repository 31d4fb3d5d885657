// The rules and the strategy that the first pairs are made under. A commit or a plan fixes them.

import { byId, on, onSubmit } from "../common/dom.js";
import { unitOf } from "../common/words.js";
import { setRules } from "../work/opening.js";
import { watch } from "../work/state.js";

const form = byId("rules");
const NUMBERS = ["max_cost", "unpaired_cost", "k"];
let shown = null;

const showK = () => { byId("k-field").hidden = form.elements.strategy.value !== "known_k"; };

watch(["scene"], ({ scene, work }) => {
  byId("rules-part").hidden = !scene || Boolean(work.plan) || work.commits.length > 0;
  if (byId("rules-part").hidden || work.rules === shown) return;
  shown = work.rules;
  for (const name of ["strategy", ...NUMBERS]) form.elements[name].value = shown[name] ?? "";
  for (const unit of form.querySelectorAll(".unit")) unit.textContent = unitOf(scene.form) && `(${unitOf(scene.form)})`;
  showK();
});

on("rules", "change", showK);
onSubmit("rules", (values) => {
  const rules = { k: 2, ...values };
  for (const name of NUMBERS) if (name in rules) rules[name] = Number(rules[name]);
  setRules(rules);
});
