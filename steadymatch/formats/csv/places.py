"""A place in one cell: POINT (lon lat), or (lat, lon), which may end an address."""

import re
from typing import NamedTuple

from steadymatch.formats.csv.names import all_words, likely_role
from steadymatch.formats.csv.numbers import read_degrees
from steadymatch.formats.csv.table import clean
from steadymatch.planning.problems import quote

TAIL = 200  # the characters at a cell's end that may hold the place

_NUMBER = r"([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)"
_FURTHER = r"(?:[ ,]+[-+.\de]+){0,2}"  # height and measure
_X_FIRST = (
    re.compile(rf"point ?[zm]{{0,2}} ?\(\(? ?{_NUMBER} {_NUMBER}{_FURTHER} ?\)?\)$"),
    re.compile(rf"""coordinates["'] ?: ?\[ ?{_NUMBER} ?, ?{_NUMBER}{_FURTHER} ?\][^\[\]]*\}}$"""),
)
_DECIMAL = r"\d+(?:[.,]\d+)?"
_MINUTES = rf"""(?: ?[°º](?: ?{_DECIMAL} ?(?:''|['"\u2032\u2033])){{0,2}})?"""
_ANGLE = rf"([nsew] ?{_DECIMAL}{_MINUTES}|[-+\u2212]?{_DECIMAL}{_MINUTES}(?: ?[nsew])?)"
_PAIR = rf"{_ANGLE}( ?[;/] ?| ?, ?| ){_ANGLE}"
_BRACKETED = re.compile(rf"(?:\( ?(?=.*\)$)|^geo:){_PAIR} ?\)?$")
_SQUARE = re.compile(rf"\[ ?{_PAIR} ?\]$")
_BARE = re.compile(rf"(?:^|[,;:] ){_PAIR}$")
_FRACTION = re.compile(r"\d[.,]\d|[°º]")
_LON_FIRST = re.compile(r"(lon|lng).*lat|^xy$")
_LAT_FIRST = re.compile(r"lat.*(lon|lng)")


class Place(NamedTuple):
    lat: float  # or y
    lon: float  # or x
    sure: bool = True  # False if nothing says that the latitude stands first


def stated_order(name: str) -> str | None:
    """Which of "lat" and "lon" a column's name puts first."""
    text = "".join(all_words(name))
    return "lon" if _LON_FIRST.search(text) else "lat" if _LAT_FIRST.search(text) else None


def holds_places(name: str, sample: list[str]) -> bool:
    """Whole numbers in brackets may be anything, so they also need a name that says so."""
    places = list(filter(is_place, sample))
    telling = any(re.search(r"\d\.\d|[°º]|\d,\d.*\d,\d|(?i:point)", cell) for cell in places)
    return 2 * len(places) > len(sample) and (telling or likely_role(name) == "place")


def is_place(cell: str) -> bool:
    try:
        read_place(cell, "lat")
    except ValueError:
        return False
    return True


def read_place(cell: str, first: str | None) -> Place:
    """`first` is what the column's name puts first. A ValueError's message is for users."""
    text = " ".join(clean(cell)[-TAIL:].lower().split())
    if not text:
        raise ValueError("The cell is empty; fill it in or remove the row.")
    for pattern in _X_FIRST:
        if found := pattern.search(text):
            return Place(float(found[2]), float(found[1]))
    bracketed, square = _BRACKETED.search(text), _SQUARE.search(text)
    found = bracketed or square or _BARE.search(text)
    angles = [found[1], found[3]] if found else []
    # (1,2,3) is no place. Nor, outside brackets, are 47,375 and "Gate 4, 12".
    if (
        not found
        or (found[2] == "," and "," in "".join(angles))
        or not (bracketed or square or all(map(_FRACTION.search, angles)))
    ):
        raise ValueError(
            f"{quote(cell.strip()[-50:])} is not a place; write it like (51.5, -0.12) or "
            "POINT (-0.12 51.5)."
        )
    if lettered := re.search("[nsew]", angles[0]):
        first = "lat" if lettered[0] in "ns" else "lon"
    if square and not first:
        raise ValueError(
            f"{quote(square[0])} could have either order; name the column lat_lon or lon_lat."
        )
    lat, lon = reversed(angles) if first == "lon" else angles
    return Place(read_degrees(lat, "ns"), read_degrees(lon, "ew"), bool(first or bracketed))
