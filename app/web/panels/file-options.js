// The file options that the page offers, under the API's names.

const columns = (labels) => Object.entries(labels).map(([field, label]) => ({ name: `${field}_column`, label }));

const named = (...values) => values.map((value) => [value, value]);

export const KINDS = {
  name: "metric",
  label: "The file holds",
  blank: "Places or times",
  choices: [
    ["haversine", "Degrees"], ["euclidean", "A flat plane"], ["manhattan", "A street grid"],
    ["matrix", "A square of costs"], ["table", "A table of two sides"], ["costs", "From, to and cost"],
  ],
};
export const SHEET = { name: "sheet", label: "Sheet" };
export const SIDE_OF_ALL = { name: "all_sides", label: "Side of all rows", blank: "From the side column" }; // the page's own

const OF_POINTS = columns({
  id: "Id", name: "Name", side: "Side", lat: "Latitude", lon: "Longitude",
  place: "Place in one column", time: "Time", x: "X", y: "Y", z: "Z", group: "Group",
  earliest: "Earliest", latest: "Latest", unpaired_cost: "Cost of waiting",
});
const OF_COSTS = columns({ from: "From", to: "To", cost: "Cost" });

export const COLUMNS = [...OF_POINTS, ...OF_COSTS];
export const columnsFor = (metric) => ({ costs: OF_COSTS, matrix: [], table: [] })[metric] ?? OF_POINTS;

export const FORMAT = [
  { name: "header", label: "Header row", blank: "a number, or none" },
  { name: "delimiter", label: "Delimiter", choices: named("comma", "semicolon", "tab", "pipe", "space") },
  { name: "decimal", label: "Decimal mark", choices: named("point", "comma") },
  { name: "date_order", label: "Date order", choices: [["dmy", "day first"], ["mdy", "month first"], ["ymd", "year first"]] },
  { name: "timezone", label: "Time zone", blank: "UTC" },
  { name: "encoding", label: "Encoding", blank: "utf-8" },
];
