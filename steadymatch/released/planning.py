"""The steps of version 1.0's stage 1, with their arguments of then, over today's planning."""

from dataclasses import replace
from typing import Any, NamedTuple, cast

import numpy as np

from steadymatch.core.arrays import FloatArray, IndexArray, renumbering
from steadymatch.core.blossom.warm import WarmStart
from steadymatch.core.optimum import carry
from steadymatch.core.spaces.space import Space
from steadymatch.core.stop import Stop
from steadymatch.planning import strategies
from steadymatch.planning.choice import Choice, Wish
from steadymatch.planning.costs.base import NOBODY, Costs, Joining
from steadymatch.planning.costs.kinds import first_costs, kind_of
from steadymatch.planning.costs.places import PlaceCosts
from steadymatch.planning.inputs import Limits, Metric, Points, Stage1Input, Strategy
from steadymatch.planning.instance import Instance
from steadymatch.planning.points import admit
from steadymatch.planning.results import IdArray, Notice, Pairs, PointTable, Skipped
from steadymatch.planning.session import Session
from steadymatch.planning.stage1 import open_session

_LACKING = {"matrix": np.zeros((0, 0)), "shortcut": None, "roads": None, "directed": False}


class Ground:
    """Today's `Costs`, of whichever kind the metric asks for."""

    def __init__(self, metric: Metric | None = None, *fields: Any, **named: Any) -> None:
        self.costs = kind_of(metric)(metric, *fields, **named)

    @classmethod
    def of(cls, costs: Costs) -> "Ground":
        ground = cls()
        ground.costs = costs
        return ground

    def __getattr__(self, name: str) -> Any:
        costs = vars(self).get("costs")  # absent while a copy is being made
        return getattr(costs, name, _LACKING[name]) if name in _LACKING else getattr(costs, name)

    def space(self, values: FloatArray, forbidden: IndexArray) -> Space:
        return replace(self.costs.space(values), forbidden=forbidden)

    def point_limit(self, limits: Limits, forbidden: bool) -> int:
        unsortable = forbidden and self.metric == "line"
        return limits.coordinate_points if unsortable else self.costs.point_limit(limits)

    def taking(self, points: Points, path: str) -> "Ground":
        return Ground.of(self.costs.placing(points, path)[0])

    def with_rows(self, *arguments: Any, **named: Any) -> "Ground":
        return Ground.of(cast(Any, self.costs).with_rows(*arguments, **named))

    def reaching(self, values: FloatArray, stop: Stop) -> "Ground":
        points = Joining(np.arange(len(values)), values, 0, NOBODY)
        return Ground.of(self.costs.connected(points, Stage1Input(), Limits(), stop).costs)

    def keeping(self, values: FloatArray, stop: Stop) -> "Ground":
        return Ground.of(self.costs.keeping(values, stop)[0])


ground = property(lambda holder: Ground.of(holder.instance.costs))


def lay_ground(request: Stage1Input, limits: Limits, stop: Stop) -> Ground:
    return Ground.of(first_costs(request, limits, stop))


class Intake(NamedTuple):
    ids: IdArray
    values: FloatArray
    skipped: list[Skipped]


def take_in(
    points: Points, ground: Ground, path: str, skip: bool, first_id: int, taken: IdArray
) -> Intake:
    known = len(taken)
    places = np.zeros((known, ground.dimensions))
    before = Instance(ground.costs, ids=taken, values=places, points_ever=first_id)
    after, skipped = admit(before, points, path, Stage1Input(skip_invalid=skip))
    return Intake(after.ids[known:], after.values[known:], skipped)


def pick_strategy(request: Stage1Input, metric: Metric | None) -> Strategy:
    bans = np.array([[0, 1]] if request.forbidden else [], np.int32).reshape(-1, 2)
    instance = Instance(
        PlaceCosts(metric), ids=np.arange(2), values=np.zeros((2, 1)), forbidden=bans
    )
    return strategies.pick_strategy(request, instance)


def adopt(space: Space, mate: IndexArray, warm: WarmStart | None, stop: Stop) -> Choice:
    order, choice = strategies.choose(space, Wish("adopted", None, mate, warm), stop)
    if order is None:
        return choice
    warm = carry(choice.warm, len(space), renumbering(len(space), order))
    return choice._replace(a=order[choice.a], b=order[choice.b], warm=warm)


class Draft(NamedTuple):
    ground: Ground
    ids: IdArray
    values: FloatArray
    points_ever: int
    pinned: IndexArray
    forbidden: IndexArray
    strategy: Strategy
    k: int | None = None
    adopted: IndexArray | None = None
    warm: WarmStart | None = None


def settle(draft: Draft, stop: Stop, skipped: list[Skipped], warnings: list[Notice]) -> Session:
    instance = Instance(
        draft.ground.costs,
        ids=draft.ids,
        values=draft.values,
        forbidden=draft.forbidden,
        points_ever=draft.points_ever,
    )
    wish = Wish(draft.strategy, draft.k, draft.adopted, draft.warm)
    session = open_session(instance, draft.pinned, wish, stop)
    return replace(session, warnings=session.warnings + warnings, skipped=skipped)


def in_order(pairs: Pairs, roster: PointTable, metric: Metric | None) -> Pairs:
    costs = PlaceCosts("line" if metric == "line" else "euclidean")
    return Instance(costs, ids=roster.ids, values=roster.values).in_order(pairs)
