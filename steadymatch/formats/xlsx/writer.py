"""A matching as a workbook, in which text stays text and dates are dates."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import datetime, timedelta, tzinfo
from itertools import chain
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from steadymatch.core.stop import Stop
from steadymatch.formats.shared.listing import Listing
from steadymatch.formats.shared.text import xml_safe
from steadymatch.formats.shared.times import TimeForm, format_time, moment_at
from steadymatch.formats.xlsx.stream import StoppableBytes
from steadymatch.planning.problems import Problem
from steadymatch.planning.results import Outcome, Stage2Outcome

MAX_ROWS = 1_048_576  # of a sheet, in Excel
LARGEST_WHOLE = 10**15  # Excel rounds a number of more digits
WIDE_COLUMNS = 40

Rows = Iterable[Sequence[object]]  # the first is the header


def outcome_xlsx(outcome: Outcome, stop: Stop | None = None) -> bytes:
    stop = stop or Stop()
    require_room(len(outcome.matching.a) + len(outcome.unpaired) + len(outcome.skipped))
    listing = Listing(outcome, _time_cell)
    rows = (row for columns in listing.columns(stop) for row in zip(*columns, strict=True))
    return workbook({"Pairs": chain([listing.header], rows), "Summary": _summary(outcome)}, stop)


def require_room(rows: int) -> None:
    if rows >= MAX_ROWS:
        message = f"A sheet holds {MAX_ROWS:,} rows, and this needs {rows + 1:,}; ask for CSV."
        raise Problem("not_acceptable", message)


def workbook(sheets: Mapping[str, Rows], stop: Stop) -> bytes:
    book, saved = Workbook(write_only=True), StoppableBytes(b"", stop)
    try:
        for title, rows in sheets.items():
            _fill(book.create_sheet(title), iter(rows), stop)
        book.save(saved)
    except BaseException:
        for sheet in book.worksheets:
            _discard(sheet)
        raise
    return saved.getvalue()


def _fill(sheet: Any, rows: Iterator[Sequence[object]], stop: Stop) -> None:
    header = [_text_cell(sheet, str(name)) for name in next(rows)]
    for at, cell in enumerate(header, 1):
        cell.font = Font(bold=True)
        if at <= WIDE_COLUMNS:  # a date in a narrow column shows as ###
            sheet.column_dimensions[get_column_letter(at)].width = 19
    sheet.freeze_panes = "A2"
    sheet.append(header)
    for row in rows:
        stop.check()
        sheet.append([_cell(sheet, value) for value in row])


def _discard(sheet: Any) -> None:
    """Remove a sheet's temporary file, which openpyxl would keep until the process ends."""
    with suppress(Exception):
        sheet.close()
    with suppress(Exception):
        sheet._writer.cleanup()


def _cell(sheet: Any, value: object) -> object:
    if isinstance(value, str) or (isinstance(value, int) and abs(value) >= LARGEST_WHOLE):
        return _text_cell(sheet, str(value)) if value else None
    if isinstance(value, datetime):
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = "YYYY-MM-DD HH:MM:SS"  # GDAL drops the time under openpyxl's own
        return cell
    return value


def _text_cell(sheet: Any, text: str) -> Any:
    cell = WriteOnlyCell(sheet, xml_safe(text))
    cell.data_type = "s"  # openpyxl takes "=1" for a formula, and "#N/A" for an error
    return cell


def _time_cell(form: TimeForm, seconds: float, zone: tzinfo | None) -> object:
    """A date cell has no zone and no year before 1900. Text stands in where that matters."""
    if form == "clock":
        return timedelta(seconds=seconds)
    moment = moment_at(seconds, zone)
    if moment is None or moment.year <= 1900:
        return format_time(form, seconds, zone)
    if moment.replace(fold=0).utcoffset() != moment.replace(fold=1).utcoffset():
        return format_time(form, seconds, zone)
    return moment.replace(tzinfo=None)


def _summary(outcome: Outcome) -> Iterator[Sequence[object]]:
    yield "field", "value"
    for name in "cost", "optimal_cost", "ratio", "metric", "strategy":
        yield name, getattr(outcome, name)
    if isinstance(outcome, Stage2Outcome):
        yield "recourse", outcome.recourse
    points = outcome.point_table
    if "instant" in (points.form, points.traits.window_form):
        yield "timezone", points.timezone or "UTC"
    yield from outcome.warnings
