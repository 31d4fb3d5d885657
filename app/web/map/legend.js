// The legend: a sample of each kind of mark that the map shows now.

import { byId, html } from "../common/dom.js";
import { draw, drawSpots, penOf } from "./marks.js";

const SIZE = 28;

function entry({ style, words }) {
  const canvas = html("canvas", { "aria-hidden": true });
  const pen = penOf(canvas, SIZE, SIZE);
  if (style.shape) {
    drawSpots(pen, { ...style, radius: Math.min(style.radius, 8) }, [[SIZE / 2, SIZE / 2]]);
  } else {
    draw(pen, style, [SIZE / 2], (y) => {
      pen.moveTo(4, y);
      pen.lineTo(SIZE - 4, y);
    });
  }
  return html("li", {}, canvas, String(words));
}

export function showLegend(figure) {
  const layers = figure ? [...figure.signs, ...figure.lines] : [];
  byId("legend").replaceChildren(...layers.filter(({ words }) => words !== undefined).map(entry));
}
