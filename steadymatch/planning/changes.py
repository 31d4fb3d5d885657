"""A session after a stage 2 request's arrivals, departures, moves and constraints."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import NONE, BoolArray, IndexArray, indices
from steadymatch.core.blossom.warm import WarmStart
from steadymatch.core.replies.change import Change
from steadymatch.core.spaces.space import pair_keys
from steadymatch.core.stop import Stop
from steadymatch.planning import constraints
from steadymatch.planning.costs.base import NOBODY
from steadymatch.planning.costs.kinds import next_costs
from steadymatch.planning.ids import find, find_pairs, require_known
from steadymatch.planning.inputs import IdPair, Limits, PlanChangeInput, Stage2Input
from steadymatch.planning.instance import Instance
from steadymatch.planning.points import admit, move
from steadymatch.planning.problems import refuse
from steadymatch.planning.results import IdArray, Pairs, Skipped
from steadymatch.planning.session import Session


class PointChanges(NamedTuple):
    arrivals: IndexArray
    departures: IndexArray
    moved: IndexArray
    altered: IndexArray  # the moved points, and one end of each pair whose cost was sent anew
    gone: IndexArray  # the departures, and points skipped as unreachable
    skipped: list[Skipped]


@dataclass(frozen=True)
class ChangedSession:
    """Points are numbered as in the session, with the arrivals after them."""

    session: Session
    instance: Instance  # every point, departed ones too, under this request's bans
    points: PointChanges
    pairs: Pairs  # the session's, at today's costs
    pins: IndexArray  # a row for each pair that the reply must hold
    change: Change  # what a reply may decide
    undone: IndexArray  # the sorted positions in `pairs` of those that no reply can keep
    forced: int  # how many of those count as recourse: a constraint broke them, not a departure
    altered: IndexArray  # the positions in `pairs` of those with a moved point or a new cost
    repriced: int  # how many of those got it from `costs` or `table`
    held: IndexArray  # the positions in `pairs` of those that pins keep
    new_pins: Pairs  # pinned pairs that the session does not have
    set_aside: IndexArray  # every point that is gone or pinned
    fixed_cost: float  # of all pinned pairs

    def in_m1(self, pairs: IndexArray) -> IndexArray:
        """The positions in `pairs` of some of the change's pairs."""
        missing = np.union1d(self.undone, self.held)
        shift = np.searchsorted(missing - np.arange(len(missing)), pairs, side="right")
        return (pairs + shift).astype(np.int32)

    def in_change(self, pairs: IndexArray) -> IndexArray:
        """The positions in the change of those of these pairs of the session that it has."""
        missing = np.union1d(self.undone, self.held)
        pairs = pairs[~np.isin(pairs, missing)] if len(missing) else pairs
        return (pairs - np.searchsorted(missing, pairs)).astype(np.int32)

    @property
    def warm(self) -> WarmStart | None:
        """The session's warm start, in which each point whose costs changed starts anew."""
        warm = self.session.warm
        if warm is None or not len(self.points.altered):
            return warm
        return warm._replace(
            points=np.where(np.isin(warm.points, self.points.altered), NONE, warm.points)
        )


def assess(session: Session, request: Stage2Input, limits: Limits, stop: Stop) -> ChangedSession:
    instance, points = _change_points(session, request, limits, stop)
    ignored = [entry.id for entry in points.skipped]
    banned = find_pairs(instance.ids, request.forbidden, "forbidden", ignored)
    instance = _with_bans(instance, banned, request)
    present = len(instance) - len(points.gone)
    constraints.require_within(present, instance.point_limit(limits), "/arrivals")
    constraints.require_even(present, request.allow_unpaired or instance.partial, "/arrivals")
    pins = _pins(session, instance, points.gone, request)
    return _sort_pairs(session, instance, points, pins, banned)


def _change_points(
    session: Session, request: Stage2Input, limits: Limits, stop: Stop
) -> tuple[Instance, PointChanges]:
    departures = _departures(session.ids, request)
    instance = replace(session.instance, costs=next_costs(session.costs, request, limits, stop))
    instance, skipped = admit(instance, request.arrivals, "/arrivals", request)
    moved = NOBODY
    if len(request.moves):
        instance, moved = move(instance, request.moves, session.size)
        if len(both := np.intersect1d(moved, departures)):
            message = f"These both move and depart: {constraints.names(session.ids, both)}."
            raise refuse("invalid_request", "/moves", f"{message} Drop their moves.")
    instance, repriced = instance.connected(session.size, departures, request, limits, stop)
    arrivals, gone = np.arange(session.size, len(instance), dtype=np.int32), departures
    if request.skip_invalid:
        staying = np.delete(np.arange(len(instance), dtype=np.int32), gone)
        alone = constraints.unreachable(instance.space, staying)
        skipped += constraints.skipped_as_unreachable(instance.ids[alone])
        arrivals, gone = np.setdiff1d(arrivals, alone), np.append(gone, alone)
    altered = np.append(moved, repriced)
    return instance, PointChanges(arrivals, departures, moved, altered, gone, skipped)


