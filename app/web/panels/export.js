// Taking the result away: as a file, or as the curl commands that give it.

import { byId, html, on, say } from "../common/dom.js";
import { curl, send } from "../service/http.js";
import { XLSX, opening, reading } from "../service/requests.js";
import { isOutdated, question, refresh } from "../work/editing.js";
import { aside, state, watch } from "../work/state.js";

const TYPES = { csv: "text/csv", xlsx: XLSX, geojson: "application/geo+json", svg: "image/svg+xml" };

async function download(suffix) {
  const fetchFile = () => send(state.reply ? question() : reading(state.work), undefined, TYPES[suffix]);
  const response = await fetchFile().catch(async (error) => {
    if (!isOutdated(error)) throw error;
    await refresh();
    return fetchFile();
  });
  const href = URL.createObjectURL(await response.blob());
  html("a", { href, download: `${state.work.plan ?? "pairs"}.${suffix}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

function showCommands() {
  const { work, base, reply } = state;
  if (!base || !byId("curl-part").open) return say("curl", "");
  const isFirst = !work.plan && !work.commits.length;
  const commands = [`# The current pairs\n${curl(isFirst ? opening(work) : reading(work))}`];
  if (reply) commands.push(`# This change, without committing it\n${curl(question())}`);
  say("curl", commands.join("\n\n"));
}

async function copyCommands() {
  getSelection().selectAllChildren(byId("curl"));
  try {
    await navigator.clipboard.writeText(byId("curl").textContent);
    say("copy", "Copied");
  } catch {
    say("copy", "Selected: press Ctrl+C"); // plain HTTP has no clipboard
  }
  setTimeout(() => say("copy", "Copy"), 2000);
}

watch(["scene", "busy"], ({ scene, busy }) => {
  const possible = { csv: scene, xlsx: scene, svg: scene?.form, geojson: scene?.form === "geo" };
  for (const button of byId("downloads").children) button.disabled = Boolean(busy) || !possible[button.value];
});
watch(["scene"], showCommands);
on("curl-part", "toggle", showCommands);
on("downloads", "click", ({ target }) => target.value && aside(() => download(target.value)));
on("copy", "click", copyCommands);
