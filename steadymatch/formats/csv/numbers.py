"""Numbers as spreadsheets write them, with either decimal mark."""

import math
import re
from collections.abc import Callable
from itertools import repeat

import numpy as np

from steadymatch.core.arrays import FloatArray
from steadymatch.formats.csv.table import clean
from steadymatch.formats.shared.options import FileOptions
from steadymatch.formats.shared.refusals import choose, unsettled
from steadymatch.formats.shared.typed import Figure
from steadymatch.planning.problems import quote

_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}
_OTHER = {".": ",", ",": "."}
_LOOKALIKES = str.maketrans("\u2212\u2013\xa0\u202f\u2009\u2019\u2032\u2033\xba", "--   ''\"°")
_LOOKALIKES |= {wide: wide - 0xFEE0 for wide in range(0xFF0B, 0xFF1A)}  # full-width digits
_PLAIN = re.compile(r"[0-9eE+\-., ]*")
_NUMBER = {  # by decimal mark; thousands come in threes, or in the Indian manner
    mark: re.compile(
        rf"[+-]?(?:\d*|[1-9]\d{{0,2}}([{other} '])(?:\d{{3}}\1)*\d{{3}}|[1-9]\d?(?:,\d\d)+,\d{{3}})"
        rf"(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in _OTHER.items()
}
_SURELY_DECIMAL = {  # the mark where no thousands separator could stand
    mark: re.compile(rf"[{mark}](?!\d{{3}}\b)\d|(?:\d{{4}}|\b0)[{mark}]") for mark in _OTHER
}
_ALL_OPEN = re.compile(r"(?:-?(?:[1-9]\d{0,2}[.,]\d{3}|\d+)(?: +|$))*+")
_ANGLE = re.compile(
    r"([nsew]?) ?([+-]?)([\d.]+) ?(?:° ?(?:([\d.]+) ?' ?(?:([\d.]+) ?(?:\"|''))?)?)? ?([nsew]?)",
    re.ASCII,
)
MAX_LENGTH = 400

OnFault = Callable[[int, str], None]  # takes a cell's position and what is wrong with it


class Numbers:
    """Reads one file's numbers. 1,234 stays open until the rest of the file shows its mark."""

    def __init__(self, options: FileOptions, delimiter: str) -> None:
        self._given = choose("decimal", options.decimal, _MARKS) if options.decimal else None
        self._delimiter = delimiter
        self._seen: set[str] = set()  # the marks that some cell has proved to be decimal
        self._example: dict[str, str] = {}  # the first open cell with each mark
        self._open: list[tuple[FloatArray, bytearray]] = []  # outputs, and each cell's open mark

    def read(self, cells: list[str], out: FloatArray, on_fault: OnFault, where: str) -> None:
        """Fill `out`. Open cells hold their decimal reading until `settle`."""
        figures = sum(map(isinstance, cells, repeat(Figure)))
        if figures == len(cells):
            out[:] = list(map(float, cells))
            return
        if not figures and self._read_plain(cells, out, where):
            return
        marks = bytearray(len(cells))
        for at, cell in enumerate(cells):
            if isinstance(cell, Figure):
                out[at] = float(cell)
                continue
            text = clean(cell).translate(_LOOKALIKES).removeprefix("'")
            readings = self._readings(text)
            if not readings:
                on_fault(at, not_a_number(cell, "1234,5" if self._given == "," else "1234.5"))
                continue
            mark = "," if "," in text else "."
            if len(set(readings.values())) > 1:
                marks[at] = ord(mark)
                self._example.setdefault(mark, f"{quote(text)} in {where}")
            elif len(readings) == 1:
                (mark,) = readings
                self._seen.add(mark)
            out[at] = readings[mark]
        if any(marks):
            self._open.append((out, marks))

    def settle(self) -> None:
        """Decide the open cells, or refuse."""
        seen = self._seen
        if not seen and "," not in self._example and self._delimiter != ";":
            seen = {"."}  # a decimal comma is the custom only beside semicolons
        if self._example and len(seen) != 1:
            raise unsettled(
                "decimal",
                f"{self._example.get(',') or self._example['.']} could hold a decimal mark or a "
                "thousands separator. Set decimal to the file's decimal mark: point or comma.",
            )
        for out, marks in self._open:
            thousands = np.frombuffer(marks, np.uint8) == ord(_OTHER[next(iter(seen))])
            out[thousands] = np.round(out[thousands] * 1000)

    def _read_plain(self, cells: list[str], out: FloatArray, where: str) -> bool:
        """The usual case, in bulk: bare numbers with at most one kind of mark."""
        joined = " ".join(cells)
        marks = [mark for mark in _OTHER if mark in joined]
        if len(marks) > 1 or not _PLAIN.fullmatch(joined):
            return False
        try:
            plain = [cell.replace(",", ".") for cell in cells] if marks == [","] else cells
            out[:] = np.fromiter(map(float, plain), np.float64, len(cells))
        except ValueError:
            return False
        for mark in marks:
            if self._given:
                return mark == self._given
            if _SURELY_DECIMAL[mark].search(joined):
                self._seen.add(mark)
            elif _ALL_OPEN.fullmatch(joined):
                flags = bytearray(ord(mark) * (mark in cell) for cell in cells)
                self._example.setdefault(mark, f"{quote(cells[flags.find(ord(mark))])} in {where}")
                self._open.append((out, flags))
            else:
                return False
        return True

    def _readings(self, text: str) -> dict[str, float]:
        readings = {}
        for mark in [self._given] if self._given else _OTHER:
            if len(text) <= MAX_LENGTH and _NUMBER[mark].fullmatch(text):
                try:
                    digits = re.sub(f"[{_OTHER[mark]} ']", "", text)
                    readings[mark] = float(digits.replace(",", "."))
                except ValueError:
                    continue
        return readings


def is_number(cell: str) -> bool:
    """With either decimal mark."""
    text = clean(cell)[:MAX_LENGTH].translate(_LOOKALIKES)
    return any(map(str.isdigit, text)) and any(form.fullmatch(text) for form in _NUMBER.values())


def read_degrees(cell: str, hemispheres: str) -> float:
    """51.5, 51,5, 51.5° N or 51°30'00"N. `hemispheres` is "ns" or "ew". No angle has thousands."""
    try:
        if math.isfinite(value := float(cell.replace(",", "."))) and "_" not in cell:
            return value
    except ValueError:
        pass
    text = clean(cell)[:MAX_LENGTH].translate(_LOOKALIKES).removeprefix("'")
    found = _ANGLE.fullmatch(text.lower().replace(",", "."))
    if found and all(number.count(".") < 2 and number != "." for number in found.groups("")):
        before, sign, degrees, minutes, seconds, after = found.groups("")
        side, parts = before + after, (float(minutes or 0), float(seconds or 0))
        if (not side or (side in tuple(hemispheres) and not sign)) and max(parts) < 60:
            value = float(degrees) + parts[0] / 60 + parts[1] / 3600
            return -value if sign == "-" or side == hemispheres[1] else value
    raise ValueError(not_a_number(cell, f"51.5 or 51°30'{hemispheres[0].upper()}"))


def not_a_number(cell: str, example: str) -> str:
    if not cell.strip():
        return "The cell is empty; fill it in or remove the row."
    if cell.startswith("="):
        return f"The formula {quote(cell[:100])} has no saved value; save the file from Excel."
    return f"{quote(cell.strip()[:100])} is not a number; write it like {example}."
