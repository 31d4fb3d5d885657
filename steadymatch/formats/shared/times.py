"""Dates and times as people write them. General date parsers guess; this one says when it can't."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from typing import Literal, NamedTuple
from zoneinfo import ZoneInfo

from steadymatch.formats.shared.refusals import unsettled
from steadymatch.planning.problems import quote

TimeForm = Literal["instant", "clock"]
DATE_ORDERS = ("dmy", "mdy", "ymd")
MAX_LENGTH = 80
FIRST_SHORT_YEAR = 1950  # a two-digit year lies in the hundred years that begin here

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {
    spelling: number
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for spelling in (name, name[:3], name[:4])
}
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:[0-5]\d)?", re.ASCII)
_CLOCK = re.compile(
    r"(\d{1,3})(?:[:h]([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?)? ?(?:([ap])\.? ?m\.?)?", re.ASCII
)
_ZONE = re.compile(r" ?(?:(?:z|utc|gmt)|(?:utc|gmt)?([+-])(\d\d?)(?::?([0-5]\d))?)$", re.ASCII)
_WEEKDAY = re.compile(r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_BASIC = re.compile(r"(\d{4})(\d\d)(\d\d)t(\d\d)(\d\d)(\d\d)?", re.ASCII)
_DATE = re.compile(
    r"(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ]{1,2}"
    r"(\d{1,2}|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ]{1,2}"
    r"(\d{1,4})(?:(?:t|,? (?:at )?)(.+))?",
    re.ASCII,
)


class Written(NamedTuple):
    """A time whose date order and zone may still be open."""

    days: dict[str, date]  # by date order, or under "" if the order is plain; empty for a clock
    seconds: float  # since midnight
    zone: tzinfo | None

    def instant(self, day: date, default_zone: tzinfo) -> float:
        """Seconds since 1970."""
        midnight = datetime(day.year, day.month, day.day, tzinfo=self.zone or default_zone)
        return (midnight + timedelta(seconds=self.seconds)).timestamp()


def parse_time(text: str) -> tuple[TimeForm, float]:
    """One time by itself. A date with no zone is in UTC. A ValueError's message is for users."""
    written = read_time(text)
    if not written.days:
        return "clock", written.seconds
    day, *others = sorted(set(written.days.values()))
    if others:
        raise ValueError(f"{quote(text)} could be {day} or {others[0]}; write the year first.")
    return "instant", written.instant(day, UTC)


def read_time(text: str) -> Written:
    """Every reading of `text`, or a ValueError if it has none."""
    try:
        if len(text) <= MAX_LENGTH:
            return _read_iso(text) if _ISO.fullmatch(text) else _read_free(text)
    except ValueError:
        pass
    raise ValueError(
        f"{quote(text)} is not a date or a time; write it like 2026-03-01T08:15:00Z or 08:15:00."
    )


def split_zone(text: str) -> tuple[str, tzinfo | None]:
    """Take "z", "utc" or an offset off the end of lower-case text."""
    found = _ZONE.search(text)
    if not found:
        return text, None
    sign, hours, minutes = found.groups()
    offset = timedelta(hours=int(hours or 0), minutes=int(minutes or 0))
    return text[: found.start()], timezone(-offset if sign == "-" else offset)


def find_zone(name: str) -> tzinfo:
    with suppress(ValueError, KeyError, OSError, TypeError):
        # A query string turns the plus of "+01:00" into a space.
        rest, zone = split_zone(name[:64].lower().replace(" ", "+"))
        return zone if zone and not rest else ZoneInfo(name[:64])
    raise unsettled(
        "timezone", f"{quote(name)} is not a known zone; use one like UTC, +01:00 or Europe/Paris."
    )


def zone_of(name: str | None) -> tzinfo | None:
    """The zone in which to write a session's dates; None for UTC."""
    return find_zone(name) if name else None


def format_time(form: TimeForm, seconds: float, zone: tzinfo | None = None) -> str:
    """A time that `parse_time` reads back, to the millisecond."""
    whole, millis = divmod(round(seconds * 1000), 1000)
    fraction = f".{millis:03}" if millis else ""
    if form == "clock":
        return f"{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}{fraction}"
    moment = moment_at(whole, zone)
    if moment is None:
        return repr(seconds)
    text = moment.isoformat()
    return text[:19] + fraction + (text[19:] if moment.utcoffset() else "Z")


def moment_at(seconds: float, zone: tzinfo | None) -> datetime | None:
    """None outside the calendar, to where an offset can carry year 1 or 9999."""
    try:
        moment = _EPOCH + timedelta(seconds=seconds)
        local = moment.astimezone(zone) if zone else moment
    except OverflowError:
        return None
    offset = local.utcoffset()
    return moment if offset and offset.seconds % 60 else local  # ISO 8601 has no odd seconds


def _read_iso(text: str) -> Written:
    moment = datetime.fromisoformat(text)
    seconds = moment.hour * 3600 + moment.minute * 60 + moment.second + moment.microsecond / 1e6
    return Written({"": moment.date()}, seconds, moment.tzinfo)


def _read_free(text: str) -> Written:
    text = " ".join(text.lower().split())
    if _CLOCK.fullmatch(text):
        return Written({}, _seconds(text), None)
    if weekday := _WEEKDAY.match(text):
        text = text[weekday.end() :]
    if basic := _BASIC.match(text):
        text = "{}-{}-{} {}:{}:{}".format(*basic.groups("00")) + text[basic.end() :]
    found = _DATE.fullmatch(text)
    if not found:
        raise ValueError
    first, second, third, rest = found.groups()
    clock, zone = split_zone(rest or "00:00")
    days, seconds = _days(first, second, third), _seconds(clock)
    if not days or seconds > 86400 or (seconds == 86400 and date.max in days.values()):
        raise ValueError
    return Written(days, seconds, zone)


def _seconds(clock: str) -> float:
    found = _CLOCK.fullmatch(clock)
    if not found:
        raise ValueError
    hours, minutes, seconds, half = found.groups()
    if (half and int(hours) > 12) or not (half or minutes):
        raise ValueError
    hour = int(hours) % 12 + 12 * (half == "p") if half else int(hours)
    return hour * 3600 + int(minutes or 0) * 60 + float((seconds or "0").replace(",", "."))


def _days(first: str, second: str, third: str) -> dict[str, date]:
    if first.isalpha():
        readings = {"": (third, first, second)}
    elif len(first) == 4:
        readings = {"": (first, second, third)}
    elif second.isalpha():
        readings = {"": (third, second, first)}
    else:
        orders = (third, second, first), (third, first, second), (first, second, third)
        readings = dict(zip(DATE_ORDERS, orders, strict=True))
    days = {}
    for order, (year, month, day) in readings.items():
        if len(year) not in (2, 4):
            continue
        full = int(year)
        if len(year) == 2:
            full = FIRST_SHORT_YEAR + (full - FIRST_SHORT_YEAR) % 100
        try:
            days[order] = date(full, _MONTHS.get(month) or int(month), int(day))
        except ValueError:
            continue
    return days
