"""Reading the files that users send."""

from dataclasses import replace
from email.message import Message
from typing import Any

from steadymatch.core.stop import Stop
from steadymatch.formats.csv.cells import RowColumns
from steadymatch.formats.csv.costs import looks_like_list, read_cost_list, read_cost_table
from steadymatch.formats.csv.doubts import arrival_doubts
from steadymatch.formats.csv.grid import full_row
from steadymatch.formats.csv.matrix import read_matrix, table_matrix
from steadymatch.formats.csv.points import table_points
from steadymatch.formats.csv.table import RowSource, Table, clean, likely_delimiter
from steadymatch.formats.geojson.reader import read_geojson
from steadymatch.formats.shared.options import CSV, GEOJSON, XLSX, FileOptions
from steadymatch.formats.shared.refusals import unsettled
from steadymatch.planning.inputs import Limits, Metric, Points, Stage1Input, Stage2Input
from steadymatch.planning.problems import Problem, quote

__all__ = ["FileOptions", "read_file", "read_matrix", "read_points"]

StageInput = type[Stage1Input | Stage2Input]


def read_file(
    stage_input: StageInput,
    data: bytes,
    media_type: str,
    options: FileOptions,
    metric: Metric | None,
    limits: Limits,
    stop: Stop,
) -> dict[str, Any]:
    """The fields of a stage's input that a file holds. In stage 2, `metric` is the session's.

    Beside a file of costs the points are empty, and carry `read_as` and the warnings.
    """
    kind, options = kind_and_options(media_type, options)
    key = points_key(stage_input)
    if kind == GEOJSON or not holds_costs(stage_input, options, metric):
        points = read_places(data, kind, options, metric, limits, stop)
        return {key: points if stage_input is Stage1Input else arrival_doubts(points, options)}
    table = open_table(data, kind, options, stop)
    if metric == "matrix":
        points, matrix = table_matrix(table, options, limits.locations)
        return {key: points, "matrix": matrix}
    if stage_input is not Stage1Input:
        metric = _kind_of_change(table, options) or metric
    if metric == "costs":
        about, costs = read_cost_list(
            RowColumns(table, options, placeless=True), options, limits.costs
        )
        return {key: _vouched(table, about, [*costs.a, *costs.b]), "costs": costs}
    about, rectangle = read_cost_table(table, options, limits)
    return {key: _vouched(table, about, [*rectangle.rows, *rectangle.columns]), "table": rectangle}


def read_points(
    data: bytes,
    media_type: str,
    options: FileOptions,
    max_points: int,
    max_places: int | None = None,
    stop: Stop | None = None,
) -> Points:
    """`max_places` replaces `max_points` for points that are not on the line."""
    limits = Limits(max_points, max_points if max_places is None else max_places)
    return read_places(data, *kind_and_options(media_type, options), None, limits, stop or Stop())


def read_places(
    data: bytes, kind: str, options: FileOptions, metric: Metric | None, limits: Limits, stop: Stop
) -> Points:
    """A file with a row or a feature for each point."""
    if kind == GEOJSON:
        return read_geojson(data, options, limits.coordinate_points, stop)
    return table_points(open_table(data, kind, options, stop), options, metric, limits)


def points_key(stage_input: StageInput) -> str:
    return "points" if stage_input is Stage1Input else "arrivals"


def holds_costs(stage_input: StageInput, options: FileOptions, metric: Metric | None) -> bool:
    """Whether a table is to be read as costs, and not as points."""
    if metric in ("costs", "table") or (metric == "matrix" and stage_input is Stage1Input):
        return True
    if options.from_column or options.to_column or options.cost_column:
        message = "from_column, to_column and cost_column read a list of costs; set metric=costs."
        raise unsettled("metric", message)
    return False


def kind_and_options(media_type: str, options: FileOptions) -> tuple[str, FileOptions]:
    """A `charset` in `media_type` counts as the encoding unless the options name one."""
    if not options.encoding:
        header = Message()
        header["content-type"] = media_type[:200]
        options = replace(options, encoding=header.get_content_charset())
    return media_type.partition(";")[0].strip().lower(), options


def open_table(data: bytes, kind: str, options: FileOptions, stop: Stop) -> RowSource:
    if kind == CSV:
        return Table(data, options, stop)
    if kind == XLSX:
        from steadymatch.formats.xlsx.reader import Book, Sheet

        return Sheet(Book(data, stop), options, stop)
    raise Problem(
        "unsupported_media_type",
        f"Points cannot be read from {quote(kind)}; send {CSV}, {GEOJSON} or {XLSX}.",
    )


def _kind_of_change(table: RowSource, options: FileOptions) -> Metric | None:
    """Stage 2 takes no metric, so a list or a rectangle is known by its looks, if at all."""
    samples = table.samples()
    sample = samples[likely_delimiter(samples)]
    names, *below = (cells for _, cells in sample[full_row(sample, table.header) :])
    if options.cost_column or options.from_column or looks_like_list([*map(clean, names)], below):
        return "costs"
    return None if clean(names[0]) else "table"


def _vouched(table: RowSource, about: Points, ids: list[Any]) -> Points:
    return replace(table.vouch(replace(about, ids=ids)), ids=None)
