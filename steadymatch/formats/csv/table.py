"""From text to rows of cells."""

import csv
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from itertools import count

from steadymatch.core.stop import Stop
from steadymatch.formats.shared.foreign import foreign_text
from steadymatch.formats.shared.options import FileOptions
from steadymatch.formats.shared.refusals import choose, too_many, unsettled
from steadymatch.formats.shared.text import Text
from steadymatch.planning.inputs import Points
from steadymatch.planning.problems import Problem, quote, refuse

Row = tuple[int, list[str]]  # its number as a spreadsheet shows it, and its cells

MAX_ROW_LENGTH = 1 << 20  # characters
MAX_COLUMNS = 20_000
MAX_EMPTY_ROWS = 2_100_000  # one after each point, or a whole empty sheet
SAMPLE_ROWS = 50
SAMPLE_CELLS = 50_000
NO_HEADER = 0

_DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}
_SEP_LINE = re.compile(r'"?sep=([,;|\t])"?[,;\t]*\s*', re.IGNORECASE)  # Excel's own hint


class RowSource(ABC):
    """Rows of cells: a delimited file, or a sheet."""

    delimited = True  # so a row with too many cells may have slipped

    def __init__(self, options: FileOptions, stop: Stop) -> None:
        self.stop = stop
        self.header = _header_number(options.header)  # None: find it
        self.delimiters = [","]  # those that it may have

    @abstractmethod
    def rows(self, delimiter: str) -> Iterator[Row]:
        """The rows that hold anything."""

    @abstractmethod
    def vouch(self, points: Points) -> Points:
        """The points read from these rows, with what had to be assumed about the file."""

    def rows_from(self, delimiter: str, first: int) -> Iterator[Row]:
        for skipped, row in enumerate(rows := self.rows(delimiter)):
            if row[0] >= first:
                yield row
                yield from rows
            elif skipped > MAX_COLUMNS:
                raise too_many("rows above its header", MAX_COLUMNS)

    def samples(self) -> dict[str, list[Row]]:
        """The first rows under each delimiter that yields any, from the header if it is known."""
        samples: dict[str, list[Row]] = {}
        failure = Problem("invalid_request", "The file is empty; send a header row and points.")
        for delimiter in self.delimiters:
            sample: list[Row] = []
            try:
                for row in self._early(delimiter, self.header or 1):
                    sample.append(row)
                if not sample:
                    break
            except Problem as problem:  # it may only mean that this is the wrong delimiter
                if problem.code == "too_large":
                    raise
                failure = problem
            if sample:
                samples[delimiter] = sample
        if samples:
            return samples
        if self.header and failure.code == "invalid_request":
            raise unsettled("header", f"The file has no row {self.header}; correct header.")
        raise failure

    def sample(self, delimiter: str, first: int) -> list[Row]:
        return list(self._early(delimiter, first))

    def _early(self, delimiter: str, first: int) -> Iterator[Row]:
        cells = 0
        for taken, row in enumerate(self.rows_from(delimiter, first), 1):
            yield row
            cells += len(row[1])
            if taken == SAMPLE_ROWS or (cells > SAMPLE_CELLS and taken > 2):
                return


class Table(RowSource):
    """A delimited file whose delimiter may still be open."""

    def __init__(self, data: bytes, options: FileOptions, stop: Stop) -> None:
        super().__init__(options, stop)
        self.text = Text(data, options.encoding)
        first = next(self.text.lines(MAX_ROW_LENGTH), "")
        foreign = foreign_text(self.text.head())
        if first.lstrip().startswith(('{"', "[{", "[[")) or first.strip() in ("{", "["):
            words = foreign or "The file is JSON, not CSV; send it as JSON or as GeoJSON."
            raise Problem("malformed_body", words)
        if foreign:
            raise Problem("invalid_request", foreign)
        self._hint = _SEP_LINE.fullmatch(first)
        if options.delimiter:
            choices = _DELIMITERS | {mark: mark for mark in _DELIMITERS.values()}
            self.delimiters = [choose("delimiter", options.delimiter, choices)]
        else:
            self.delimiters = [self._hint[1]] if self._hint else ["\t", ";", "|", ","]

    def rows(self, delimiter: str) -> Iterator[Row]:
        length = 0  # of the row being read, which quotes may spread over many lines

        def lines() -> Iterator[str]:
            nonlocal length
            for line in self.text.lines(MAX_ROW_LENGTH + 1):
                length += len(line)
                if length > MAX_ROW_LENGTH:
                    raise too_many(f"characters in row {number}", MAX_ROW_LENGTH)
                yield line.rstrip("\x1a")  # DOS ends a file with this

        reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True, strict=True)
        empty = 0
        for number in count(1):
            self.stop.check()
            length = 0
            try:
                cells = next(reader, None)
            except csv.Error as error:
                raise _broken_row(number, error) from None
            if cells is None:
                return
            if len(cells) > MAX_COLUMNS:
                raise too_many(f"columns in row {number}", MAX_COLUMNS)
            if not "".join(cells).strip():
                empty += 1
                if empty > MAX_EMPTY_ROWS:
                    raise too_many("empty rows", MAX_EMPTY_ROWS)
            elif number > 1 or not self._hint:
                yield number, cells

    def vouch(self, points: Points) -> Points:
        return self.text.vouch(points)


def likely_delimiter(samples: dict[str, list[Row]]) -> str:
    """The first that splits most rows. The comma comes last, for it may be a decimal mark."""
    for delimiter, sample in samples.items():
        if 2 * sum(len(cells) > 1 for _, cells in sample) > len(sample):
            return delimiter
    return next(reversed(samples))


def clean(cell: str) -> str:
    """A cell without stray spaces, or the wrapping that makes Excel keep leading zeros."""
    cell = cell.strip()
    if not cell.isascii():
        cell = cell.strip("\u200b\u200e\u200f\ufeff").strip()
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


def width(cells: list[str]) -> int:
    """The number of cells up to the last that holds anything."""
    return next((at for at in range(len(cells), 0, -1) if cells[at - 1].strip()), 0)


def _header_number(option: str | None) -> int | None:
    if not option:
        return None
    if option.lower() == "none":
        return NO_HEADER
    if not re.fullmatch("[1-9][0-9]{0,3}", option):
        raise unsettled("header", f"header cannot be {quote(option)}; use a row number or none.")
    return int(option)


def _broken_row(number: int, error: csv.Error) -> Problem:
    if "field limit" in str(error):
        cause = f"has a cell of over {csv.field_size_limit():,} characters; close its quote"
        remedy = "or remove its column"
    else:
        cause = "has a quote that does not close at the end of its cell; close it"
        remedy = 'and write a quote inside a cell as ""'
    return refuse("malformed_body", f"row {number}", f"Row {number} {cause}, {remedy}.")
