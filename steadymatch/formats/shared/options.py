"""The options that settle what a file leaves open. The command line's help imports this alone."""

from dataclasses import dataclass, field

JSON = "application/json"
CSV = "text/csv"
GEOJSON = "application/geo+json"
SVG = "image/svg+xml"


def _help(text: str) -> dict[str, str]:
    return {"help": text}


@dataclass(frozen=True)
class FileOptions:
    """Each is None to let the file decide. A column is a name, a number from 1, or "none"."""

    id_column: str | None = field(
        default=None, metadata=_help("The column, or GeoJSON property, that holds the ids.")
    )
    x_column: str | None = field(default=None, metadata=_help("The column that holds x."))
    y_column: str | None = field(
        default=None, metadata=_help("The column that holds y; 'none' for points on a line.")
    )
    z_column: str | None = field(
        default=None, metadata=_help("The column that holds z; 'none' to ignore a z column.")
    )
    lat_column: str | None = field(default=None, metadata=_help("The column of latitudes."))
    lon_column: str | None = field(default=None, metadata=_help("The column of longitudes."))
    time_column: str | None = field(
        default=None, metadata=_help("The column of times; 'date+time' joins two columns.")
    )
    encoding: str | None = field(
        default=None, metadata=_help("The text encoding, such as utf-8, cp1250 or shift_jis.")
    )
    delimiter: str | None = field(
        default=None, metadata=_help("Between cells: comma, semicolon, tab, pipe or space.")
    )
    decimal: str | None = field(default=None, metadata=_help("The decimal mark: point or comma."))
    date_order: str | None = field(
        default=None, metadata=_help("How to read 01/02/03: dmy, mdy or ymd.")
    )
    timezone: str | None = field(
        default=None,
        metadata=_help("The zone of dates that name none, such as UTC, +01:00 or Europe/Paris."),
    )
    header: str | None = field(
        default=None, metadata=_help("The number of the header row, or 'none'.")
    )
