// The mouse and the finger on the map: hovering, clicking, and dragging a point.

import { byId, html } from "../common/dom.js";
import { state, update } from "../work/state.js";
import { clickAt, dotsNear, moveTo, pointInWords } from "./picking.js";
import { map, sign, toLatLng, toSpot } from "./view.js";

const SLACK = 5; // pixels that a press may wander and still be a click
const CROWD = 4; // with more points in reach, a drag pans, unless it starts on the selected one
const surface = byId("map");
const ghost = sign("ring ghost");
let reach = 10;
let drag = null; // {point, start, hasMoved}
let hasDropped = false; // the click that follows a drag is none

const spotOf = (event) => toSpot(map.mouseEventToLatLng(event));
const isOnControl = (event) => event.target.closest(".leaflet-control");

export function showTip(dot) {
  const tip = byId("tip");
  tip.hidden = !dot || !state.scene;
  if (tip.hidden) return;
  const [name, partner] = pointInWords(dot.point);
  tip.replaceChildren(html("strong", {}, name), partner);
  const { x, y } = map.latLngToContainerPoint(toLatLng(dot.spot));
  const above = y - tip.offsetHeight - 16;
  tip.style.left = `${Math.max(Math.min(x - tip.offsetWidth / 2, surface.clientWidth - tip.offsetWidth - 4), 4)}px`;
  tip.style.top = `${above < 0 ? y + 18 : above}px`;
}

// A finger covers too much to tell a pan from a move, so it drags only the selected point.
function draggable(near, event) {
  const selected = near.find(({ point }) => point.id === state.selection?.id);
  const isExact = event.pointerType !== "touch" && near.length <= CROWD;
  const dot = isExact && selected?.away !== near[0]?.away ? near[0] : selected;
  const isGone = state.scene?.departures.has(dot?.point.id);
  return isGone || state.errand ? undefined : dot;
}

function press(event) {
  if (drag) return endDrag(); // a second finger pinches
  hasDropped = false;
  reach = event.pointerType === "touch" ? 22 : 10;
  const dot = event.button === 0 && !isOnControl(event) && draggable(dotsNear(spotOf(event), reach), event);
  if (!dot) return;
  drag = { point: dot.point, start: [event.clientX, event.clientY], hasMoved: false };
  map.dragging.disable();
  surface.setPointerCapture(event.pointerId);
}

function hover(event) {
  if (drag) {
    drag.hasMoved ||= Math.hypot(event.clientX - drag.start[0], event.clientY - drag.start[1]) > SLACK;
    if (drag.hasMoved) ghost(spotOf(event));
    return showTip(null);
  }
  const near = event.buttons || isOnControl(event) ? [] : dotsNear(spotOf(event), reach);
  surface.dataset.over = draggable(near, event) ? "movable" : near.length ? "point" : "";
  showTip(near[0]);
}

function release(event) {
  if (!drag) return;
  const { point, hasMoved } = drag;
  endDrag();
  hasDropped = hasMoved;
  const { x, y } = map.mouseEventToContainerPoint(event);
  if (!hasMoved || x < 0 || y < 0 || x > surface.clientWidth || y > surface.clientHeight) return;
  update({ selection: { id: point.id } });
  moveTo(point, spotOf(event));
}

function endDrag() {
  drag = null;
  ghost(null);
  map.dragging.enable();
}

surface.addEventListener("pointerdown", press, { capture: true });
surface.addEventListener("pointermove", hover);
surface.addEventListener("pointerup", release);
surface.addEventListener("pointercancel", endDrag);
surface.addEventListener("pointerleave", () => showTip(null));
map.on("movestart zoomstart", () => showTip(null));
map.on("click", ({ latlng }) => {
  showTip(null);
  if (!hasDropped) clickAt(toSpot(latlng), reach);
});
