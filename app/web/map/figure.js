// A scene as lists of things to draw, with their spots. It is made once and painted at every zoom.

import { after } from "../common/numbers.js";
import { changedPoints, otherEnd } from "../work/scene.js";
import { LINES, SIDES, SIGNS } from "./marks.js";

// The pairs at an even depth of nesting on the line. Pairs that only touch do not nest.
function innerPairs(links) {
  const spans = links
    .map((link) => ({ link, left: Math.min(link.from[0], link.to[0]), right: Math.max(link.from[0], link.to[0]) }))
    .filter(({ left, right }) => left < right)
    .sort((p, q) => p.left - q.left || q.right - p.right);
  const rights = spans.map(({ right }) => right).sort((a, b) => a - b);
  return new Set(spans.filter(({ left }, at) => (at - after(rights, left)) % 2).map(({ link }) => link));
}

// Gives `lines` and `signs` as {style, words, items} in the order of painting, and every point's `dot`.
export function figureOf(scene, layout) {
  const dots = new Map();
  for (const point of scene.points.values()) dots.set(point.id, { point, spot: layout.spot(point) });
  const spotOf = ({ id }) => dots.get(id).spot;
  const links = (pairs) => pairs.map(({ a, b, status }) => ({ from: spotOf(a), to: spotOf(b), below: status === "new" }));
  const having = (wanted) => links(scene.pairs.filter(({ status }) => status === wanted));

  const lines = {
    locked: links(scene.pairs.filter(({ locked }) => locked)),
    paired: having("paired"),
    kept: having("kept"),
    heavy: [],
    light: [],
    moved: scene.moves.map(({ a, b }) => ({ from: layout.spot(a), to: spotOf(b), below: true })),
    refused: links(scene.refused.filter(({ a, b }) => scene.formerPairOf.get(a.id)?.b !== b)),
    broken: links(scene.broken),
    new: having("new"),
  };
  const standing = [...lines.paired, ...lines.kept];
  const inner = layout.onLine ? innerPairs([...standing, ...lines.broken]) : new Set();
  if (inner.size) {
    const heavy = standing.filter((link) => !inner.has(link));
    Object.assign(lines, { paired: [], kept: [], heavy, light: standing.filter((link) => inner.has(link)) });
  }

  const all = [...dots.values()];
  const sides = scene.base.sides.length ? scene.base.sides : [undefined];
  const bodies = SIDES.map((style, at) => {
    const own = at < SIDES.length - 1 ? sides.slice(at, at + 1) : sides.slice(at);
    const isOwn = ({ point }) => own.includes(point.side) || (at === 0 && !sides.includes(point.side));
    return { style, words: own.length > 1 ? "other sides" : own[0], items: all.filter(isOwn).map(({ spot }) => spot) };
  });
  const signs = { unpaired: scene.unpaired, departure: [...scene.departures.values()], arrival: scene.arrivals };
  const layers = (styles, lists) =>
    Object.entries(lists).map(([kind, items]) => ({ style: styles[kind], words: styles[kind].words, items }));
  const filled = (list) => list.filter(({ items }) => items.length);
  return {
    dots,
    links,
    partnerSpots: ({ id }) =>
      [scene.pairOf.get(id), scene.formerPairOf.get(id)].filter(Boolean).map((pair) => spotOf(otherEnd(pair, id))),
    changed: changedPoints(scene).map(({ id }) => dots.get(id)),
    lines: filled(layers(LINES, lines)),
    signs: filled([...bodies, ...layers(SIGNS, signs).map((layer) => ({ ...layer, items: layer.items.map(spotOf) }))]),
  };
}
