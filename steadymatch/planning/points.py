"""Taking in a list of points: naming them, and refusing or skipping the unusable ones."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import NONE, BoolArray, FloatArray, IndexArray, indices
from steadymatch.core.spaces.space import Kind, Space
from steadymatch.planning.ground import Ground
from steadymatch.planning.ids import find, name_points, repeats
from steadymatch.planning.inputs import Points
from steadymatch.planning.problems import MAX_FAULTS, Fault, Problem, quote, refuse
from steadymatch.planning.results import IdArray, Skipped

LARGEST_COORDINATE = 1e150  # its square is still a float


class Intake(NamedTuple):
    ids: IdArray
    values: FloatArray
    skipped: list[Skipped]


def take_in(
    points: Points, ground: Ground, path: str, skip: bool, first_id: int, taken: IdArray
) -> Intake:
    """The usable points. Ids count on from `first_id`, and none may be among those `taken`."""
    locate = points.locate or (lambda at: f"{path}/{at}")
    values = np.zeros((len(points), ground.dimensions))
    if points.form == "node":
        values[:, 0] = find(ground.nodes, points.nodes)
    elif points.form is not None:
        values = np.ascontiguousarray(points.values, np.float64)
    faults = dict(points.faults)
    for at, message in _out_of_range(points, values, ground):
        faults.setdefault(at, Fault(locate(at), message))
        if not skip and len(faults) >= MAX_FAULTS:
            break
    if faults and not skip:
        listed = [faults[at] for at in sorted(faults)]
        detail = f"{listed[0].message} Mend the point, or set `skip_invalid` to leave it out."
        raise Problem("invalid_request", detail, listed)

    ids = name_points(points.ids, len(points), first_id)
    unusable = sorted(faults)
    usable = np.delete(np.arange(len(points)), unusable) if faults else slice(None)
    skipped = [
        Skipped(name, faults[at].message)
        for at, name in zip(unusable, ids[unusable].tolist(), strict=True)
    ]
    ids, values = ids[usable], values[usable]
    clashes = [] if points.ids is None else repeats(ids)
    if len(taken):
        clashes += indices(find(taken, ids.tolist()) != NONE)[:MAX_FAULTS].tolist()
    if clashes:
        position = np.arange(len(points))[usable]
        listed = [
            Fault(
                locate(int(position[at])),
                f"The id {quote(name)} is in use. Give each point an id of its own; "
                "one that has none is named by its position.",
            )
            for at, name in zip(clashes, ids[clashes].tolist(), strict=True)
        ]
        raise Problem("duplicate_id", listed[0].message, listed)
    return Intake(ids, values, skipped)


def _out_of_range(points: Points, values: FloatArray, ground: Ground) -> Iterator[tuple[int, str]]:
    if points.form is None:
        return
    first = values[:, 0]
    if points.form == "node":
        for at in _where(first == NONE, points):
            yield at, f"The graph has no node {quote(points.nodes[at])}."
    elif points.form == "location":
        size = len(ground.matrix)
        for at in _where(~((first >= 0) & (first < size) & (first == np.floor(first))), points):
            yield at, f"The matrix has no location {first[at]:.15g}: its {size} rows count from 0."
    elif points.form == "geo":
        for at in _where(~(np.abs(first) <= 90), points):
            yield at, f"The latitude {first[at]} is not within ±90. Are lat and lon swapped?"
        for at in _where(~((values[:, 1] >= -180) & (values[:, 1] <= 360)), points):
            yield at, f"The longitude {values[at, 1]} is not within -180 to 360."
    elif (
        len(values)
        and not -LARGEST_COORDINATE <= values.min() <= values.max() <= LARGEST_COORDINATE
    ):
        for at in _where(~(np.abs(values).max(axis=1) <= LARGEST_COORDINATE), points):
            yield at, "A coordinate must be a finite number, within ±1e150."


def _where(mask: BoolArray, points: Points) -> Iterator[int]:
    return (int(at) for at in np.flatnonzero(mask) if at not in points.faults)


def unreachable(space: Space, among: IndexArray) -> IndexArray:
    """Those of these points that have a route to none of the others."""
    if space.kind != Kind.MATRIX or len(among) < 2:
        return among[:0]
    rows, row_of, counts = np.unique(
        space.values[among, 0].astype(np.intp), return_inverse=True, return_counts=True
    )
    routes = np.isfinite(space.matrix)[np.ix_(rows, rows)].sum(axis=1)  # to itself, too
    alone: IndexArray = among[((routes == 1) & (counts == 1))[row_of]]
    return alone


def skipped_as_unreachable(ids: IdArray) -> list[Skipped]:
    return [Skipped(name, "No route joins it to any other point.") for name in ids.tolist()]


def require_within(count: int, limit: int, path: str) -> None:
    if count > limit:
        message = f"The session would hold {count:,} points. The most for this kind is {limit:,}."
        raise refuse("too_large", path, message)


def require_even(count: int, allow_unpaired: bool, path: str) -> None:
    if count % 2 and not allow_unpaired:
        message = (
            f"An odd number of points ({count:,}) cannot all be paired. "
            "Add or remove one, or set `allow_unpaired`."
        )
        raise refuse("odd_count", path, message)
