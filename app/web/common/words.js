// Figures, costs and points in words.

export const figure = (value, digits = 5) =>
  value.toLocaleString("en", Math.abs(value) >= 10 ** digits
    ? { maximumFractionDigits: 0, notation: Math.abs(value) < 1e15 ? "standard" : "scientific" }
    : { maximumSignificantDigits: digits });

export const counted = (count, noun) => `${figure(count)} ${noun}${count === 1 ? "" : "s"}`;

export const listed = (phrases) => new Intl.ListFormat("en-GB").format(phrases);

export const unitOf = (form) => ({ geo: "m", instant: "s", clock: "s" })[form] ?? "";

export function amount(cost, form) {
  if (form === "geo" && cost >= 10000) return `${figure(cost / 1000, 4)} km`;
  if (form === "geo") return `${figure(cost >= 10 ? Math.round(cost) : cost, 2)} m`;
  return `${figure(cost)} ${unitOf(form)}`.trim();
}

// An integer id is marked, or it would pass for a cost.
const idText = (id) => (typeof id === "string" ? id : `#${id}`);

export const nameOf = ({ id, name }) => String(name ?? idText(id));

export const nameAndId = (point) =>
  nameOf(point) === idText(point.id) ? nameOf(point) : `${point.name} (${idText(point.id)})`;

const EDITS = {
  arrivals: "arrival", departures: "departure", moves: "move", pinned: "lock", forbidden: "refusal",
  unpin: "lifted lock", allow: "lifted refusal",
};

// "2 arrivals and 1 move", of a draft or of an entry in the history.
export const editsInWords = (edits) => listed(
  Object.entries(EDITS)
    .filter(([field]) => edits[field]?.length)
    .map(([field, noun]) => counted(edits[field].length, noun)),
);
