// The Leaflet map: what part of the picture is in view, the background tiles, and when to paint.

import * as L from "../leaflet/leaflet-src.esm.js";
import { byId, html, say } from "../common/dom.js";
import { extent } from "../common/numbers.js";
import { tabStorage } from "../service/http.js";
import { state, watch } from "../work/state.js";
import { figureOf } from "./figure.js";
import { MIDDLE, WORLD, layOut } from "./layout.js";
import { showLegend } from "./legend.js";
import { paint } from "./paint.js";

const MARGIN = 160; // pixels painted beyond each edge, which a pan brings into view
const VIEW = "steadymatch-view";

// The layouts do the projecting, so Leaflet's longitude and latitude are a spot's x and y.
const crs = {
  ...L.CRS.Simple,
  projection: { ...L.Projection.LonLat, bounds: L.bounds([0, 0], [WORLD, WORLD]) },
  transformation: L.transformation(1, 0, 1, 0),
  wrapLng: [0, WORLD],
  infinite: false,
};
const isCalm = matchMedia("(prefers-reduced-motion: reduce)").matches;
export const map = L.map("map", {
  crs, center: [MIDDLE, MIDDLE], zoom: 1, minZoom: 0, maxZoom: 22, zoomSnap: 0.125, wheelPxPerZoomLevel: 90,
  keyboard: false, attributionControl: false, zoomAnimation: !isCalm, inertia: !isCalm,
});
const canvas = html("canvas");
const picture = L.svgOverlay(canvas, [[0, 0], [1, 1]]).addTo(map); // it takes any element

export const view = { layout: null, figure: null };
let subject = null; // the source or plan that the layout was made for
let tiles = null;
let isDue = false;
let mayRestore = true; // only a reload returns to where the map was

export const toLatLng = ([x, y]) => L.latLng(y, x);
export const toSpot = ({ lat, lng }) => [lng, lat];
export const pixelSize = () => 2 ** -map.getZoom();
export const placeAt = (spot, moved) => view.layout.place(spot, pixelSize(), moved);

// A sign of this class that stays over a spot. It takes no clicks.
export function sign(className) {
  const icon = L.divIcon({ className, iconSize: [28, 28] });
  const marker = L.marker([0, 0], { icon, interactive: false, keyboard: false });
  return (spot) => (spot ? marker.setLatLng(toLatLng(spot)).addTo(map) : marker.remove());
}

function repaint() {
  if (isDue) return;
  isDue = true;
  requestAnimationFrame(() => {
    isDue = false;
    canvas.hidden = !view.figure;
    if (!view.figure) return;
    const { x: width, y: height } = map.getSize();
    const at = (x, y) => map.containerPointToLatLng([x, y]);
    const frame = { corner: toSpot(at(0, 0)), zoom: 1 / pixelSize(), width, height, margin: MARGIN };
    paint(canvas, frame, { ...view, chosen: state.scene?.pairOf.get(state.selection?.id), ruled: !tiles });
    picture.setBounds(L.latLngBounds(at(-MARGIN, -MARGIN), at(width + MARGIN, height + MARGIN)));
  });
}

// Bring these spots into view, as large as they fit. A single spot is shown among its neighbours.
export function fit(spots) {
  const [[left, right], [top, bottom]] = [0, 1].map((axis) => extent(spots.map((spot) => spot[axis])));
  const padding = Math.min(48, map.getSize().x / 14);
  const maxZoom = left === right && top === bottom ? Math.max(map.getZoom(), view.layout.isGlobe ? 14 : 3) : 19;
  map.fitBounds([[top, left], [bottom, right]], { padding: [padding, padding], maxZoom, animate: false });
}

export function fitAll() {
  if (view.layout.onLine) fit([[0, MIDDLE], [WORLD, MIDDLE]]);
  else fit(Array.from(view.figure.dots.values(), ({ spot }) => spot));
}

// Centre a point, close enough to tell it from its neighbours and far enough to see its partner.
export function goTo(id) {
  const dot = view.figure?.dots.get(id);
  if (!dot) return;
  const [x, y] = dot.spot;
  const away = ({ spot }) => Math.hypot(spot[0] - x, spot[1] - y);
  const gaps = Float64Array.from(view.figure.dots.values(), away).sort();
  const pair = state.scene.pairOf.get(id);
  const ends = pair ? [pair.a, pair.b].map((end) => away(view.figure.dots.get(end.id))) : [];
  const reach = Math.max(gaps[Math.min(12, gaps.length - 1)], ...ends.filter((gap) => gap < MIDDLE));
  const rise = view.layout.onLine ? 0 : reach;
  fit([[x - reach, y - rise], [x + reach, y + rise]]);
}

function showTiles() {
  const { tile_url: url, tile_attribution: attribution } = state.settings ?? {};
  tiles?.remove();
  tiles = url && view.layout?.isGlobe ? L.tileLayer(url, { maxZoom: 22, maxNativeZoom: 19 }).addTo(map) : null;
  say("remark", tiles ? attribution : view.layout?.remark ?? "");
}

const isFarOut = (point) => view.layout.spot(point).some((value) => Math.abs(value - MIDDLE) > 2 * WORLD);

// The layout stays while the same source or plan is open, so that no edit moves the picture,
// unless a point lies so far out that no zoom would show it.
function showScene({ scene, work }) {
  const points = scene?.form ? [...scene.points.values()] : null;
  const isNew = (work?.source ?? work?.plan) !== subject || !points || !view.layout || points.some(isFarOut);
  subject = work?.source ?? work?.plan;
  if (isNew) {
    view.layout = points && layOut(points.concat(work.source?.arrivals ?? []), scene.form);
    showTiles();
  }
  view.figure = view.layout && figureOf(scene, view.layout);
  byId("picture").classList.toggle("placeless", Boolean(scene) && !view.layout);
  showLegend(view.figure);
  if (isNew && view.layout) firstView();
  repaint();
}

const viewName = () => `${state.work.plan ?? state.work.source.name} ${state.base.points.size} ${state.base.cost}`;

function firstView() {
  const kept = JSON.parse(tabStorage[VIEW] ?? "{}");
  map.invalidateSize();
  // Bounds with no height hold the line in the middle.
  map.setMaxBounds(view.layout.onLine ? [[MIDDLE, -4 * WORLD], [MIDDLE, 5 * WORLD]] : null);
  if (mayRestore && kept.name === viewName()) map.setView(kept.centre, kept.zoom, { animate: false });
  else fitAll();
  mayRestore = false;
}

addEventListener("pagehide", () => {
  if (state.base) tabStorage[VIEW] = JSON.stringify({ name: viewName(), centre: map.getCenter(), zoom: map.getZoom() });
});
map.on("moveend", repaint);
new ResizeObserver(() => map.invalidateSize()).observe(byId("map"));
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => {
  showLegend(view.figure);
  repaint();
});
watch(["scene"], showScene);
watch(["selection"], repaint);
