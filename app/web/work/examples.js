// Made-up inputs. `arrivals`, where given, are the ones that make the example's point.

import { seeded } from "../common/numbers.js";

// Street corners of a made-up town, denser round a few centres. Units are metres.
function town(count, apart, seed) {
  const random = seeded(seed);
  const centres = [[2300, 3300, 1100], [5600, 2400, 1500], [8700, 3600, 1000], [8300, 1000, 700]];
  const points = [];
  while (points.length < count) {
    const [x, y] = [Math.round(random() * 1050) * 10, Math.round(random() * 520) * 10];
    const pull = centres.map(([u, v, size]) => Math.exp(-((x - u) ** 2 + (y - v) ** 2) / size ** 2 / 2));
    const hasRoom = points.every(([u, v]) => Math.hypot(x - u, y - v) > apart);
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

const onLine = (xs) => xs.map((x) => ({ x }));

// The town is laid over Madrid, so that it is on land when there is a background map.
function driversAndOrders() {
  const shops = ["Bakery", "Florist", "Pharmacy", "Bookshop", "Grocer", "Café", "Hotel"];
  const quarters = ["Mill", "Corner", "Park", "Market", "Station"];
  const places = town(64, 430, 4711).sort(([x], [u]) => x - u);
  const isOrder = (_, at) => at % 2 === 1 && at % 32 !== 15;
  return [...places.filter((place, at) => !isOrder(place, at)), ...places.filter(isOrder)].map(([x, y], at) => {
    const place = { lat: Number((40.4 + y / 111200).toFixed(5)), lon: Number((-3.75 + x / 84700).toFixed(5)) };
    if (at < 34) return { id: `D${at + 1}`, name: `Van ${at + 1}`, side: "driver", ...place };
    return { id: `A${at + 67}`, name: `${quarters[at % 5]} ${shops[at % 7]}`, side: "order", ...place };
  });
}

export const EXAMPLES = [
  {
    name: "Drivers and orders",
    about: "Each order gets a van, with the least distance in total.",
    points: driversAndOrders(),
  },
  {
    name: "Shared rides across a town",
    about: "Anyone may pair with anyone.",
    points: town(220, 190, 20190708),
  },
  {
    name: "Two arrivals upset every pair",
    about: "The paper's Figure 1: the cheapest pairs all go bad when a point arrives at each end.",
    points: fromGaps([...repeat([99, 1], 5), 99]),
    arrivals: onLine([-1, 600]),
  },
  {
    name: "Gaps of three sizes",
    about: "The paper's Figure 2: no small, fixed number of expected arrivals suits them all.",
    points: fromGaps([1e6, ...cluster, 1e6, ...cluster, 1e6]),
    arrivals: onLine([-1, 3014013]),
  },
  {
    name: "Pairs nested inside pairs",
    about: "The paper's Figure 4: long pairs stand ready to be broken, and short ones stay.",
    points: [0, 50, 1050, 2050, 2150, 2190, 2290, 3290, 3320, 4320],
    arrivals: onLine([-1, 2051, 2149, 2191, 2289, 4321]),
  },
];
