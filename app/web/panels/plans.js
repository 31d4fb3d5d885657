// The dialog of plans: saving the work as one, and the list of those that can be opened.

import { byId, html, on, onSubmit, say } from "../common/dom.js";
import { ask } from "../service/http.js";
import { planAddress, saveAsPlan } from "../work/opening.js";
import { state } from "../work/state.js";

const dialog = byId("plans");
let next = null; // the name after which the list goes on

async function listPlans(query) {
  try {
    const page = await ask({ route: "plans", query });
    byId("plan-list").append(...page.plans.map(({ name, version }) =>
      html("li", {}, html("a", { href: planAddress(name) }, name), html("span", { class: "quiet" }, `version ${version}`))));
    next = page.next;
    say("plans-says", byId("plan-list").children.length ? "" : "There are no plans yet.");
  } catch (error) {
    say("plans-says", error.message);
  }
  byId("more-plans").hidden = !next;
}

function open() {
  next = null;
  byId("plan-list").replaceChildren();
  byId("save").hidden = !state.base || Boolean(state.work.plan);
  dialog.showModal();
  byId("save").elements.name.focus();
  listPlans({});
}

on("plans-open", "click", open);
on("save-open", "click", open);
on("more-plans", "click", () => listPlans({ after: next }));
on("plan-list", "click", ({ target }) => target.matches("a") && dialog.close());
onSubmit("save", ({ name }) => {
  dialog.close();
  saveAsPlan(name);
});
