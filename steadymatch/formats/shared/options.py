"""The options that settle what a file leaves open. The command line's help imports this alone."""

from dataclasses import dataclass, field

JSON = "application/json"
CSV = "text/csv"
GEOJSON = "application/geo+json"
SVG = "image/svg+xml"
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def _option(text: str) -> str | None:
    return field(default=None, metadata={"help": text})


@dataclass(frozen=True)
class FileOptions:
    """Each is None to let the file decide. A column is a name, a number from 1, or "none"."""

    id_column: str | None = _option(
        "The column, or GeoJSON property, that holds the ids; 'auto' also finds one like stop_id."
    )
    x_column: str | None = _option("The column that holds x.")
    y_column: str | None = _option("The column that holds y; 'none' for points on a line.")
    z_column: str | None = _option("The column that holds z; 'none' to ignore a z column.")
    lat_column: str | None = _option("The column of latitudes.")
    lon_column: str | None = _option("The column of longitudes.")
    time_column: str | None = _option("The column of times; 'date+time' joins two columns.")
    encoding: str | None = _option("The text encoding, such as utf-8, cp1250 or shift_jis.")
    delimiter: str | None = _option("Between cells: comma, semicolon, tab, pipe or space.")
    decimal: str | None = _option("The decimal mark: point or comma.")
    date_order: str | None = _option("How to read 01/02/03: dmy, mdy or ymd.")
    timezone: str | None = _option(
        "The zone of dates that name none, and of those written back: UTC, +01:00, Europe/Paris."
    )
    header: str | None = _option("The number of the header row, or 'none'.")
    sheet: str | None = _option("The sheet of a workbook: its name, or its number from 1.")
    place_column: str | None = _option("One column that holds POINT (lon lat) or (lat, lon).")
    node_column: str | None = _option("The column that holds each point's node in a graph.")
    name_column: str | None = _option("The column of labels for files and pictures.")
    side_column: str | None = _option("The column of sides. Points of one side are never paired.")
    group_column: str | None = _option("The column of groups. Only points of one group are paired.")
    earliest_column: str | None = _option("The column in which each point's window starts.")
    latest_column: str | None = _option("The column in which each point's window ends.")
    unpaired_cost_column: str | None = _option("The column of prices for leaving a point out.")
    from_column: str | None = _option("In a list of costs, the column of the first ids.")
    to_column: str | None = _option("In a list of costs, the column of the second ids.")
    cost_column: str | None = _option("In a list of costs, the column of the costs.")
