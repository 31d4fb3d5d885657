"""Reading the files that users send."""

from dataclasses import replace
from email.message import Message
from typing import Any

from steadymatch.core.stop import Stop
from steadymatch.formats.csv.matrix import read_matrix
from steadymatch.formats.csv.points import read_csv_points
from steadymatch.formats.geojson.reader import read_geojson
from steadymatch.formats.shared.options import CSV, GEOJSON, FileOptions
from steadymatch.planning.inputs import Limits, Metric, Points, Stage1Input, Stage2Input
from steadymatch.planning.problems import Problem, quote

__all__ = ["FileOptions", "read_file", "read_matrix", "read_points"]


def read_file(
    stage_input: type[Stage1Input | Stage2Input],
    data: bytes,
    media_type: str,
    options: FileOptions,
    metric: Metric | None,
    limits: Limits,
    stop: Stop,
) -> dict[str, Any]:
    """The fields of a stage's input that a file holds. In stage 2, `metric` is the session's."""
    first = stage_input is Stage1Input
    if first and metric == "matrix" and media_type.lower().startswith(CSV):
        points, matrix = read_matrix(data, options, limits.locations, stop=stop)
        return {"points": points, "matrix": matrix}
    most = limits.line_points, limits.coordinate_points
    points = read_points(data, media_type, options, *most, stop=stop)
    return {"points" if first else "arrivals": points}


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
