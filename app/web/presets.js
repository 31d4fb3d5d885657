// Generated inputs. `arrivals`, where given, are the ones that make the example's point.

export function seeded(seed) {
  let state = seed;
  return () => (state = (state * 48271) % 2147483647) / 2147483647;
}

// Street corners of a made-up town, denser round a few centres. Units are metres.
function city() {
  const random = seeded(20190708);
  const centres = [[2300, 3300, 1100], [5600, 2400, 1500], [8700, 3600, 1000], [8300, 1000, 700]];
  const points = [];
  while (points.length < 220) {
    const [x, y] = [Math.round(random() * 1050) * 10, Math.round(random() * 520) * 10];
    const pull = centres.map(([u, v, size]) => Math.exp(-((x - u) ** 2 + (y - v) ** 2) / size ** 2 / 2));
    const hasRoom = points.every(([u, v]) => Math.hypot(x - u, y - v) > 190);
    if (hasRoom && random() < Math.max(...pull) ** 1.5) points.push([x, y]);
  }
  return points;
}

function fromGaps(gaps) {
  const points = [0];
  for (const gap of gaps) points.push(points.at(-1) + gap);
  return points;
}

const repeat = (items, times) => Array(times).fill(items).flat();
const cluster = [1000, ...repeat([1, 1000], 6)];

export const PRESETS = [
  { name: "City", about: "A generated town.", points: city() },
  {
    name: "Figure 1",
    about: "From the paper: two arrivals make every pair of the optimum a bad one.",
    points: fromGaps([...repeat([99, 1], 5), 99]),
    arrivals: [[-1], [600]],
  },
  {
    name: "Figure 2",
    about: "From the paper: gaps of three sizes, which defeat any small fixed k.",
    points: fromGaps([1e6, ...cluster, 1e6, ...cluster, 1e6]),
    arrivals: [[-1], [3014013]],
  },
  {
    name: "Figure 4",
    about: "From the paper: heavy and light pairs, nested in a tree.",
    points: [0, 50, 1050, 2050, 2150, 2190, 2290, 3290, 3320, 4320],
    arrivals: [[-1], [2051], [2149], [2191], [2289], [4321]],
  },
];
