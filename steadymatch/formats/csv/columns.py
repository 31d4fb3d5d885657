"""Finding the columns that hold ids and places, by their names."""

import re
import unicodedata
from typing import Literal, NamedTuple

from steadymatch.formats.csv.table import clean
from steadymatch.formats.shared.options import FileOptions
from steadymatch.formats.shared.refusals import unsettled
from steadymatch.planning.problems import Problem, listed, quote

Kind = Literal["geo", "coordinates", "time"]

_ROLES = {
    word: role
    for role, words in {
        "id": "id identifier",
        "lat": "lat latitude latitud latitudine breite breitengrad",
        "lon": "lon lng long longitude longitud longitudine längengrad laengengrad",
        "x": "x easting",
        "y": "y northing",
        "z": "z",
        "time": "time timestamp datetime",
        "date": "date",
    }.items()
    for word in words.split()
}
_PADDING = frozenset(
    ["coord", "coordinate", "deg", "degrees", "decimal", "dd", "wgs", "utc", "gmt", "m", "km"]
)
_KINDS: dict[Kind, tuple[str, ...]] = {
    "geo": ("lat", "lon"),
    "coordinates": ("x", "y", "z"),
    "time": ("time",),
}
PLACE_OPTIONS = "lat_column and lon_column, x_column (and y_column), or time_column"
_WORD = re.compile(r"[^\W\d_]+")


class Columns(NamedTuple):
    kind: Kind
    place: list[int]  # latitude and longitude; x, y and z; a time; or a date and a time
    id: int | None


def find_columns(names: list[str], options: FileOptions) -> Columns:
    asked = asked_columns(options)
    found: dict[str, list[int]] = {role: [] for role in _ROLES.values()}
    named = {role: _named(role, name, names) for role, name in asked.items()}
    taken = {at for role, columns in named.items() if role != "id" for at in columns}
    for at, name in enumerate(names):
        if at not in taken and (role := column_role(name)):
            found[role].append(at)
    found |= named
    if "time" in named:
        found["date"] = []

    def only(role: str) -> list[int]:
        if len(found[role]) > 1 and role not in named:
            option = "time_column" if role == "date" else f"{role}_column"
            candidates = [f"{names[at][:40]} (column {at + 1})" for at in found[role]]
            raise unsettled(
                option, f"Several columns could hold {role}: {listed(candidates)}. Set {option}."
            )
        return found[role]

    kind = _kind(found, named, names)
    place = [at for role in _KINDS[kind] for at in only(role)]
    if kind == "time" and "time" not in named:
        place = only("date") + place
        # birth_date does not go with start_time; start_date and plain date do.
        if len(place) == 2 and _words(names[place[0]])[:-1] not in (
            [],
            _words(names[place[1]])[:-1],
        ):
            raise _missing(
                "time_column",
                "This date and this time may not belong together",
                [names[at] for at in place],
            )
    needed = {"geo": ["lat", "lon"], "coordinates": ["x", "y"] if found["z"] else ["x"]}
    for role in needed.get(kind, []):
        if not found[role]:
            raise _missing(f"{role}_column", f"No column holds {role}", names)
    return Columns(kind, place, next(iter(only("id")), None))


def _kind(found: dict[str, list[int]], named: dict[str, list[int]], names: list[str]) -> Kind:
    """Options decide. Otherwise a place on a map beats a time, which most such files also have."""
    chosen = [kind for kind, roles in _KINDS.items() if any(named.get(role) for role in roles)]
    if len(chosen) > 1:
        raise Problem(
            "invalid_request", f"The column options conflict; set only one of: {PLACE_OPTIONS}."
        )
    if chosen:
        return chosen[0]
    geo, times = found["lat"] + found["lon"], found["date"] + found["time"]
    plane = found["x"] + found["y"]
    rivals = geo + plane if geo and found["x"] and found["y"] else []
    if not geo and found["x"] and not found["y"] and times:
        rivals = plane + times
    if rivals:
        raise _missing(
            "x_column", "More than one set of columns could hold the points", names, rivals
        )
    if geo or plane or times:
        return "geo" if geo else "coordinates" if plane else "time"
    raise _missing("x_column", "No column has a usual name such as lat, lon, x or time", names, [])


def _missing(option: str, cause: str, names: list[str], among: list[int] | None = None) -> Problem:
    shown = [names[at] for at in among] if among else names
    remedy = option if among is None else PLACE_OPTIONS
    return unsettled(option, f"{cause}. The candidates are {listed(shown)}. Set {remedy}.")


def asked_columns(options: FileOptions) -> dict[str, str]:
    roles = ("id", "lat", "lon", "x", "y", "z", "time")
    return {role: name for role in roles if (name := getattr(options, f"{role}_column"))}


def _named(role: str, wanted: str, names: list[str]) -> list[int]:
    """The columns that an option means: by exact name, by name in any case, or by number."""
    option = f"{role}_column"
    matches = [at for at, name in enumerate(names) if name == wanted]
    matches = matches or [at for at, name in enumerate(names) if fold(name) == fold(wanted)]
    if len(matches) > 1:
        numbers = listed([at + 1 for at in matches])
        raise unsettled(option, f"Columns {numbers} share a name; set {option} to a number.")
    if matches or fold(wanted) == "none":
        return matches
    if re.fullmatch("[1-9][0-9]{0,4}", wanted) and int(wanted) <= len(names):
        return [int(wanted) - 1]
    if role == "time" and wanted.count("+") == 1:
        return [at for part in wanted.split("+") for at in _named(role, part, names)]
    raise _missing(option, f"There is no column {quote(wanted)}", names)


def fold(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", clean(name[:300])).casefold().split())


def column_role(name: str) -> str | None:
    """A name's last word tells: stop_lat, pickupLongitude, "X (m)". An id is named just so."""
    words = _words(name)
    if words == ["date", "time"]:
        return "time"
    role = _ROLES.get(words[-1]) if words else None
    return None if role in ("id", "z") and len(words) > 1 else role


def _words(name: str) -> list[str]:
    name = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", name[:100])
    words = _WORD.findall(re.sub(r"[(\[].*", "", fold(name)))
    return [word for word in words if word not in _PADDING]
