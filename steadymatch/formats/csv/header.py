"""Finding a table's delimiter and its header, which may stand below a title."""

import re
from typing import NamedTuple

from steadymatch.formats.csv.columns import OWN_COSTS, PAIRS, PLACE_OPTIONS, asked_columns
from steadymatch.formats.csv.names import column_role, fold, likely_role
from steadymatch.formats.csv.places import is_place
from steadymatch.formats.csv.table import NO_HEADER, Row, RowSource, clean, likely_delimiter
from steadymatch.formats.shared.options import FileOptions
from steadymatch.formats.shared.refusals import unsettled
from steadymatch.planning.problems import listed

_DIGIT = re.compile(r"\d")


class Header(NamedTuple):
    delimiter: str
    number: int  # NO_HEADER if there is none
    names: list[str]


class _Rank(NamedTuple):
    split_data: bool  # a wrong delimiter makes one cell of a row, so data below one proves less
    words: int
    has_data: bool
    known: int
    early: int


def find_header(table: RowSource, options: FileOptions, placeless: bool = False) -> Header:
    """The header is the fullest early row that names a place column and has data below it.

    A `placeless` table, such as a list of costs, has no such column.
    """
    samples = table.samples()
    delimiter = likely_delimiter(samples)
    if table.header == NO_HEADER:
        count = len(samples[delimiter][0][1])
        return Header(delimiter, NO_HEADER, [str(at + 1) for at in range(count)])
    asked = {
        fold(part) for name in asked_columns(options).values() for part in (name, *name.split("+"))
    }
    asked = {name for name in asked if not name.isdigit() and name != "none"}
    ranked = []
    for mark, sample in () if placeless else samples.items():
        for at, row in enumerate(sample[: 1 if table.header else None]):
            if rank := _rank(row, sample[at + 1 : at + 3], asked):
                ranked.append((rank, mark, row))
    if any(is_place(cell) for _, cells in samples[delimiter] for cell in cells):
        # A column of places may have any name, and then "Avenue X" in a row is the only known one.
        ranked = [
            (rank, mark, row)
            for rank, mark, row in ranked
            if mark == delimiter and rank.has_data and not any(map(is_place, row[1]))
        ]
    if ranked:
        _, delimiter, (number, cells) = max(ranked, key=lambda entry: entry[0])
        number = next(first for first, same in samples[delimiter] if same == cells)
        known = _known(cells, asked)
        above = [n for n, data in samples[delimiter] if n < number and _has_figure(data, known)]
        if len(above) > 1:
            raise unsettled(
                "header",
                f"Row {number} looks like the header, but rows {listed(above)} above it look like "
                "points. Keep one table in the file, or set header to its row's number.",
            )
    else:
        number, cells = _plain_header(samples[delimiter], table.header, placeless)
    if len(cells) == 1 and len(table.delimiters) > 1:
        delimiter = "\t"  # in a file of one column, a comma belongs to a number
    return Header(delimiter, number, [clean(cell) for cell in cells])


def _rank(row: Row, below: list[Row], asked: set[str]) -> _Rank | None:
    """How much a row looks like the header, if it names a place column at all."""
    number, cells = row
    known = _known(cells, asked) or _likely(cells, below)
    if not known:
        return None
    words = sum(bool(cell.strip()) and not is_figure(cell) for cell in cells)
    has_data = bool(below) and all(_has_figure(data, known) for _, data in below)
    return _Rank(has_data and len(cells) > 1, words, has_data, len(known), -number)


def _known(cells: list[str], asked: set[str]) -> list[int]:
    """The cells that name a place column, or one that an option asks for."""
    return [
        at
        for at, cell in enumerate(cells)
        if column_role(cell) not in (None, "id") or fold(cell) in asked
    ]


def _likely(cells: list[str], below: list[Row]) -> list[int]:
    """A likely name might be data, like West Point. It must be one word, or one of a pair."""
    roles = {
        at: role
        for at, cell in enumerate(cells)
        if (role := likely_role(cell))
        and not is_figure(cell)
        and any(_has_figure(data, [at]) for _, data in below)
    }
    paired = any(set(pair) <= set(roles.values()) for pair in PAIRS)
    return [at for at in roles if paired or cells[at].strip().isalpha()]


def _has_figure(cells: list[str], columns: list[int]) -> bool:
    return any(is_figure(cells[at]) for at in columns if at < len(cells))


def _plain_header(sample: list[Row], given: int | None, placeless: bool) -> Row:
    """With no known name to go by: the first row as full as the data, unless it is data."""
    # A data frame's index has no name, so an empty first cell counts.
    filled = [1 + sum(bool(cell.strip()) for cell in cells[1:]) for _, cells in sample]
    usual = sorted(filled)[len(filled) // 2]
    number, cells = sample[0 if given else next(at for at, n in enumerate(filled) if n >= usual)]
    if not given and any(map(is_figure, cells)):
        options = "the options; from, to and cost need none" if placeless else PLACE_OPTIONS
        raise unsettled(
            "header",
            f"The file seems to have no header: row {number} holds {listed(cells[:6])}. If those "
            f"are names, set header={number}. Otherwise add a row of names; or set header=none "
            f"and give column numbers in {options}. {OWN_COSTS}",
        )
    return number, cells


def is_figure(cell: str) -> bool:
    """Whether a cell begins like a number or a time, or is a place, and so is no name."""
    return bool(_DIGIT.match(cell.lstrip(" +-.\u2212")) or (_DIGIT.search(cell) and is_place(cell)))