def _departures(ids: IdArray, request: Stage2Input) -> IndexArray:
    departures = find(ids, request.departures)
    require_known(departures, request.departures, "departures")
    twice = indices(np.bincount(departures) > 1) if len(departures) else departures
    if len(twice):
        message = f"These depart twice: {constraints.names(ids, twice)}. List each once."
        raise refuse("duplicate_id", "/departures", message)
    return departures


def _with_bans(instance: Instance, banned: IndexArray, request: Stage2Input) -> Instance:
    forbidden = instance.forbidden
    if isinstance(request, PlanChangeInput) and request.allow:
        forbidden = _lifted(forbidden, instance.ids, request.allow, "allow")
    elif not len(banned):
        return instance
    return replace(instance, forbidden=constraints.distinct(np.concatenate([forbidden, banned])))


def _pins(
    session: Session, instance: Instance, gone: IndexArray, request: Stage2Input
) -> IndexArray:
    """The session's pins whose points stay, and the request's."""
    ids, old = instance.ids, session.pinned
    new = find_pairs(ids, request.pinned, "pinned")
    if not len(old) and not len(new):
        return old
    if len(absent := np.intersect1d(new, gone)):
        message = f"These depart or have no route: {constraints.names(ids, absent)}. Unpin them."
        raise refuse("invalid_request", "/pinned", message)
    old = old[~np.isin(old, gone).any(axis=1)]
    if isinstance(request, PlanChangeInput):
        old = _lifted(old, ids, request.unpin, "unpin")
    pins = constraints.distinct(np.concatenate([old, new]))
    constraints.require_pairable(instance.space, ids, pins, "pinned")
    return pins


def _lifted(pairs: IndexArray, ids: IdArray, named: Sequence[IdPair], field: str) -> IndexArray:
    """These pins or bans without the named ones. Naming a pair that has none does no harm."""
    lifted = pair_keys(*find_pairs(ids, named, field).T)
    return pairs[~np.isin(pair_keys(*pairs.T), lifted)]


def _sort_pairs(
    session: Session, instance: Instance, points: PointChanges, pins: IndexArray, banned: IndexArray
) -> ChangedSession:
    """Sort the session's pairs into those that are lost, held, forced apart, or open to a reply."""
    space, pairs = instance.space, session.pairs
    lost = _touching(pairs, points.gone, len(instance))
    # Only the pairs that a constraint or a new cost touches need a closer look.
    near = np.concatenate([pins.ravel(), banned.ravel(), points.altered])
    touched = np.setdiff1d(_touching(pairs, near, len(instance)), lost)
    a, b, old_cost = pairs.at(touched)
    cost = space.distance(a, b)
    has_moved = np.isin(a, points.moved) | np.isin(b, points.moved)
    repriced = (cost != old_cost) & ~has_moved
    if len(points.altered):
        pairs = pairs._replace(cost=pairs.cost.copy())
        pairs.cost[touched] = cost

    keys, pin_keys = pair_keys(a, b), pair_keys(*pins.T)
    is_held = np.isin(keys, pin_keys)
    impossible = np.isin(a, pins) | np.isin(b, pins) | (space.cost(a, b) == np.inf)
    held, forced = touched[is_held], touched[impossible & ~is_held]
    undone = np.union1d(lost, forced)
    set_aside = np.append(points.gone, pins)
    loose = np.concatenate([pairs.a[undone], pairs.b[undone], session.unpaired, points.arrivals])
    new_a, new_b = pins[~np.isin(pin_keys, keys)].T
    new_pins = Pairs(new_a, new_b, space.distance(new_a, new_b))
    open_pairs = pairs.without(np.append(undone, held))
    return ChangedSession(
        session=session,
        instance=instance,
        points=points,
        pairs=pairs,
        pins=pins,
        change=Change(space, *open_pairs, np.setdiff1d(loose, set_aside)),
        undone=undone,
        forced=len(forced),
        altered=touched[has_moved | repriced],
        repriced=int(repriced.sum()),
        held=held,
        new_pins=new_pins,
        set_aside=set_aside,
        fixed_cost=float(pairs.cost[held].sum() + new_pins.cost.sum()),
    )


def _touching(pairs: Pairs, points: IndexArray, count: int) -> IndexArray:
    if not len(points):
        return NOBODY
    marked: BoolArray = np.zeros(count, np.bool_)
    marked[points] = True
    return indices(marked[pairs.a] | marked[pairs.b])
