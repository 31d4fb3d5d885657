// The keyboard on the map: a cursor that the arrows move, and that Enter clicks with.

import { byId, on, say } from "../common/dom.js";
import { state } from "../work/state.js";
import { MIDDLE } from "./layout.js";
import { clickAt, dotsNear, pointInWords } from "./picking.js";
import { placeInWords } from "./places.js";
import { showTip } from "./pointer.js";
import { map, pixelSize, placeAt, sign, toLatLng, toSpot, view } from "./view.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const ZOOMS = { "+": 1, "=": 1, "-": -1 };
const REACH = 8;
const cross = sign("cross");
let cursor = null;

function goTo([x, y]) {
  cursor = [x, view.layout.onLine ? MIDDLE : y];
  map.panInside(toLatLng(cursor), { padding: [30, 30], animate: false });
  cross(cursor);
  const [dot] = dotsNear(cursor, REACH);
  showTip(dot);
  say("cursor-says", dot ? pointInWords(dot.point).join(". ") : `Empty, at ${placeInWords(placeAt(cursor))}`);
}

// On the selected point, or where the cursor was, if that is in view.
function begin() {
  const spots = [view.figure.dots.get(state.selection?.id)?.spot, cursor];
  goTo(spots.find((spot) => spot && map.getBounds().contains(toLatLng(spot))) ?? toSpot(map.getCenter()));
}

// The next spot from left to right, or back, starting over at the end.
function nextSpot(direction) {
  const order = (p, q) => direction * (p[0] - q[0] || p[1] - q[1]);
  const spots = Array.from(view.figure.dots.values(), ({ spot }) => spot).sort(order);
  const from = dotsNear(cursor, REACH)[0]?.spot ?? cursor;
  return spots.find((spot) => order(spot, from) > 0) ?? spots[0] ?? cursor;
}

on("map", "focus", () => view.figure && byId("map").matches(":focus-visible") && begin());
on("map", "blur", () => {
  cross(null);
  showTip(null);
});
on("map", "keydown", (event) => {
  const { key, shiftKey, target } = event;
  if (!view.figure || target !== byId("map") || event.ctrlKey || event.metaKey || event.altKey) return;
  cursor ??= toSpot(map.getCenter());
  if (key in ARROWS) {
    goTo(ARROWS[key].map((sign, axis) => cursor[axis] + sign * (shiftKey ? 2 : 16) * pixelSize()));
  } else if (key in ZOOMS) {
    map.setZoomAround(toLatLng(cursor), map.getZoom() + ZOOMS[key], { animate: false });
    goTo(cursor);
  } else if (key.toLowerCase() === "n") {
    goTo(nextSpot(shiftKey ? -1 : 1));
  } else if (key === "Enter" || key === " ") {
    const { errand } = state;
    clickAt(cursor, REACH);
    if (!errand) byId("card").querySelector("button")?.focus();
  } else {
    return;
  }
  event.preventDefault();
});
