"""Points from the columns of a CSV file, a sheet or a data frame."""

from dataclasses import replace
from functools import partial

import numpy as np

from steadymatch.core.arrays import FloatArray
from steadymatch.core.stop import Stop
from steadymatch.formats.csv import doubts
from steadymatch.formats.csv.about import About
from steadymatch.formats.csv.cells import Cells, ColumnSource, RowColumns
from steadymatch.formats.csv.columns import KINDS, Columns, find_columns, find_id
from steadymatch.formats.csv.ids import label_of
from steadymatch.formats.csv.names import named_columns, spelled, words
from steadymatch.formats.csv.numbers import Numbers, read_degrees
from steadymatch.formats.csv.places import read_place, stated_order
from steadymatch.formats.csv.table import RowSource, Table
from steadymatch.formats.csv.time_column import read_times
from steadymatch.formats.shared.options import FileOptions
from steadymatch.formats.shared.refusals import polled, unsettled
from steadymatch.planning.inputs import Limits, Metric, Points
from steadymatch.planning.problems import listed, quote
from steadymatch.planning.results import Notice

PLACELESS = ("costs", "table", "matrix", "graph")  # under these, a point has no coordinates
_ON_A_PLANE = ("euclidean", "manhattan")


def read_csv_points(
    data: bytes, options: FileOptions, max_on_line: int, max_places: int, stop: Stop
) -> Points:
    return table_points(Table(data, options, stop), options, None, Limits(max_on_line, max_places))


def table_points(
    table: RowSource, options: FileOptions, metric: Metric | None, limits: Limits
) -> Points:
    source = RowColumns(table, options, placeless=metric in PLACELESS)
    labels = source.sample(0)
    if metric is None and len(labels) > 1 and set(labels) <= set(source.names[1:]):
        raise unsettled(
            "metric",
            f"The ids in the first column ({listed(labels, 3)}) also head the others, so these "
            "look like costs. Set metric=matrix; if they are points, set their metric.",
        )
    return table.vouch(column_points(source, options, metric, limits))


def column_points(
    source: ColumnSource, options: FileOptions, metric: Metric | None, limits: Limits
) -> Points:
    """Beside costs, a matrix or a graph, `metric` says so, and a point needs no coordinates."""
    names = source.names
    kind, place, id_column = _find(source, options, metric)
    on_line = kind == "time" or (kind == "coordinates" and len(place) == 1)
    about = About(names, place, id_column, options, by_time=kind == "time")
    cells = source.cells(about.wanted, limits.line_points if on_line else limits.coordinate_points)
    numbers = Numbers(options, source.delimiter)
    match kind:
        case "geo":
            points = _degrees(cells, place, numbers)
        case "place":
            points = _places(cells, place[0], metric)
        case "time":
            values = np.zeros((cells.count, 1))
            on_fault = partial(cells.fault, place[-1])
            form = read_times(cells.texts(place), values[:, 0], on_fault, options, cells.stop)
            points = Points(form, values)
        case "coordinates":
            points = Points(kind, np.zeros((cells.count, len(place))))
            for axis, column in enumerate(place):
                cells.read_numbers(column, points.values[:, axis], numbers)
        case "node" if metric == "matrix":
            points = Points("location", np.zeros((cells.count, 1)))
            cells.read_numbers(place[0], points.values[:, 0], numbers)
        case _:
            nodes = [label_of(cell) for at in place for cell in cells.column(at)]
            points = Points(kind, np.zeros((cells.count, 1)), nodes=nodes)
    parts = [place] if kind == "time" else [[at] for at in place]
    read_as = {r: spelled(part, names) for r, part in zip(KINDS.get(kind, ()), parts, strict=False)}
    guessed = on_line and not (options.time_column or options.x_column or metric)
    points = about.added_to(replace(points, read_as=read_as), cells, numbers, guessed)
    if points.form == "coordinates" and kind == "coordinates" and len(place) > 1 and not metric:
        usable = np.delete(points.values, list(points.faults), axis=0)
        doubt = doubts.degree_doubt(usable, read_as["x"], read_as["y"])
        points = replace(points, warnings=[*doubt, *points.warnings])
    return points


def _find(source: ColumnSource, options: FileOptions, metric: Metric | None) -> Columns:
    names = source.names
    if metric in ("costs", "table"):
        return Columns("placeless", [], find_id(names, options, set()))
    if metric in ("graph", "matrix"):
        word = "node" if metric == "graph" else "location"
        found = [at for at, name in enumerate(names) if words(name) in ([word], [word, "id"])]
        if options.node_column:
            found = named_columns("node", options.node_column, names)
        if len(found) == 1:
            return Columns("node", found, find_id(names, options, set(found)))
        message = (
            f"With a {metric}, each point needs a {word}. The candidates are {listed(names)}. "
            "Set node_column."
        )
        raise unsettled("node_column", message)
    kind, place, id_column = find_columns(names, options, source.sample)
    if metric == "haversine" and kind == "coordinates" and len(place) > 1:
        return Columns("geo", [place[1], place[0]], id_column)
    return Columns(kind, place, id_column)


def _degrees(cells: Cells, place: list[int], numbers: Numbers) -> Points:
    values = np.zeros((cells.count, 2))
    for column, out, hemispheres in zip(place, values.T, ("ns", "ew"), strict=True):
        if column in cells.figures:
            cells.read_numbers(column, out, numbers)
            continue
        for at, cell in polled(cells.column(column), cells.stop):
            try:
                out[at] = read_degrees(cell, hemispheres)
            except ValueError as error:
                cells.fault(column, at, str(error))
    return Points("geo", values)


def _places(cells: Cells, column: int, metric: Metric | None) -> Points:
    """Degrees, unless the metric says otherwise or no row could be degrees."""
    first = stated_order(cells.names[column])
    values: FloatArray = np.zeros((cells.count, 2))
    x_first, unsure = np.zeros(cells.count, bool), None
    for at, cell in polled(cells.column(column), cells.stop):
        try:
            place = read_place(cell, "lon" if metric in _ON_A_PLANE and not first else first)
        except ValueError as error:
            cells.fault(column, at, str(error))
            continue
        values[at], x_first[at] = place[:2], "point" in cell.lower()
        unsure = unsure if place.sure else unsure or cell
    projected = x_first & (np.abs(values).max(axis=1, initial=0) > 360)
    if metric in _ON_A_PLANE or (not metric and 0 < projected.sum() == x_first.sum()):
        return Points("coordinates", values[:, ::-1].copy())
    warnings = []
    if unsure and (np.abs(values[:, 1]) <= 90).all():
        message = (
            f"In {quote(unsure.strip()[-50:])}, the first number was read as the latitude. To say "
            "which it is, name the column lat_lon or lon_lat."
        )
        warnings.append(Notice("assumed_order", message))
    return Points("geo", values, warnings=warnings)
