"""Reading the files that users send."""

from dataclasses import replace
from email.message import Message

from steadymatch.core.stop import Stop
from steadymatch.formats.csv.matrix import read_matrix
from steadymatch.formats.csv.points import read_csv_points
from steadymatch.formats.geojson.reader import read_geojson
from steadymatch.formats.shared.options import CSV, GEOJSON, FileOptions
from steadymatch.planning.inputs import Points
from steadymatch.planning.problems import Problem, quote

__all__ = ["FileOptions", "read_matrix", "read_points"]


def read_points(
    data: bytes,
    media_type: str,
    options: FileOptions,
    max_points: int,
    max_places: int | None = None,
    stop: Stop | None = None,
) -> Points:
    """`max_places` replaces `max_points` for points that are not on the line.

    A `charset` in `media_type` counts as the encoding unless the options name one.
    """
    max_places = max_points if max_places is None else max_places
    stop = stop or Stop()
    kind = media_type.partition(";")[0].strip().lower()
    if not options.encoding:
        header = Message()
        header["content-type"] = media_type[:200]
        options = replace(options, encoding=header.get_content_charset())
    if kind == CSV:
        return read_csv_points(data, options, max_points, max_places, stop)
    if kind == GEOJSON:
        return read_geojson(data, options, max_places, stop)
    raise Problem(
        "unsupported_media_type",
        f"Points cannot be read from {quote(kind)}; send {CSV} or {GEOJSON}.",
    )
