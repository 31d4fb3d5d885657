// How each kind of pair and point looks. Colour never stands alone: width, dashes or shape say the same.

const BATCH = 200; // marks in one path; a canvas slows down on long ones

export const LINES = {
  paired: { words: "pair", colour: "pair", width: 2.4, shrinks: true },
  kept: { words: "kept pair", colour: "kept", width: 2, shrinks: true },
  heavy: { words: "outer pair", colour: "ink", width: 2.6, shrinks: true },
  light: { words: "inner pair", colour: "kept", width: 1.2 },
  moved: { words: "move", colour: "muted", width: 1.4, dashes: [1, 4] },
  refused: { words: "refused pair", colour: "refused", width: 1.8, dashes: [9, 4, 1, 4] },
  broken: { words: "broken pair", colour: "broken", width: 2.6, dashes: [4, 6] },
  locked: { words: "locked pair", colour: "locked", width: 9 },
  new: { words: "new pair", colour: "accent", width: 4 },
  chosen: { colour: "halo", width: 14 },
};

function circle(pen, x, y, r) {
  pen.moveTo(x + r, y);
  pen.arc(x, y, r, 0, 2 * Math.PI);
}

const square = (pen, x, y, r) => pen.rect(x - 0.9 * r, y - 0.9 * r, 1.8 * r, 1.8 * r);

const polygon = (...corners) => (pen, x, y, r) => {
  corners.forEach(([u, v], at) => (at ? pen.lineTo(x + u * r, y + v * r) : pen.moveTo(x + u * r, y + v * r)));
  pen.closePath();
};

function cross(pen, x, y, r) {
  for (const slope of [1, -1]) {
    pen.moveTo(x - r, y - slope * r);
    pen.lineTo(x + r, y + slope * r);
  }
}

// The first serves points that have no side.
export const SIDES = [
  { shape: circle, colour: "ink", radius: 4.5, shrinks: true },
  { shape: square, colour: "second-side", radius: 5, shrinks: true },
  { shape: polygon([0, -1.2], [1.1, 0.8], [-1.1, 0.8]), colour: "third-side", radius: 5, shrinks: true },
];

export const SIGNS = {
  changed: { shape: circle, colour: "halo", radius: 13 },
  unpaired: { words: "waiting", shape: circle, colour: "muted", radius: 9.5, width: 1.5, shrinks: true },
  departure: { words: "departure", shape: cross, colour: "broken", radius: 7, width: 2.6 },
  arrival: { words: "arrival", shape: polygon([0, -1], [1, 0], [0, 1], [-1, 0]), colour: "accent", radius: 11.5, width: 2.2 },
};

// The theme's colours are in the style sheet.
export const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

// A pen for a canvas of this size in CSS pixels.
export function penOf(canvas, width, height) {
  const density = Math.min(devicePixelRatio, 2);
  Object.assign(canvas, { width: Math.round(width * density), height: Math.round(height * density) });
  const pen = canvas.getContext("2d");
  pen.scale(density, density);
  return pen;
}

// Call `trace` for each item, and ink what it traces: as an outline if the style has a width.
export function draw(pen, style, items, trace, scale = 1) {
  const size = style.shrinks ? scale : 1;
  pen.strokeStyle = pen.fillStyle = colour(style.colour);
  pen.lineWidth = Math.max(style.width * size, 1);
  pen.lineCap = size < 0.5 ? "butt" : "round";
  pen.setLineDash(style.dashes ?? []);
  for (let start = 0; start < items.length; start += BATCH) {
    pen.beginPath();
    for (const item of items.slice(start, start + BATCH)) trace(item, style.radius * size);
    if (style.width) pen.stroke();
    else pen.fill();
  }
}

export function drawSpots(pen, style, spots, scale = 1) {
  if (!style.shrinks || style.width || style.radius * scale >= 2) {
    return draw(pen, style, spots, ([x, y], radius) => style.shape(pen, x, y, radius), scale);
  }
  // No shape shows at this size, and squares on whole pixels are many times quicker.
  const side = Math.round(1.8 * style.radius * scale);
  pen.fillStyle = colour(style.colour);
  for (const [x, y] of spots) pen.fillRect(Math.round(x - side / 2), Math.round(y - side / 2), side, side);
}
