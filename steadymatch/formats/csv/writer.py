"""A matching as CSV."""

import csv
import io
import re
from collections.abc import Iterable

from steadymatch.core.stop import Stop
from steadymatch.formats.shared.listing import Listing
from steadymatch.formats.shared.times import format_time
from steadymatch.planning.results import Outcome

_FORMULA = re.compile(r"[\t\r\n]|\s*[=+@\uff1d\uff0b\uff0d\uff20]|\s*-(?!\d+\Z)")


def outcome_csv(outcome: Outcome, stop: Stop | None = None) -> bytes:
    listing = Listing(outcome, format_time, utc=True)
    pieces = [csv_lines([listing.header])]
    for columns in listing.columns(stop or Stop()):
        safe = (map(as_text, cells) if str in map(type, cells) else cells for cells in columns)
        pieces.append(csv_lines(zip(*safe, strict=True)))
    return b"".join(pieces)


def csv_lines(rows: Iterable[Iterable[object]], delimiter: str = ",") -> bytes:
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return text.getvalue().encode(errors="replace")


def as_text(value: object) -> object:
    """A leading apostrophe stops a spreadsheet from running text as a formula."""
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value
