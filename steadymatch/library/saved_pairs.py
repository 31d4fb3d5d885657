"""The pairs in a file that Steadymatch wrote, and the ids that text stands for."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import msgspec

from steadymatch.core.stop import Stop
from steadymatch.formats.any_file import media_type_of
from steadymatch.formats.csv.table import likely_delimiter
from steadymatch.formats.files import open_table
from steadymatch.formats.json.lists import read_pairs
from steadymatch.formats.shared.options import CSV, JSON, XLSX, FileOptions
from steadymatch.formats.shared.text import Text
from steadymatch.library.disk import File, blaming
from steadymatch.planning.ids import name_points
from steadymatch.planning.inputs import Id, IdPair, Stage1Input
from steadymatch.planning.problems import Problem

_NO_PAIRS = "This holds no pairs; use a result in JSON, or a table with the columns a and b."


class Saved(NamedTuple):
    """The ids are as the file spells them."""

    pairs: list[IdPair]
    unpaired: list[Id]


class _Result(msgspec.Struct):
    matching: msgspec.Raw
    unpaired: list[Id] = []


def ids_in(request: Stage1Input) -> list[Id]:
    """The ids that a request gives its points, some perhaps more than once."""
    ids: list[Id] = []
    if request.points is not None:
        ids += name_points(request.points.ids, len(request.points), 0).tolist()
    elif request.matrix is not None:
        ids += range(len(request.matrix))
    if request.costs is not None:
        ids += [*request.costs.a, *request.costs.b]
    if request.table is not None:
        ids += [*request.table.rows, *request.table.columns]
    return ids


class Spelling:
    """A shell or a CSV file has only text: 7 means the id "7" if there is one, else the number."""

    def __init__(self, known: Iterable[Id | None]) -> None:
        self.known = set(known)

    def id(self, written: Id) -> Id:
        text = str(written)
        # CSV output puts an apostrophe before text that a spreadsheet would run as a formula.
        for candidate in (written, text, text.removeprefix("'")):
            if candidate in self.known:
                return candidate
        return int(text) if re.fullmatch("-?[0-9]{1,256}", text) else text

    def pairs(self, written: Iterable[Sequence[Id]]) -> list[IdPair]:
        return [(self.id(a), self.id(b)) for a, b in written]


def read_saved(file: File) -> Saved:
    """From a result as JSON, CSV or a workbook, or from a JSON list of pairs."""
    with blaming(file.name):
        kind = media_type_of(file.data, FileOptions())
        if kind == JSON:
            return _in_json(Text(file.data, None).utf8().strip())
        if kind not in (CSV, XLSX):
            raise Problem("invalid_request", _NO_PAIRS)
        table = open_table(
            file.data, kind, FileOptions(sheet="1" if kind == XLSX else None), Stop()
        )
        return _in_rows(cells for _, cells in table.rows(likely_delimiter(table.samples())))


def _in_json(text: bytes) -> Saved:
    document = b'{"matching": %s}' % text if text.startswith(b"[") else text
    try:
        result = msgspec.json.decode(document, type=_Result)
    except (msgspec.DecodeError, RecursionError):
        raise Problem("invalid_request", _NO_PAIRS) from None
    return Saved(read_pairs(result.matching, "/matching", len(text), Stop()), result.unpaired)


def _in_rows(rows: Iterator[list[str]]) -> Saved:
    header = [name.strip().lower() for name in next(rows, ())]
    if "a" not in header or "b" not in header:
        raise Problem("invalid_request", _NO_PAIRS)
    saved = Saved([], [])
    for row in rows:
        cells = {name: str(cell) for name, cell in zip(header, row, strict=False) if cell}
        if "a" in cells and "b" in cells:
            saved.pairs.append((cells["a"], cells["b"]))
        elif "a" in cells and cells.get("status") != "skipped":
            saved.unpaired.append(cells["a"])
    return saved
