"""A session after a stage 2 request's arrivals, departures and constraints."""

from dataclasses import dataclass

import numpy as np

from steadymatch.core.arrays import BoolArray, IndexArray, indices
from steadymatch.core.replies.change import Change
from steadymatch.core.spaces.space import pair_keys
from steadymatch.core.stop import Stop
from steadymatch.planning import constraints
from steadymatch.planning import points as intake
from steadymatch.planning.ground import Ground
from steadymatch.planning.ids import find, find_pairs, require_known
from steadymatch.planning.inputs import Limits, Stage2Input
from steadymatch.planning.problems import refuse
from steadymatch.planning.results import IdArray, Pairs, PointTable, Skipped
from steadymatch.planning.session import Session


@dataclass(frozen=True)
class ChangedSession:
    """Points are numbered as in the session, with the arrivals after them."""

    session: Session
    ground: Ground
    point_table: PointTable
    points_ever: int
    arrivals: IndexArray
    departures: IndexArray
    gone: IndexArray  # the departures, and points skipped as unreachable
    skipped: list[Skipped]
    change: Change  # what a reply may decide
    undone: IndexArray  # the sorted positions in M1 of the pairs that no reply can keep
    forced: int  # how many of those count as recourse: a constraint broke them, not a departure
    held: IndexArray  # the positions in M1 of the pairs that pins keep
    new_pins: Pairs  # pinned pairs that are not in M1
    set_aside: IndexArray  # every point that is gone or pinned
    fixed_cost: float  # of all pinned pairs

    def in_m1(self, pairs: IndexArray) -> IndexArray:
        """The positions in M1 of some of the change's pairs."""
        missing = np.union1d(self.undone, self.held)
        shift = np.searchsorted(missing - np.arange(len(missing)), pairs, side="right")
        return (pairs + shift).astype(np.int32)

    def in_change(self, pairs: IndexArray) -> IndexArray:
        """The positions in the change of those of these pairs of M1 that it has."""
        missing = np.union1d(self.undone, self.held)
        pairs = pairs[~np.isin(pairs, missing)] if len(missing) else pairs
        return (pairs - np.searchsorted(missing, pairs)).astype(np.int32)


def assess(session: Session, request: Stage2Input, limits: Limits, stop: Stop) -> ChangedSession:
    departures = find(session.ids, request.departures)
    require_known(departures, request.departures, "departures")
    twice = indices(np.bincount(departures) > 1) if len(departures) else departures
    if len(twice):
        message = f"These depart twice: {constraints.names(session.ids, twice)}. List each once."
        raise refuse("duplicate_id", "/departures", message)

    ground = session.ground
    if request.matrix_rows is not None:
        ground = ground.with_rows(
            request.matrix_rows, "/matrix_rows", limits, stop, request.arrivals
        )
    ground = ground.taking(request.arrivals, "/arrivals")
    limit = ground.point_limit(limits, bool(request.forbidden) or len(session.forbidden) > 0)
    total = session.size + len(request.arrivals) - len(departures)
    intake.require_within(total, limit, "/arrivals")
    new_ids, new_values, skipped = intake.take_in(
        request.arrivals,
        ground,
        "/arrivals",
        request.skip_invalid,
        session.points_ever,
        session.ids,
    )
    ground = ground.reaching(new_values, stop)
    ids = np.concatenate([session.ids, new_ids])
    values = np.concatenate([session.values.reshape(-1, ground.dimensions), new_values])
    arrivals = np.arange(session.size, len(ids), dtype=np.int32)

    ignored = (entry.id for entry in skipped)
    banned = find_pairs(ids, request.forbidden, "forbidden", ignored)
    space = ground.space(values, constraints.distinct(np.concatenate([session.forbidden, banned])))
    gone = departures
    if request.skip_invalid and len(ground.matrix):
        alone = intake.unreachable(space, np.delete(np.arange(len(ids), dtype=np.int32), gone))
        skipped += intake.skipped_as_unreachable(ids[alone])
        arrivals, gone = np.setdiff1d(arrivals, alone), np.append(gone, alone)
    intake.require_even(len(ids) - len(gone), request.allow_unpaired, "/arrivals")

    m1 = session.pairs
    lost = _touching(m1, gone, len(ids))
    old_pins = np.setdiff1d(np.arange(session.open_pairs, len(m1.a), dtype=np.int32), lost)
    pins = find_pairs(ids, request.pinned, "pinned")
    _require_present(pins, gone, ids)
    pins = constraints.distinct(np.concatenate([np.c_[m1.a[old_pins], m1.b[old_pins]], pins]))
    constraints.require_pairable(space, ids, pins, "pinned")

    # Only the pairs of M1 that a constraint touches need a closer look.
    touched = np.setdiff1d(_touching(m1, np.append(pins, banned), len(ids)), lost)
    keys, pin_keys = pair_keys(m1.a[touched], m1.b[touched]), pair_keys(*pins.T)
    held = touched[np.isin(keys, pin_keys)]
    split = np.isin(m1.a[touched], pins) | np.isin(m1.b[touched], pins)
    forced = np.setdiff1d(touched[split | np.isin(keys, pair_keys(*banned.T))], held)
    undone = np.union1d(lost, forced)
    set_aside = np.append(gone, pins)
    loose = np.concatenate([m1.a[undone], m1.b[undone], session.unpaired, arrivals])
    a, b, cost = m1.without(np.append(undone, held))
    new_a, new_b = pins[~np.isin(pin_keys, keys)].T
    new_pins = Pairs(new_a, new_b, space.distance(new_a, new_b))
    return ChangedSession(
        session=session,
        ground=ground,
        point_table=PointTable(ids, ground.form, values),
        points_ever=session.points_ever + len(request.arrivals),
        arrivals=arrivals,
        departures=departures,
        gone=gone,
        skipped=skipped,
        change=Change(space, a, b, cost, np.setdiff1d(loose, set_aside)),
        undone=undone,
        forced=len(forced),
        held=held,
        new_pins=new_pins,
        set_aside=set_aside,
        fixed_cost=float(m1.cost[held].sum() + new_pins.cost.sum()),
    )


def _touching(pairs: Pairs, points: IndexArray, count: int) -> IndexArray:
    if not len(points):
        return points
    marked: BoolArray = np.zeros(count, np.bool_)
    marked[points] = True
    return indices(marked[pairs.a] | marked[pairs.b])


def _require_present(pins: IndexArray, gone: IndexArray, ids: IdArray) -> None:
    absent = np.intersect1d(pins, gone) if len(pins) else gone[:0]
    if len(absent):
        message = f"These depart or have no route: {constraints.names(ids, absent)}. Unpin them."
        raise refuse("invalid_request", "/pinned", message)
