"""Cells of a workbook or a data frame, as text that remembers what it was."""

from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np

from steadymatch.formats.shared.times import format_time

_NUMBERS = (float, int, np.floating, np.integer)
_MISSING = ("nan", "NaN", "NaT", "<NA>")  # how numpy and pandas print them


class Typed(str):
    """The text of a cell that is no text."""

    __slots__ = ("value",)
    value: Any


class Figure(Typed):
    """A real number, so its point is a decimal point whatever other cells show."""

    __slots__ = ()


class Whole(Figure):
    """An integer that stays one as an id, a side or a group."""

    __slots__ = ()


def cell_of(value: Any, whole: type[Figure] = Whole) -> str:
    if isinstance(value, str):
        return value
    text = str(value)
    if value is None or text in _MISSING:
        return ""
    cell: Typed
    if isinstance(value, _NUMBERS) and not isinstance(value, bool):
        if isinstance(value, int | np.integer) or (
            -(2**53) < value < 2**53 and value == int(value)
        ):
            value = int(value)  # data frames make floats of integers that have gaps
            cell = whole(value)
        else:
            cell = Figure(text)
    elif isinstance(value, datetime):
        at_midnight = value.time() == time() and value.tzinfo is None
        cell = Typed(value.date() if at_midnight else value.isoformat())
    elif isinstance(value, timedelta) and value >= timedelta():
        cell = Typed(format_time("clock", value.total_seconds()))
    elif isinstance(value, date | time | bool):
        cell = Typed(text)
    else:
        return text
    cell.value = value
    return cell
