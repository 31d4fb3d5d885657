"""A column of times, whose rows settle each other's date order."""

from datetime import UTC, datetime, timedelta, tzinfo
from zoneinfo import ZoneInfo

from steadymatch.core.arrays import FloatArray
from steadymatch.core.stop import Stop
from steadymatch.formats.csv.numbers import OnFault
from steadymatch.formats.shared.options import FileOptions
from steadymatch.formats.shared.refusals import choose, polled, unsettled
from steadymatch.formats.shared.times import DATE_ORDERS, TimeForm, Written, find_zone, read_time
from steadymatch.planning.problems import quote


def read_times(
    cells: list[str], out: FloatArray, on_fault: OnFault, options: FileOptions, stop: Stop
) -> TimeForm | None:
    """Fill `out` with seconds. The form is that of most cells; the others are faults."""
    zone = find_zone(options.timezone) if options.timezone else None
    order = _date_order(cells, options.date_order, stop)
    clocks = bytearray(len(cells))  # 1 for a clock time, 2 for an instant
    examples: dict[bool, str] = {}  # of instants with and without a zone
    for at, cell in polled(cells, stop):
        try:
            written = _read(cell)
            out[at] = _instant(written, order, zone, cell) if written.days else written.seconds
        except ValueError as error:
            on_fault(at, str(error))
            continue
        clocks[at] = 2 if written.days else 1
        if written.days:
            examples.setdefault(written.zone is not None, cell)
    if len(examples) == 2 and zone is None:
        raise unsettled(
            "timezone",
            f"{quote(examples[True])} names its zone and {quote(examples[False])} does not. "
            "Set timezone, such as UTC or Europe/Paris, for the times that name none.",
        )
    if not any(clocks):
        return None
    dated = clocks.count(2) >= clocks.count(1)
    for at, kind in enumerate(clocks):
        if kind == (1 if dated else 2):
            has = "has no date, but others do" if dated else "has a date, but others do not"
            on_fault(at, f"{quote(cells[at])} {has}; write all the times alike.")
    return "instant" if dated else "clock"


def _read(cell: str) -> Written:
    if not cell:
        raise ValueError("The cell is empty; fill it in or remove the row.")
    if cell.replace(".", "", 1).isdigit():
        raise ValueError(
            f"{quote(cell)} is a bare number, whose unit is unknown; write it as a time, or set "
            "x_column to this column to match the numbers as they are."
        )
    return read_time(cell)


def _instant(written: Written, order: str, zone: tzinfo | None, cell: str) -> float:
    day = written.days.get("") or written.days.get(order)
    if day is None:
        raise ValueError(f"{quote(cell)} is no date in the order {order}; mend it or date_order.")
    if written.zone is None and isinstance(zone, ZoneInfo):
        local = datetime(day.year, day.month, day.day, tzinfo=zone)
        local += timedelta(seconds=written.seconds)
        if local.utcoffset() != local.replace(fold=1).utcoffset():
            raise ValueError(f"The clocks change at {quote(cell)} in {zone}; add its offset.")
    return written.instant(day, zone or UTC)


def _date_order(cells: list[str], given: str | None, stop: Stop) -> str:
    """The one order in which every date exists, or any of several that agree on them all."""
    if given:
        return choose("date_order", given, {order: order for order in DATE_ORDERS})
    possible = list(DATE_ORDERS)
    decisive = ""  # the last cell to rule an order out
    differing: dict[tuple[str, str], str] = {}  # two orders, and a cell that they read differently
    for _, cell in polled(cells, stop):
        if cell[:4].isdigit():
            continue
        try:
            days = read_time(cell).days
        except ValueError:
            continue
        if not days or "" in days:
            continue
        left = [order for order in possible if order in days]
        if not left:
            raise unsettled(
                "date_order",
                f"{quote(decisive)} and {quote(cell)} put the day and month in different "
                "orders. Write all the dates alike, or set date_order to see which rows differ.",
            )
        if left != possible:
            possible, decisive = left, cell
        for pair in ((a, b) for a in left for b in left if a < b and days[a] != days[b]):
            differing.setdefault(pair, cell)
    for pair, cell in differing.items():
        if set(pair) <= set(possible):
            days = read_time(cell).days
            readings = " or ".join(f"{days[order]} ({order})" for order in possible)
            raise unsettled("date_order", f"{quote(cell)} could be {readings}. Set date_order.")
    return possible[0]
