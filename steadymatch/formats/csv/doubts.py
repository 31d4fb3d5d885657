"""Warnings that a file may mean something other than what was read from it."""

from dataclasses import replace

import numpy as np

from steadymatch.core.arrays import FloatArray
from steadymatch.formats.csv.cells import Cells
from steadymatch.formats.csv.columns import asked_columns
from steadymatch.formats.csv.names import (
    all_words,
    by_word,
    column_role,
    fold,
    likely_role,
    spelled,
)
from steadymatch.formats.shared.options import FileOptions
from steadymatch.planning.inputs import Points
from steadymatch.planning.problems import listed, quote
from steadymatch.planning.results import Notice
from steadymatch.planning.traits import ABSENT

MAX_WATCHED = 4

_RANGES = ([360, 90], [90, 180])  # of x and y: longitude first, and latitude first
_RULES = by_word(
    {
        "side": "side type role kind category typ rolle seite soort rol tipo papel ruolo categorie "
        "kategorie categoria",
        "group": "group gruppe groep groupe grupo gruppo",
        "time": "earliest latest window deadline",
        "unpaired_cost": "unpaired",
    }
)
_ACROSS = "To pair only across its values, set side_column={0}; only within them, group_column={0}."
_ADVICE = {
    "side": _ACROSS,
    "group": _ACROSS,
    "time": "To pair only points whose windows share a moment, set earliest_column and "
    "latest_column.",
    "day": "To pair only within a day, set group_column={0}.",
    "unpaired_cost": "To use these prices, set unpaired_cost_column={0}.",
}


def watched_columns(
    names: list[str], used: set[int], options: FileOptions, by_time: bool
) -> dict[int, str]:
    """Unused columns that look like a rule, and which. Its option, even none, settles it."""
    windowed = options.earliest_column or options.latest_column
    settled = {
        "side": options.side_column,
        "group": options.group_column,
        "time": windowed or options.time_column or by_time,
        "day": windowed or options.group_column,
        "unpaired_cost": options.unpaired_cost_column,
    }
    watched = {}
    for at, name in enumerate(names):
        role = column_role(name) or likely_role(name)
        rule = next((_RULES[word] for word in all_words(name) if word in _RULES), None)
        if role in ("time", "date"):
            rule = "day" if by_time and role == "date" else "time"
        if rule and at not in used and not settled[rule]:
            watched[at] = rule
    order = sorted(watched, key=lambda at: watched[at] == "time")
    return {at: watched[at] for at in order[:MAX_WATCHED]}


def unused_rules(cells: Cells, watched: dict[int, str], dated: bool) -> list[str]:
    """A sentence or two for each rule. A column of one value would change nothing."""
    sentences: dict[str, str] = {}
    for at, rule in watched.items():
        if len(set(cells.column(at))) > 1 and not (rule == "day" and dated):
            advice = _ADVICE[rule].format(spelled([at], cells.names))
            sentences.setdefault(rule, f"{quote(cells.label(at))} plays no part. {advice}")
    return list(sentences.values())


def unknown_place(names: list[str], used: set[int], option: str, column: str) -> list[str]:
    """One column was taken for want of a better. Any of the others might be the real place."""
    others = [name for at, name in enumerate(names) if name and at not in used]
    if not others:
        return []
    return [
        f"The points are paired by {quote(column)} alone, and not by {listed(others, 8)}. If that "
        f"is right, set {option}={column}. If they have a place, name its columns in "
        "lat_column and lon_column, x_column and y_column, or place_column. For a list of costs, "
        "set metric=costs."
    ]


def as_notices(sentences: list[str]) -> list[Notice]:
    return [Notice("unused_column", " ".join(sentences))] if sentences else []


def degree_doubt(values: FloatArray, x: str, y: str) -> list[Notice]:
    """Nine rows in ten are enough, for real files have strays. Near 0, 0 the globe is a plane."""
    size = np.abs(values[:, :2])
    if (size % 1 == 0).all() or (size <= 1).all():
        return []
    lon_first, lat_first = ((size <= most).all(axis=1).mean() >= 0.9 for most in _RANGES)
    remedies = []
    if lon_first:
        remedies.append(f"If {quote(x)} is the longitude, set metric=haversine.")
    if lat_first:
        remedies.append(f"If {quote(x)} is the latitude, set lat_column={x} and lon_column={y}.")
    if not remedies:
        return []
    message = (
        f"{quote(x)} and {quote(y)} could be degrees, but were read as a flat plane. "
        f"{' '.join(remedies)} If the plane is right, set metric=euclidean."
    )
    return [Notice("looks_like_degrees", message)]


def arrival_doubts(points: Points, options: FileOptions) -> Points:
    """In stage 2 it is the session, and not the sender, that makes degrees of x and y."""
    lon = (points.read_as or {}).get("lon", "")
    if options.lon_column or (column_role(lon) or likely_role(lon)) != "x":
        return points
    message = (
        f"The session is on the globe, so {quote(lon)} was read as the longitude. To say which "
        "column is which, set lat_column and lon_column."
    )
    return replace(points, warnings=[Notice("assumed_order", message), *points.warnings])


def columnless_doubts(points: Points, options: FileOptions) -> Points:
    """JSON and GraphML have no columns, so an option that names one gives them no rule."""
    given = points.traits.given()
    sentences = [
        f"This file has no columns, so {role}_column plays no part. Give each point a `{trait}`."
        for role, name in asked_columns(options).items()
        if (trait := "window" if role in ("earliest", "latest") else role) in ABSENT
        and trait not in given
        and fold(name) != "none"
        and len(points)
    ]
    return replace(points, warnings=[*points.warnings, *as_notices(sentences)])
