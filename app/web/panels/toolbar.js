// The title, and the controls that bring points in or move the map.

import { byId, html, on, say } from "../common/dom.js";
import { seeded } from "../common/numbers.js";
import { counted, figure, listed } from "../common/words.js";
import { dotsNear } from "../map/picking.js";
import { fit, fitAll, map, pixelSize, placeAt, toLatLng, view } from "../map/view.js";
import { arrive } from "../work/draft.js";
import { apply } from "../work/editing.js";
import { EXAMPLES } from "../work/examples.js";
import { AS_ARRIVALS, AS_POINTS, sourceOf } from "../work/files.js";
import { mayReplace, openExample } from "../work/opening.js";
import { aside, state, watch } from "../work/state.js";
import { changeColumns, useFile } from "./columns.js";

const SAMPLE = 4;

function about({ work, base }) {
  const counts = new Map(base.sides.map((side) => [side, 0]));
  for (const { side } of base.points.values()) if (counts.has(side)) counts.set(side, counts.get(side) + 1);
  const sides = counts.size === 2 ? ` (${[...counts].map(([side, count]) => `${side}: ${figure(count)}`).join(", ")})` : "";
  const columns = Object.entries((base.form && work.opened?.read_as) || {}).map(([field, column]) => `${field} from “${column}”`);
  const origin = work.plan ? `Version ${base.version}. Changes by others appear here.` : work.source.about;
  return `${counted(base.points.size, "point")}${sides}. ${origin ?? (columns.length ? `Read ${listed(columns)}.` : "")}`;
}

watch(["scene"], ({ scene, work }) => {
  const title = scene ? work.plan ?? work.source.name : "Nothing is open";
  say("title", title);
  say("about", scene ? about(state) : "");
  document.title = scene ? `${title} · Steadymatch` : "Steadymatch playground";
  byId("columns-open").hidden = !scene || !work.source?.file;
  byId("suggest").hidden = Boolean(work?.plan); // made-up points have no place in shared work
  byId("suggest").disabled = !view.figure?.dots.size;
  byId("arrivals-file").disabled = !scene || (!scene.form && scene.points.size > 0);
  byId("fit-changes").hidden = !view.figure?.changed.length;
  byId("fit-all").hidden = !view.figure?.dots.size;
});

// Arrivals that look like the points in view. With two sides, they join the one that is short.
function sampleArrivals() {
  const { work, scene } = state;
  if (work.source.arrivals && !scene.arrivals.length && !work.commits.length) return work.source.arrivals;
  const random = seeded(987654321 + 7919 * scene.points.size);
  const dots = [...view.figure.dots.values()];
  const inView = dots.filter(({ spot }) => map.getBounds().contains(toLatLng(spot)));
  const models = inView.length ? inView : dots;
  const short = scene.base.sides.findLast((side) => side !== scene.unpaired[0]?.side);
  return Array.from({ length: SAMPLE }, () => {
    const { point, spot } = models[Math.floor(random() * models.length)];
    const tries = Array.from({ length: 8 }, () => spot.map((value) => value + (random() - 0.5) * 100 * pixelSize()));
    const clear = tries.find((near) => !dotsNear(near, 28).length) ?? tries[0];
    return { ...placeAt(clear), side: short, group: point.group };
  });
}

async function openFile(file, purpose) {
  if (!file || (purpose === AS_POINTS && !(await mayReplace()))) return;
  aside(async () => useFile(await sourceOf(file), purpose));
}

byId("examples").append(...EXAMPLES.map(({ name }, at) => html("option", { value: at }, name)));
watch(["scene", "busy"], ({ work, busy }) => {
  const at = EXAMPLES.findIndex(({ name }) => name === work?.source?.name);
  if (!busy) byId("examples").value = at < 0 ? "" : at;
});
on("examples", "change", async ({ target }) => {
  if (await mayReplace()) openExample(EXAMPLES[target.value]);
  else target.value = "";
});
for (const [id, purpose] of [["file", AS_POINTS], ["arrivals-file", AS_ARRIVALS]]) {
  on(id, "change", ({ target }) => {
    openFile(target.files[0], purpose);
    target.value = "";
  });
}
on("columns-open", "click", changeColumns);
on("suggest", "click", () => apply((draft) => arrive(draft, state.base.points, sampleArrivals())));
on("fit-all", "click", fitAll);
on("fit-changes", "click", () => fit(view.figure.changed.map(({ spot }) => spot)));
for (const type of ["dragover", "dragleave", "drop"]) {
  addEventListener(type, (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", type === "dragover");
    if (type === "drop") openFile(event.dataTransfer.files[0], AS_POINTS);
  });
}
