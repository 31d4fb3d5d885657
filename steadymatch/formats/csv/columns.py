"""Finding the columns that hold ids and places."""

from collections import defaultdict
from collections.abc import Callable
from typing import Literal, NamedTuple

from steadymatch.formats.csv.names import column_role, fold, likely_role, named_columns, words
from steadymatch.formats.csv.places import holds_places
from steadymatch.formats.shared.options import FileOptions
from steadymatch.formats.shared.refusals import unsettled
from steadymatch.formats.shared.times import read_time
from steadymatch.planning.problems import Problem, listed

Kind = Literal["geo", "coordinates", "time", "place", "node", "placeless"]
Roles = dict[str, list[int]]  # the columns of each
Sample = Callable[[int], list[str]]  # a column's first cells that hold anything

KINDS: dict[Kind, tuple[str, ...]] = {
    "geo": ("lat", "lon"),
    "coordinates": ("x", "y", "z"),
    "time": ("time",),
    "place": ("place",),
    "node": ("node",),
}
PLACE_OPTIONS = "lat_column and lon_column, x_column (and y_column), place_column, or time_column"
OWN_COSTS = (
    "For a file of costs, set metric=matrix (the same ids along both edges), metric=table (two "
    "sides) or metric=costs (from, to and cost)."
)
PAIRS = (("lat", "lon"), ("x", "y"))


class Columns(NamedTuple):
    kind: Kind
    place: list[int]  # latitude and longitude; x, y and z; a date and a time; or one column
    id: int | None


def find_columns(
    names: list[str], options: FileOptions, sample: Sample = lambda column: []
) -> Columns:
    asked = asked_columns(options, names)
    named = {role: named_columns(role, name, names) for role, name in asked.items()}
    taken = {at for role, columns in named.items() if role not in ("id", "name") for at in columns}
    free = [at for at in range(len(names)) if at not in taken]
    found = _by_role(column_role, free, names) | named
    if "time" in named:
        found["date"] = named["date"] = []
    chosen = [kind for kind, roles in KINDS.items() if any(named.get(role) for role in roles)]
    if len(chosen) > 1:
        raise Problem(
            "invalid_request", f"The column options conflict; set only one of: {PLACE_OPTIONS}."
        )
    likely = _by_role(likely_role, [at for at in free if not column_role(names[at])], names)
    for role in named:
        likely[role] = []
    if chosen == ["geo"] or not (chosen or _has_pair(found)):
        _complete_pair(found, likely)
    if not (chosen or _has_pair(found) or "place" in named):
        found["place"] = [at for at in free if holds_places(names[at], sample(at))]
    if not chosen:
        _complete_time(found, likely, names, sample)
    kind = chosen[0] if chosen else _kind(found, names)

    def only(role: str) -> list[int]:
        if len(found[role]) > 1 and role not in named:
            option = "time_column" if role == "date" else f"{role}_column"
            candidates = [f"{names[at][:40]} (column {at + 1})" for at in found[role]]
            raise unsettled(
                option, f"Several columns could hold {role}: {listed(candidates)}. Set {option}."
            )
        return found[role]

    place = [at for role in KINDS[kind] for at in only(role)]
    if kind == "time" and "time" not in named:
        place = only("date") + place
        if len(place) == 2 and not _go_together(names[place[0]], names[place[1]]):
            cause = "This date and this time may not belong together"
            raise _missing("time_column", cause, [names[at] for at in place])
    needed = {"geo": ["lat", "lon"], "coordinates": ["x", "y"] if found["z"] else ["x"]}
    for role in needed.get(kind, []):
        if not found[role]:
            raise _missing(f"{role}_column", f"No column holds {role}", names)
    return Columns(kind, place, find_id(names, options, taken))


def find_id(names: list[str], options: FileOptions, taken: set[int]) -> int | None:
    if wanted := asked_columns(options, names).get("id"):
        return next(iter(named_columns("id", wanted, names)), None)
    found = [at for at, name in enumerate(names) if at not in taken and column_role(name) == "id"]
    if len(found) > 1:
        candidates = listed([f"{names[at][:40]} (column {at + 1})" for at in found])
        raise unsettled("id_column", f"Several columns could hold id: {candidates}. Set id_column.")
    return next(iter(found), None)


def asked_columns(options: FileOptions, names: list[str] | None = None) -> dict[str, str]:
    """By role, what the options name. id_column=auto names no column, unless one is called so."""
    asked = {
        option.removesuffix("_column"): name
        for option, name in vars(options).items()
        if name and option.endswith("_column")
    }
    if fold(asked.get("id", "")) == "auto" and "auto" not in map(fold, names or ()):
        del asked["id"]
    return asked


def _by_role(role_of: Callable[[str], str | None], columns: list[int], names: list[str]) -> Roles:
    roles: Roles = defaultdict(list)
    for at in columns:
        roles[role_of(names[at]) or ""].append(at)
    return roles


def _has_pair(found: Roles) -> bool:
    return any(found[first] and found[second] for first, second in PAIRS)


def _complete_pair(found: Roles, likely: Roles) -> None:
    for pair in PAIRS:
        if all(found[role] or likely[role] for role in pair):
            found.update({role: found[role] or likely[role] for role in pair})
            return


def _complete_time(found: Roles, likely: Roles, names: list[str], sample: Sample) -> None:
    """A likely name counts if its cells bear it out, such as `day` with dates beside `time`."""
    if found["x"] and not (found["time"] or found["date"]):
        return
    for role, other in ("time", "date"), ("date", "time"):
        fitting = [at for at in likely[role] if _mostly(_is_time, sample(at))]
        if found[role] or len(fitting) != 1:
            continue
        both = {role: fitting[0], other: (found[other] or fitting)[0]}
        if not found[other] or (
            _go_together(names[both["date"]], names[both["time"]])
            and _mostly(lambda cell: _is_time(cell, dated=True), sample(both["date"]))
            and _mostly(lambda cell: _is_time(cell, dated=False), sample(both["time"]))
        ):
            found[role] = fitting


def _is_time(cell: str, dated: bool | None = None) -> bool:
    try:
        return dated in (bool(read_time(cell).days), None)
    except ValueError:
        return False


def _mostly(test: Callable[[str], bool], cells: list[str]) -> bool:
    return 2 * sum(map(test, cells)) > len(cells)


def _go_together(date: str, time: str) -> bool:
    """birth_date does not go with start_time; start_date and plain date do."""
    return words(date)[:-1] in ([], words(time)[:-1])


def _kind(found: Roles, names: list[str]) -> Kind:
    """A place on a map beats a time, which most such files also have."""
    if found["place"]:
        return "place"
    geo, times = found["lat"] + found["lon"], found["date"] + found["time"]
    plane = found["x"] + found["y"]
    rivals = geo + plane if geo and found["x"] and found["y"] else []
    if not geo and found["x"] and not found["y"] and times:
        rivals = plane + times
    if geo or plane or times:
        if not rivals:
            return "geo" if geo else "coordinates" if plane else "time"
        cause, advice = "More than one set of columns could hold the points", ""
    else:
        cause, advice = "No column has a usual name such as lat, lon, x or time", f" {OWN_COSTS}"
    shown = listed([names[at] for at in rivals] or names)
    raise unsettled(
        "x_column", f"{cause}. The candidates are {shown}. Set {PLACE_OPTIONS}.{advice}"
    )


def _missing(option: str, cause: str, names: list[str]) -> Problem:
    return unsettled(option, f"{cause}. The candidates are {listed(names)}. Set {option}.")
