"""A JSON list of points, read into arrays."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import msgspec
import numpy as np

from steadymatch.core.stop import Stop
from steadymatch.formats.json.point import PLACELESS, Columns, Shape, is_id, read_point, spelling_of
from steadymatch.formats.json.text import (
    Piece,
    decode_outline,
    first_entry,
    pieces,
    syntax_errors,
    too_many,
)
from steadymatch.formats.json.traits import PLAIN_TYPES, TraitColumns, read_trait
from steadymatch.formats.shared.refusals import MAX_BAD_POINTS
from steadymatch.planning.inputs import Id, Limits, Points
from steadymatch.planning.problems import Fault, Problem
from steadymatch.planning.traits import Traits

Batch = tuple[Sequence[int], Columns]  # points of one shape, and their positions


def read_points_json(data: bytes) -> Points:
    """A document that is a bare list of points."""
    stop = Stop()
    with syntax_errors():
        array = decode_outline(data, msgspec.json.Decoder(msgspec.Raw), stop)
        return read_points(array, "", Limits(), stop)


def read_points(array: msgspec.Raw, path: str, limits: Limits, stop: Stop) -> Points:
    """The commonest shape is the list's. A point of another, or of none, becomes a fault."""
    return _read(array, path, limits, stop).points(placeless_mix=False)


def read_moves(array: msgspec.Raw, path: str, limits: Limits, stop: Stop) -> Points:
    """As `read_points`, but any of them may leave out its place."""
    return _read(array, path, limits, stop).points(placeless_mix=True)


def _read(array: msgspec.Raw, path: str, limits: Limits, stop: Stop) -> "_Reading":
    spelling = spelling_of(first_entry(array))
    reading = _Reading(path, limits)
    most = max(limits.line_points, limits.coordinate_points)
    for piece in pieces(array, spelling.decoder, path, most, stop):
        reading.length = piece.start + len(piece.entries)
        if piece.typed:
            reading.add(range(piece.start, reading.length), spelling.columns(piece.entries))
        else:
            for batch in reading.one_by_one(piece):
                reading.add(*batch)
    return reading


class _Reading:
    def __init__(self, path: str, limits: Limits) -> None:
        self.path, self.limits = path, limits
        self.length = 0
        self.batches: list[Batch] = []
        self.counts: Counter[Shape] = Counter()
        self.faults: dict[int, Fault] = {}
        self.ids_of_unreadable: dict[int, Id] = {}

    def add(self, positions: Sequence[int], columns: Columns) -> None:
        self.batches.append((positions, columns))
        self.counts[columns.shape] += len(positions)
        limit = self.limits.coordinate_points
        if columns.shape.width > 1 and self.counts[columns.shape] > limit:
            raise too_many(self.path, limit)

    def one_by_one(self, piece: Piece) -> Iterator[Batch]:
        groups: dict[Shape, list[tuple[int, list[float], Any, Any, list[Any]]]] = {}
        for position, point in enumerate(piece.entries, piece.start):
            fields = point if isinstance(point, dict) else {}
            try:
                shape, row = read_point(point)
                traits = [read_trait(trait, fields.get(trait)) for trait in PLAIN_TYPES]
            except ValueError as error:
                self._fault(position, str(error))
                if is_id(fields.get("id")):
                    self.ids_of_unreadable[position] = fields["id"]
            else:
                entry = position, row, fields.get("id"), fields.get("node"), traits
                groups.setdefault(shape, []).append(entry)
        for shape, entries in groups.items():
            positions, rows, ids, nodes, by_point = zip(*entries, strict=True)
            by_trait = dict(zip(PLAIN_TYPES, zip(*by_point, strict=True), strict=True))
            yield positions, Columns(shape, np.array(rows, np.float64), ids, nodes, by_trait)

    def points(self, placeless_mix: bool) -> Points:
        if len(self.counts) == 1 and not self.faults and not any(c.ids for _, c in self.batches):
            (only,) = self.counts  # bare numbers or lists, all read in bulk and so in order
            return Points(only.form, np.concatenate([c.values for _, c in self.batches]))
        shapes = [shape for shape, _ in self.counts.most_common()]
        shape = min(shapes, key=lambda shape: shape == PLACELESS, default=None)
        values = np.zeros((self.length, shape.width if shape else 1))
        nodes: list[Id] = [0] * self.length if shape and shape.form == "node" else []
        unmoved: list[int] = []
        for positions, columns in self.batches:
            if placeless_mix and columns.shape == PLACELESS:
                unmoved += positions
            elif columns.shape == shape:
                values[_span(positions) or list(positions)] = columns.values
                if nodes:
                    _place(nodes, positions, columns.nodes)
            else:
                message = f"This point is {columns.shape}, but others are {shape}; use one form."
                for position in positions:
                    self._fault(position, message)
        form, traits = shape.form if shape else None, self._traits()
        faults = dict(sorted(self.faults.items()))
        return Points(form, values, self._ids(), nodes, faults, traits=traits, unmoved=unmoved)

    def _ids(self) -> list[Id | None] | None:
        named = any(columns.ids.count(None) < len(columns.ids) for _, columns in self.batches)
        if not named and not self.ids_of_unreadable:
            return None
        ids: list[Id | None] = [None] * self.length
        _place(ids, list(self.ids_of_unreadable), list(self.ids_of_unreadable.values()))
        for positions, columns in self.batches:
            if columns.ids:
                _place(ids, positions, columns.ids)
        return ids

    def _traits(self) -> Traits:
        collected = TraitColumns(self.length)
        for positions, columns in self.batches:
            for trait, entries in columns.traits.items():
                collected.add(trait, positions, entries)
        traits, complaints = collected.finish()
        for position, message in complaints.items():
            self._fault(position, message)
        return traits

    def _fault(self, position: int, message: str) -> None:
        self.faults[position] = Fault(f"{self.path}/{position}", message)
        if len(self.faults) > MAX_BAD_POINTS:
            detail = f"More than {MAX_BAD_POINTS:,} points are unreadable; mend their form."
            raise Problem("invalid_request", detail, self.faults.values())


def _span(positions: Sequence[int]) -> slice | None:
    return slice(positions.start, positions.stop) if isinstance(positions, range) else None


def _place(target: list[Any], positions: Sequence[int], entries: Sequence[Any]) -> None:
    if span := _span(positions):
        target[span] = entries
    else:
        for position, entry in zip(positions, entries, strict=True):
            target[position] = entry
