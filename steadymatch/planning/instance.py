"""Points with their costs and rules: all that decides which matching is best."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from steadymatch.core.arrays import NONE, BoolArray, FloatArray, IndexArray, renumbering
from steadymatch.core.spaces.rules import Rules
from steadymatch.core.spaces.space import Space
from steadymatch.core.stop import Stop
from steadymatch.planning.constraints import require_within
from steadymatch.planning.costs.base import Costs, Joining, Request
from steadymatch.planning.inputs import Limits, Stage1Input
from steadymatch.planning.problems import quote
from steadymatch.planning.results import IdArray, Notice, Pairs, PointTable
from steadymatch.planning.traits import Labels, Traits

NO_PAIRS: IndexArray = np.zeros((0, 2), np.int32)
STAND_IN_COST = 2**31 - 1  # what routing services and spreadsheets often write for "no route"


@dataclass(frozen=True)
class Terms:
    """The stage 1 options that hold for the whole life of a session."""

    max_cost: float | None = None
    unpaired_cost: float | None = None
    partial: bool | None = None  # None: as soon as some rule is used


_NO_TERMS = Terms()


@dataclass(frozen=True)
class Instance:
    costs: Costs
    terms: Terms = Terms()
    ids: IdArray = field(default_factory=lambda: np.zeros(0, np.int64))
    values: FloatArray = field(default_factory=lambda: np.zeros((0, 1)))
    traits: Traits = field(default_factory=Traits)
    forbidden: IndexArray = field(default_factory=lambda: NO_PAIRS)  # a row a pair
    points_ever: int = 0  # the next arrival's id, if it brings none
    timezone: str | None = None

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def partial(self) -> bool:
        """Whether any number of points may stay unpaired."""
        terms = self.terms
        if terms.partial is not None:
            return terms.partial
        by_point = self.traits.given().keys() - {"name"}
        for_all = terms.max_cost is not None or terms.unpaired_cost is not None
        return bool(by_point) or for_all or self.costs.form == "placeless"

    @property
    def has_prices(self) -> bool:
        return self.terms.unpaired_cost is not None or self.traits.unpaired_cost is not None

    @cached_property
    def space(self) -> Space:
        space, traits, terms = self.costs.space(self.values), self.traits, self.terms
        if terms == _NO_TERMS and not (self.partial or len(self.forbidden)):  # no rule at all
            return space
        window = traits.window
        rules = Rules(
            side=space.rules.side if traits.side is None else _codes(traits.side),
            group=None if traits.group is None else _codes(traits.group),
            window=None if window is None else np.where(np.isnan(window), _ALWAYS, window),
            max_cost=np.inf if terms.max_cost is None else terms.max_cost,
            partial=self.partial,
            price=self._prices() if self.partial and self.has_prices else None,
        )
        return replace(space, forbidden=self.forbidden, rules=rules)

    @property
    def point_table(self) -> PointTable:
        return PointTable(self.ids, self.costs.form, self.values, self.traits, self.timezone)

    def take(self, points: IndexArray) -> "Instance":
        """The instance of these points, numbered in this order."""
        return replace(
            self,
            ids=self.ids[points],
            values=self.values.take(points, 0),
            traits=self.traits.take(points),
            forbidden=renumbered(self.forbidden, len(self), points),
        )

    def keeping(self, points: IndexArray, stop: Stop) -> "Instance":
        """As `take`, but for good: whatever only the other points needed is dropped."""
        kept = self.take(points)
        costs, values = kept.costs.keeping(kept.values, stop)
        terms = replace(self.terms, partial=True) if self.partial else self.terms
        return replace(kept, costs=costs, values=values, terms=terms, traits=kept.traits.in_use())

    def connected(
        self, known: int, departures: IndexArray, request: Request, limits: Limits, stop: Stop
    ) -> tuple["Instance", IndexArray]:
        """With the costs of all but the first `known` points, and the points that were repriced."""
        path = "/points" if isinstance(request, Stage1Input) else "/arrivals"
        require_within(len(self) - len(departures), self.costs.point_limit(limits), path)
        points = Joining(self.ids, self.values, known, departures)
        found = self.costs.connected(points, request, limits, stop)
        if found.costs is self.costs and found.values is self.values:
            return self, found.repriced
        return replace(self, costs=found.costs, values=found.values), found.repriced

    def point_limit(self, limits: Limits) -> int:
        """The line is solved by sorting, and so holds more, only while any two points may pair."""
        limit = self.costs.point_limit(limits)
        if self.costs.metric == "line" and not self.space.is_line:
            return limits.coordinate_points
        return limit

    def notices(self, pair_costs: FloatArray) -> list[Notice]:
        """What to say of these costs and rules, and of a matching whose pairs cost so much."""
        notices = self.costs.notices()
        for trait, one, other in self.traits.similar_labels():
            message = f"{quote(one)} and {quote(other)} count as two {trait}s."
            notices.append(
                Notice("similar_labels", f"{message} If they are one, write them alike.")
            )
        if self.has_prices and not self.partial:
            message = "`unpaired_cost` plays no part while `partial` is false."
            notices.append(Notice("unpaired_cost_ignored", message))
        own_costs = self.costs.form in ("location", "placeless")
        if own_costs and (dearest := pair_costs.max(initial=0)) >= STAND_IN_COST:
            message = (
                f"A chosen pair costs {dearest:.10g}. If that stands for no route, send null "
                "instead, or set `max_cost` below it."
            )
            notices.append(Notice("stand_in_cost", message))
        return notices

    def in_order(self, pairs: Pairs) -> Pairs:
        """Pairs as a response lists them: from left to right on the line, else as the points stand.

        Off the line, of two sides, `a` is a table's row or the side whose name sorts first.
        """
        a, b = np.minimum(pairs.a, pairs.b), np.maximum(pairs.a, pairs.b)
        if len(a) > len(self) // 16:
            slots = renumbering(len(self), a)
            order = slots[slots != NONE]
        else:
            order = np.argsort(a).astype(np.int32)
        pairs = Pairs(a, b, pairs.cost).at(order)
        if self.costs.metric == "line":
            x = self.values[:, 0]
            pairs = _turned(pairs, x[pairs.a] > x[pairs.b])
            return pairs.at(np.argsort(x[pairs.a], kind="stable"))  # nearly sorted already
        side = self.space.rules.side
        return pairs if side is None else _turned(pairs, side[pairs.a] > side[pairs.b])

    def _prices(self) -> FloatArray:
        default = np.inf if self.terms.unpaired_cost is None else self.terms.unpaired_cost
        own = self.traits.unpaired_cost
        if own is None:
            return np.full(len(self), default, np.float64)
        return np.where(np.isnan(own), default, own)


_ALWAYS = (-np.inf, np.inf)


def renumbered(pairs: IndexArray, count: int, kept: IndexArray) -> IndexArray:
    """Those rows of two points that stay whole when only `kept` remain of `count`."""
    if not len(pairs):
        return pairs
    rows: IndexArray = renumbering(count, kept)[pairs]
    return rows.compress((rows != NONE).all(axis=1), axis=0)


def _turned(pairs: Pairs, which: BoolArray) -> Pairs:
    return Pairs(np.where(which, pairs.b, pairs.a), np.where(which, pairs.a, pairs.b), pairs.cost)


def _codes(labels: Labels) -> IndexArray:
    """A number for each distinct label, in the order of their names.

    The number 7 and the string "7" are one label, since a file cannot tell them apart.
    """
    entries = labels.tolist()
    distinct = set(entries)
    by_name = {name: at for at, name in enumerate(sorted(set(map(str, distinct))))}
    code = {label: by_name[str(label)] for label in distinct}
    return np.fromiter(map(code.__getitem__, entries), np.int32, len(entries))
