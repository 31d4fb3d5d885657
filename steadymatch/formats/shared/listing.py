"""A matching as a list: a row for each pair, then one for each point left out."""

import math
from collections.abc import Callable, Iterator
from datetime import tzinfo
from typing import Any

import numpy as np

from steadymatch.core.arrays import NONE, FloatArray, IndexArray, mates_of
from steadymatch.core.stop import Stop
from steadymatch.formats.shared.changes import changes, is_added
from steadymatch.formats.shared.times import TimeForm, zone_of
from steadymatch.planning.results import Outcome, PointTable, Stage2Outcome

BLOCK = 2048  # rows turned into Python objects between two looks at the stop

Columns = dict[str, list[Any]]  # None is an empty cell
WriteTime = Callable[[TimeForm, float, tzinfo | None], object]


def blocks(count: int, stop: Stop) -> Iterator[slice]:
    for start in range(0, count, BLOCK):
        stop.check()
        yield slice(start, start + BLOCK)


def labels(point_table: PointTable, points: IndexArray) -> Columns:
    """The names, sides and groups, as far as there are any."""
    given = point_table.traits.given()
    return {key: given[key][points].tolist() for key in ("name", "side", "group") if key in given}


class Listing:
    """Clients count columns, so those for traits stand after all the others.

    They also read `time` as UTC. With `utc` it stays so, and `local_time` is in the user's zone.
    """

    def __init__(self, outcome: Outcome, write_time: WriteTime, utc: bool = False) -> None:
        self._outcome, self._points, self._write_time = outcome, outcome.point_table, write_time
        self._zone = zone_of(self._points.timezone)
        self._local_apart = utc and self._zone is not None and self._points.form == "instant"
        self._moved = np.zeros(len(self._points.ids), np.bool_)
        self._moved[changes(outcome).moved] = True
        self._any_moved = bool(self._moved.any())
        self._former = None  # each point's partner in a removed pair
        if isinstance(outcome, Stage2Outcome):
            self._former = mates_of(len(self._points.ids), outcome.removed.a, outcome.removed.b)
        nobody = outcome.unpaired[:0]
        self.header = ["a", "b", "cost", "status"]
        self.header += [f"{end}_{key}" for end in "ab" for key in self._details(nobody)]
        self.header += ["reason"] if outcome.skipped else []
        self.header += [f"{end}_{key}" for key in self._traits(nobody) for end in "ab"]

    def columns(self, stop: Stop) -> Iterator[list[list[Any]]]:
        """Block by block, the cells of each column of the header."""
        for block in self._blocks(stop):
            blank = [None] * len(block["a"])
            yield [block.get(name, blank) for name in self.header]

    def _blocks(self, stop: Stop) -> Iterator[Columns]:
        outcome, pairs = self._outcome, self._outcome.matching
        status = np.full(len(pairs.a), "paired", object)
        if isinstance(outcome, Stage2Outcome):
            status[:] = "kept"
            status[is_added(outcome)] = "added"
        for block in blocks(len(pairs.a), stop):
            own = {"cost": pairs.cost[block].tolist(), "status": status[block].tolist()}
            yield self._end("a", pairs.a[block]) | self._end("b", pairs.b[block]) | own
        for block in blocks(len(outcome.unpaired), stop):
            waiting = outcome.unpaired[block]
            yield self._end("a", waiting) | {"status": ["unpaired"] * len(waiting)}
        for block in blocks(len(outcome.skipped), stop):
            ids, reasons = map(list, zip(*outcome.skipped[block], strict=True))
            yield {"a": ids, "status": ["skipped"] * len(ids), "reason": reasons}

    def _end(self, end: str, points: IndexArray) -> Columns:
        about = self._details(points) | self._traits(points)
        named = {f"{end}_{key}": cells for key, cells in about.items()}
        return {end: self._points.ids[points].tolist()} | named

    def _details(self, points: IndexArray) -> Columns:
        columns: Columns = {}
        if self._former is not None:
            partners = self._former[points]
            names = self._points.ids[partners].astype(object)
            names[partners == NONE] = None
            columns["was_with"] = names.tolist()
        form, values = self._points.form, self._points.values[points]
        if form == "instant" or form == "clock":
            columns["time"] = self._figures(values[:, 0], form, utc=self._local_apart)
        elif form == "geo" or form == "coordinates":
            count = values.shape[1]
            axes = list("xyz"[:count]) if count <= 3 else [f"x{at + 1}" for at in range(count)]
            columns |= zip(
                ["lat", "lon"] if form == "geo" else axes, values.T.tolist(), strict=True
            )
        return columns

    def _traits(self, points: IndexArray) -> Columns:
        traits, columns = self._points.traits, labels(self._points, points)
        if self._local_apart:
            columns["local_time"] = self._figures(self._points.values[points, 0], "instant")
        if traits.window is not None:
            for key, ends in zip(("earliest", "latest"), traits.window[points].T, strict=True):
                columns[key] = self._figures(ends, traits.window_form)
        if traits.unpaired_cost is not None:
            columns["unpaired_cost"] = self._figures(traits.unpaired_cost[points], None)
        if self._any_moved:
            columns["moved"] = ["yes" if moved else None for moved in self._moved[points]]
        return columns

    def _figures(self, values: FloatArray, form: str | None, utc: bool = False) -> list[Any]:
        def cell(value: float) -> object:
            if not math.isfinite(value):
                return None
            if form == "instant":
                return self._write_time("instant", value, None if utc else self._zone)
            return self._write_time("clock", value, None) if form == "clock" else value

        return list(map(cell, values.tolist()))
