"""Going on from an earlier result, when points may have come or gone since.

Stage 1 adopts the pairs that are still possible, and those who were waiting wait on. Everyone
else, whether new or left by a partner, arrives in stage 2. So do the day's pins and bans.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from steadymatch.cli.arguments import BOTH
from steadymatch.core.arrays import NONE
from steadymatch.formats.shared.wording import counted
from steadymatch.library.disk import File
from steadymatch.library.running import Runner
from steadymatch.library.saved_pairs import Spelling, ids_in, read_saved
from steadymatch.library.values import LIMITS
from steadymatch.planning.ids import find, name_points
from steadymatch.planning.inputs import Id, IdPair, Points, Stage1Input, Stage2Input
from steadymatch.planning.instance import Instance
from steadymatch.planning.problems import Problem, quote
from steadymatch.planning.stage1 import first_instance


class Resumed(NamedTuple):
    first: Stage1Input
    second: Stage2Input | None  # None if there is nobody to pair and nothing is asked
    summary: str


def resume(first: Stage1Input, second: Stage2Input | None, file: File, runner: Runner) -> Resumed:
    saved, spelling = read_saved(file), Spelling(ids_in(first))
    pairs, waiting = spelling.pairs(saved.pairs), set(map(spelling.id, saved.unpaired))
    _require_same_ids(first, {name for pair in pairs for name in pair} | waiting, spelling, file)
    everyone = replace(first, forbidden=(), allow_unpaired=True)
    today, _ = runner(partial(first_instance, everyone, LIMITS), first.time_limit)
    kept, present = _still_possible(pairs, today), set(today.ids.tolist())
    waiting &= present
    if len(waiting) > 1 and not today.partial:
        waiting = set()
    settled = {name for pair in kept for name in pair} | waiting
    loose = len(present - settled)
    summary = f"From {file.name}: {len(kept):,} of {counted(len(pairs), 'pair')} still possible"
    if loose:
        summary += f", {counted(loose, 'point')} new or newly single"
    if _by_position(first):
        summary += "; with no ids, each row is taken to be where it was"
    first = replace(first, matching=kept, partial=today.partial)
    if not (loose or len(waiting) > 1 or second or first.pinned or first.forbidden):
        return Resumed(first, None, summary)

    second = second or Stage2Input(**{name: getattr(first, name) for name in BOTH})
    second = replace(second, pinned=first.pinned, forbidden=first.forbidden)
    first = replace(first, pinned=(), forbidden=(), allow_unpaired=True)
    if first.costs is None and first.table is None:
        first, second = _split(first, second, settled)
    elif loose and (second.max_recourse, second.change_cost, second.max_ratio) == (None,) * 3:
        # Their costs are in stage 1, so they wait there, with the budget that arrivals bring.
        second = replace(second, max_recourse=loose + loose % 2)
    return Resumed(first, second, summary)


def _still_possible(pairs: list[IdPair], today: Instance) -> list[IdPair]:
    """Those whose points are both there, and that today's costs and rules allow."""
    ends = find(today.ids, (name for pair in pairs for name in pair)).reshape(-1, 2)
    whole = np.flatnonzero((ends != NONE).all(axis=1))
    return [pairs[at] for at in whole[today.space.cost(*ends[whole].T) < np.inf]]


def _require_same_ids(first: Stage1Input, named: set[Id], today: Spelling, file: File) -> None:
    if named and named.isdisjoint(today.known):
        cause = f"None of its ids, such as {quote(min(named, key=str))}, is among the points"
    elif _by_position(first) and not named <= today.known:
        cause = "The points have no ids and some have gone, so it is unknown which"
    else:
        return
    remedy = "Give the points the same ids on both days, with `id_column` if need be."
    raise Problem("unknown_id", f"{file.name}: {cause}. {remedy}")


def _by_position(first: Stage1Input) -> bool:
    has_ids = first.points is not None and first.points.ids is not None
    return not has_ids and first.costs is None and first.table is None


def _split(
    first: Stage1Input, second: Stage2Input, settled: set[Id]
) -> tuple[Stage1Input, Stage2Input]:
    points = first.points
    if points is None:
        points = Points("location", np.arange(len(ids_in(first)), dtype=np.float64)[:, None])
    ids = name_points(points.ids, len(points), 0).tolist()
    points, leaving = replace(points, ids=ids), set(second.departures)
    old = [at for at, name in enumerate(ids) if name in settled]
    new = [at for at, name in enumerate(ids) if name not in settled and name not in leaving]
    arrivals = _joined(replace(_part(points, new), warnings=()), second.arrivals, len(points))
    never_there = set(ids) - settled
    departures = [name for name in second.departures if name not in never_there]
    second = replace(second, arrivals=arrivals, departures=departures)
    return replace(first, points=_part(points, old)), second


def _part(points: Points, which: Sequence[int]) -> Points:
    locate, ids = points.locate or "/points/{}".format, points.ids or ()
    return replace(
        points,
        values=points.values[which],
        ids=[ids[at] for at in which],
        nodes=[points.nodes[at] for at in which] if points.nodes else (),
        faults={new: points.faults[at] for new, at in enumerate(which) if at in points.faults},
        locate=lambda new: locate(which[new]),
        traits=points.traits.take(np.array(which, np.intp)),
    )


def _joined(one: Points, other: Points, first_id: int) -> Points:
    """Those of `other` that have no id count on from `first_id`."""
    other = replace(other, ids=name_points(other.ids, len(other), first_id).tolist())
    if not len(one) or not len(other):
        return other if len(other) else one
    windows = {one.traits.window_form, other.traits.window_form} - {None}
    if (one.form, one.values.shape[1]) != (other.form, other.values.shape[1]) or len(windows) > 1:
        raise Problem("invalid_request", "The arrivals differ in form from the points; use one.")
    count, total = len(one), len(one) + len(other)
    locators = [part.locate or "/arrivals/{}".format for part in (one, other)]
    return replace(
        other,
        values=np.concatenate([one.values, other.values]),
        ids=[*(one.ids or ()), *(other.ids or ())],
        nodes=[*one.nodes, *other.nodes],
        faults=one.faults | {count + at: fault for at, fault in other.faults.items()},
        locate=lambda at: locators[0](at) if at < count else locators[1](at - count),
        traits=one.traits.with_entries(total, np.arange(count, total), other.traits),
    )
