"""A rectangle of costs with ids along its edges, before it is taken as a matrix or as a table."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from steadymatch.core.arrays import FloatArray
from steadymatch.formats.csv.numbers import Numbers, not_a_number
from steadymatch.formats.csv.table import Row, clean, width
from steadymatch.formats.shared.refusals import MAX_ID_LENGTH, bad_rows, long_id
from steadymatch.formats.shared.typed import Typed, cell_of
from steadymatch.planning.problems import MAX_FAULTS, Fault, Problem, listed, quote, refuse
from steadymatch.planning.results import Notice

_DASHES = ("-", "\u2013", "\u2014")
NO_ROUTE = frozenset(
    ["", *_DASHES, "x", "null", "none", "na", "n/a", "#n/a", "nan", "inf", "infinity"]
)
_FIGURES = frozenset("0123456789")


@dataclass
class Grid:
    """Rows are added one by one, so that a bare header reserves nothing."""

    names: list[str]  # of the columns, without the corner
    header: int  # the header's row number
    aside: dict[int, list[str]] = field(default_factory=dict)  # columns kept as text
    labels: list[str] = field(default_factory=list)  # of the rows
    numbers: list[int] = field(default_factory=list)  # of the rows, in the file
    costs: list[FloatArray] = field(default_factory=list)  # infinite for no route, and for text
    lengths: list[int] = field(default_factory=list)  # of each row, as it was written
    widths: list[int] = field(default_factory=list)  # the same, without blanks at its end
    _texts: dict[int, list[Fault]] = field(default_factory=lambda: defaultdict(list))  # by column

    def add(self, row: Row, label: str, numbers: Numbers) -> None:
        number, cells = row
        count = len(self.names)
        self._begin(number, label, len(cells), width(cells))
        if self.widths[-1] > count:
            raise self.uneven(len(self.labels) - 1)
        cells = cells[:count] + [""] * (count - len(cells))
        for at, column in self.aside.items():
            column.append(cells[at])
            cells[at] = ""
        costs = np.zeros(count)
        gaps = []
        for at in [at for at, cell in enumerate(cells) if cell[:1] not in _FIGURES]:
            word = cells[at].strip().lower()
            if word in NO_ROUTE or word[0].isalpha():
                if word not in NO_ROUTE:
                    self._text(number, costs, at, not_a_number(cells[at], "1234.5"))
                gaps.append(at)
                cells[at] = "0"
        numbers.read(cells, costs, partial(self._text, number, costs), f"row {number}")
        costs[gaps] = np.inf
        self.costs.append(costs)

    def add_values(self, number: int, label: str, values: list[Any], numbers: Numbers) -> None:
        """A row of Python values. Plain numbers need not go through text."""
        if set(map(type, values)) <= {float, int}:
            self._begin(number, label, len(values), len(values))
            costs = np.array(values, np.float64)
            self.costs.append(np.where(np.isnan(costs), np.inf, costs))
        else:
            self.add((number, list(map(cell_of, values))), label, numbers)

    def _begin(self, number: int, label: str, length: int, filled: int) -> None:
        self.labels.append(label)
        self.numbers.append(number)
        self.lengths.append(length)
        self.widths.append(filled)

    def _text(self, number: int, costs: FloatArray, at: int, message: str) -> None:
        costs[at] = np.inf
        if len(self._texts[at]) < MAX_FAULTS:
            self._texts[at].append(Fault(self.path(number, at), message))

    def path(self, number: int, column: int) -> str:
        return f"row {number}, column {self.names[column][:60]}"

    def uneven(self, row: int) -> Problem:
        message = (
            f"The row has {self.widths[row]} costs for {len(self.names)} columns; write null "
            "where there is no route."
        )
        return bad_rows([Fault(f"row {self.numbers[row]}", message)])

    def remarks(self, among: Iterable[int], spare: bool) -> list[int]:
        """Those of these columns that hold text and no costs. Any other text is refused.

        Among `spare` columns, a blank one counts too, and one with no more numbers than texts.
        """
        found = []
        for at in among:
            texts = len(self._texts.get(at, ()))
            figures = (np.isfinite(costs[at]) for costs in self.costs)
            if (texts or spare) and sum(figures) <= (texts if spare else 0):
                found.append(at)
        faults = [fault for at in self._texts.keys() - set(found) for fault in self._texts[at]]
        if faults:
            raise bad_rows(sorted(faults, key=lambda fault: int(fault.path[4:].split(",")[0])))
        return found

    def left_out(self, remarks: list[int]) -> list[Notice]:
        names = [self.names[at] for at in remarks if at not in self.aside]
        message = f"These columns hold no costs, and were left out: {listed(names)}."
        return [Notice("unused_column", message)] if names else []

    def stacked(self, columns: list[int]) -> FloatArray:
        """These columns as one array. The rows are given up as it fills."""
        order, array = np.array(columns, np.intp), np.empty((len(self.costs), len(columns)))
        while self.costs:
            array[len(self.costs) - 1] = self.costs[-1][order]
            self.costs.pop()
        return array


def edge_label(cell: str) -> str:
    return cell if isinstance(cell, Typed) else clean(cell)


def full_row(sample: list[Row], given: int | None) -> int:
    """Where the header is: at the first row that is about as full as the rows of costs."""
    widths = [width(cells) for _, cells in sample]
    full = max(widths[1:] or widths)
    fitting = (at for at, n in enumerate(widths) if n >= max(full - 1, min(full, 2)))
    return 0 if given else next(fitting)


def check_ids(ids: list[str], what: str, path: str) -> None:
    seen = set()
    for name in ids:
        if not name:
            raise refuse("invalid_request", path, f"A {what} has no id; fill it in.")
        if len(name) > MAX_ID_LENGTH:
            raise refuse("invalid_request", path, long_id(name))
        if name in seen:
            message = f"{ids.count(name)} {what}s have the id {quote(name)}; keep only one."
            raise refuse("duplicate_id", path, message)
        seen.add(name)
