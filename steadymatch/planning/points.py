"""Taking in new and moved points, and refusing or skipping the unusable ones."""

from collections.abc import Callable
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import NONE, FloatArray, IndexArray, indices
from steadymatch.planning.costs.base import Request
from steadymatch.planning.ids import find, id_array, name_points, repeats, require_known
from steadymatch.planning.inputs import Points
from steadymatch.planning.instance import Instance
from steadymatch.planning.problems import MAX_FAULTS, Fault, Problem, quote, refuse
from steadymatch.planning.results import IdArray, Skipped
from steadymatch.planning.trait_checks import missing_traits, trait_faults


class Admitted(NamedTuple):
    instance: Instance  # with the usable points at its end
    skipped: list[Skipped]


def admit(instance: Instance, points: Points, path: str, request: Request) -> Admitted:
    """Add a list of points, and then those that only the request's costs name."""
    instance, skipped = _admit(instance, points, path, request.skip_invalid)
    implied = instance.costs.implied_ids(request)
    if implied:
        sent = np.concatenate([instance.ids, id_array([entry.id for entry in skipped])])
        new = id_array(implied)[find(sent, implied) == NONE].tolist()
        source = "/costs" if request.table is None else "/table"
        extra = Points("placeless", np.zeros((len(new), 1)), new, locate=lambda _: source)
        instance, also_skipped = _admit(instance, extra, source, request.skip_invalid)
        skipped += also_skipped
    return Admitted(instance, skipped)


def move(instance: Instance, moves: Points, known: int) -> tuple[Instance, IndexArray]:
    """Change the places and traits of some of the first `known` points, and say which."""
    locate = _locator(moves, "/moves")
    names = list(moves.ids or [None] * len(moves))
    faults = dict(moves.faults)
    for at, name in enumerate(names):
        if name is None:
            faults.setdefault(at, Fault(locate(at), "A move needs the `id` of its point."))
    _refuse_any(faults, "")
    ids = name_points(names, len(names), 0)
    which = find(instance.ids[:known], ids.tolist())
    require_known(which, ids.tolist(), "moves")
    for at in repeats(ids)[:1]:
        message = f"The point {quote(names[at])} moves twice. Send its last move only."
        raise refuse("duplicate_id", locate(at), message)

    values, complaints = instance.values, trait_faults(instance, moves.traits, ids, "/moves")
    if moves.form not in (None, "placeless"):
        _, places = instance.costs.placing(moves, "/moves")
        unmoved = set(moves.unmoved)
        misplaced = (f for f in instance.costs.misplaced(moves, places) if f[0] not in unmoved)
        complaints = chain(complaints, misplaced)
        placed = np.delete(np.arange(len(moves)), list(unmoved))
        values = values.copy()
        values[which[placed]] = places[placed]
    _refuse_any({at: Fault(locate(at), message) for at, message in complaints}, "")
    traits = instance.traits.with_entries(len(instance), which, moves.traits)
    return replace(instance, values=values, traits=traits), which


def _admit(instance: Instance, points: Points, path: str, skip: bool) -> Admitted:
    if not len(points):
        return Admitted(instance, [])
    costs, values = instance.costs.placing(points, path)
    instance, values = replace(instance, costs=costs), np.ascontiguousarray(values)
    ids = name_points(points.ids, len(points), instance.points_ever)
    faults = _faults(instance, points, ids, values, path, skip)
    if not skip:
        _refuse_any(faults, " Mend the point, or set `skip_invalid` to leave it out.")
    if len(faults) == len(points) and points.read_as is not None:
        _refuse_any(faults, " No row of the file can be used; check how its columns are read.")

    unusable = sorted(faults)
    skipped = [
        Skipped(name, faults[at].message)
        for at, name in zip(unusable, ids[unusable].tolist(), strict=True)
    ]
    usable = np.delete(np.arange(len(points)), unusable) if faults else slice(None)
    ids, values, traits = ids[usable], values[usable], points.traits.take(usable).in_use()
    _require_new_ids(instance.ids, ids, points, usable, path)
    if known := len(instance):
        ids, values = np.concatenate([instance.ids, ids]), np.concatenate([instance.values, values])
        traits = instance.traits.with_entries(len(ids), np.arange(known, len(ids)), traits)
    grown = replace(
        instance,
        ids=ids,
        values=values,
        traits=traits,
        points_ever=instance.points_ever + len(points),
        timezone=points.timezone or instance.timezone,
    )
    return Admitted(grown, skipped)


def _faults(
    instance: Instance, points: Points, ids: IdArray, values: FloatArray, path: str, skip: bool
) -> dict[int, Fault]:
    """By position: what the reader could not parse, and what is out of range or missing."""
    locate, faults = _locator(points, path), dict(points.faults)
    if points.form is None:
        return faults
    for at, message in chain(
        instance.costs.misplaced(points, values),
        trait_faults(instance, points.traits, ids, path),
        missing_traits(instance, points.traits, ids),
    ):
        if at not in faults:
            faults[at] = Fault(locate(at), message)
        if not skip and len(faults) >= MAX_FAULTS:
            break
    return faults


def _require_new_ids(
    taken: IdArray, ids: IdArray, points: Points, usable: slice | np.ndarray, path: str
) -> None:
    clashes = [] if points.ids is None else repeats(ids)
    if len(taken):
        clashes += indices(find(taken, ids.tolist()) != NONE)[:MAX_FAULTS].tolist()
    if clashes:
        position, locate = np.arange(len(points))[usable], _locator(points, path)
        faults = [
            Fault(
                locate(int(position[at])),
                f"The id {quote(name)} is in use. Give each point an id of its own; "
                "one that has none is named by its position.",
            )
            for at, name in zip(clashes, ids[clashes].tolist(), strict=True)
        ]
        raise Problem("duplicate_id", faults[0].message, faults)


def _locator(points: Points, path: str) -> Callable[[int], str]:
    return points.locate or (lambda at: f"{path}/{at}")


def _refuse_any(faults: dict[int, Fault], remedy: str) -> None:
    if faults:
        listed = [faults[at] for at in sorted(faults)]
        raise Problem("invalid_request", listed[0].message + remedy, listed)
