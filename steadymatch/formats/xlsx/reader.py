"""A sheet of a workbook, as rows of cells."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from typing import Any

from openpyxl import load_workbook

from steadymatch.core.stop import Stop, Stopped
from steadymatch.formats.csv.header import is_figure
from steadymatch.formats.csv.names import fold
from steadymatch.formats.csv.table import MAX_EMPTY_ROWS, SAMPLE_ROWS, Row, RowSource
from steadymatch.formats.shared.foreign import foreign_binary, members
from steadymatch.formats.shared.options import FileOptions
from steadymatch.formats.shared.refusals import too_many, unsettled
from steadymatch.formats.shared.typed import Figure, cell_of
from steadymatch.formats.xlsx.stream import StoppableBytes
from steadymatch.planning.inputs import Points
from steadymatch.planning.problems import Problem, listed, quote
from steadymatch.planning.results import Notice

MAX_UNPACKED_BYTES = 128 << 20
MAX_INDEX_BYTES = 8 << 20  # of a part that openpyxl parses whole, such as the styles

_INDEX = re.compile(r"(styles|workbook|\[Content_Types\]|core|custom)\.xml$|\.rels$")
_UNCALCULATED = re.compile(rb'<c(?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')

# It warns of styles and extensions that it drops, none of which is read here.
warnings.filterwarnings("ignore", module="openpyxl")


def is_workbook(data: bytes) -> bool:
    return any(member.filename.endswith("workbook.xml") for member in members(data))


class Book:
    def __init__(self, data: bytes, stop: Stop) -> None:
        if not is_workbook(data):
            words = foreign_binary(data) or "The file is no workbook; if it is CSV, send text/csv."
            raise Problem("malformed_body", words)
        parts = members(data)  # zipfile unpacks no more than the size that each declares
        if sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES or any(
            part.file_size > MAX_INDEX_BYTES and _INDEX.search(part.filename) for part in parts
        ):
            raise Problem(
                "too_large",
                f"The workbook unpacks to more than {MAX_UNPACKED_BYTES >> 20} MiB, or its styles "
                f"to more than {MAX_INDEX_BYTES >> 20} MiB; save the sheet as CSV.",
            )
        with _damage():
            stream = StoppableBytes(data, stop)
            # A formula without a saved value would read as an empty cell, which means no route.
            values = not _has_uncalculated(zipfile.ZipFile(stream))
            book = load_workbook(stream, read_only=True, data_only=values, keep_links=False)
        self.sheets: dict[str, Any] = {sheet.title: sheet for sheet in book.worksheets}
        self._stop = stop

    def rows(self, title: str) -> Iterator[Row]:
        """A row ends at its last cell, so it is filled up to the longest so far."""
        sheet, longest = self.sheets[title], 0
        sheet.reset_dimensions()  # some programs write them wrong, which would cut rows off
        with _damage():
            for number, row in enumerate(sheet.iter_rows(), 1):
                self._stop.check()
                if number > MAX_EMPTY_ROWS:
                    raise too_many("rows", MAX_EMPTY_ROWS)
                cells = list(map(_text, row))
                if any(map(str.strip, cells)):
                    longest = max(longest, len(cells))
                    yield number, cells + [""] * (longest - len(cells))

    def choose(self, wanted: str | None) -> tuple[str, list[str]]:
        """The sheet that is named, or else the only one with figures; and those passed over."""
        titles = list(self.sheets)
        if wanted:
            found = [title for title in titles if fold(title) == fold(wanted)]
            found = found or [title for at, title in enumerate(titles, 1) if str(at) == wanted]
            if len(found) == 1:
                return found[0], []
            cause = f"There is no sheet {quote(wanted)}"
        else:
            visible = [title for title in titles if self.sheets[title].sheet_state == "visible"]
            titles = [title for title in visible if next(self.rows(title), None)] or titles[:1]
            found = titles if len(titles) == 1 else list(filter(self._has_figures, titles))
            if len(found) == 1:
                return found[0], [title for title in titles if title != found[0]]
            cause = "The workbook has no one sheet to read"
        raise unsettled("sheet", f"{cause}. The candidates are {listed(titles)}. Set sheet.")

    def _has_figures(self, title: str) -> bool:
        early = islice(self.rows(title), SAMPLE_ROWS)
        return any(is_figure(cell) for _, cells in early for cell in cells)


class Sheet(RowSource):
    delimited = False

    def __init__(self, book: Book, options: FileOptions, stop: Stop) -> None:
        super().__init__(options, stop)
        self._book = book
        self._title, self._others = book.choose(options.sheet)

    def rows(self, delimiter: str) -> Iterator[Row]:
        return self._book.rows(self._title)

    def vouch(self, points: Points) -> Points:
        notices = list(points.warnings)
        if self._others:
            message = (
                f"The sheet {quote(self._title)} was read, and not {listed(self._others)}. To say "
                "which, set sheet."
            )
            notices.append(Notice("assumed_sheet", message))
        read_as = {**(points.read_as or {}), "sheet": self._title[:100]}
        return replace(points, read_as=read_as, warnings=notices)


def _text(cell: Any) -> str:
    """Ids are text, as in CSV, with any leading zeros that the cell's format shows."""
    text = cell_of(cell.value, whole=Figure)
    if type(cell.value) is int and cell.has_style and not cell.number_format.strip("0"):
        shown = text.zfill(len(cell.number_format))
        return text if shown == text else shown
    return text


def _has_uncalculated(archive: zipfile.ZipFile) -> bool:
    for name in archive.namelist():
        if "worksheets/" in name and name.endswith(".xml"):
            with archive.open(name) as part:
                while piece := part.read(1 << 20):
                    if b"</f>" in piece and _UNCALCULATED.search(piece):
                        return True
    return False


@contextmanager
def _damage() -> Iterator[None]:
    """openpyxl has no error of its own: a damaged file can raise almost anything."""
    try:
        yield
    except (Problem, Stopped, MemoryError):
        raise
    except Exception as error:
        message = f"The workbook cannot be read ({type(error).__name__}); save it again, or as CSV."
        raise Problem("malformed_body", message) from None
