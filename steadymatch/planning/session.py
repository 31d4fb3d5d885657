"""A session: stage 1's answer and all that stage 2 needs. It never changes."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from steadymatch.core.arrays import FloatArray, IndexArray, renumbering
from steadymatch.core.blossom.warm import WarmStart
from steadymatch.core.line.tree import LaminarTree, chosen_order
from steadymatch.planning import record
from steadymatch.planning.costs.base import Arrays, Costs, Header
from steadymatch.planning.inputs import Form, Metric, Strategy
from steadymatch.planning.instance import Instance
from steadymatch.planning.problems import Problem
from steadymatch.planning.results import (
    FEWER_PAIRS,
    Guarantee,
    IdArray,
    Notice,
    Outcome,
    Pairs,
    Skipped,
    Tree,
)


@dataclass(frozen=True)
class Session:
    """The points of the open pairs come first, from left to right on the line."""

    instance: Instance
    strategy: Strategy
    k: int | None
    pairs: Pairs  # the open pairs, which a reply may break, and then the pinned ones
    open_pairs: int
    unpaired: IndexArray
    # The basic reply frees the `hedged` pairs, or follows the tree, whose nodes are the open
    # pairs in order, or else frees the costliest pairs.
    hedged: IndexArray | None
    freed_at: IndexArray | None  # of `nested`, by open pair: the least j at which it is freed
    laminar: LaminarTree | None
    warm: WarmStart | None  # an optimum's duals: they only save time
    cost: float
    optimal_cost: float | None  # None after a commit that was asked not to solve again
    guarantee: Guarantee | None
    warnings: list[Notice]
    skipped: list[Skipped]
    read_as: Mapping[str, str] | None = None
    floors: FloatArray | None = None  # entry i is at most the cost of any i open pairs

    @property
    def costs(self) -> Costs:
        return self.instance.costs

    @property
    def metric(self) -> Metric | None:
        return self.costs.metric

    @property
    def form(self) -> Form | None:
        return self.costs.form

    @property
    def ids(self) -> IdArray:
        return self.instance.ids

    @property
    def values(self) -> FloatArray:
        return self.instance.values

    @property
    def size(self) -> int:
        return len(self.instance)

    @property
    def forbidden(self) -> IndexArray:
        """A row of two points for each pair."""
        return self.instance.forbidden

    @property
    def pinned(self) -> IndexArray:
        """A row of two points for each pair."""
        return np.stack([self.pairs.a[self.open_pairs :], self.pairs.b[self.open_pairs :]], axis=1)

    @property
    def x(self) -> FloatArray:
        """On the line, the sorted places of the open pairs' points."""
        return self.values[: 2 * self.open_pairs, 0]

    @property
    def fewer_pairs(self) -> bool:
        """Whether the optimum leaves out fewer points."""
        return any(notice.code == FEWER_PAIRS for notice in self.warnings)

    def outcome(self) -> Outcome:
        return Outcome(
            self.strategy,
            self.metric,
            self.instance.point_table,
            lambda: self.instance.in_order(self.pairs),
            self.unpaired,
            self.skipped,
            self.cost,
            self.optimal_cost,
            self.guarantee,
            self.warnings,
            read_as=self.read_as,
            fewer_pairs=self.fewer_pairs,
        )

    def tree(self) -> Tree:
        if self.laminar is None:
            raise Problem(
                "strategy_not_applicable",
                f"This {self.strategy} session has no tree. Ask stage 1 for the strategy laminar.",
            )
        order = chosen_order(self.laminar)
        index = renumbering(len(order), order) + 1
        pairs = self.pairs.at(order)
        depth = self.laminar.depth[order].astype(np.int32)
        return Tree(pairs, index[self.laminar.parent[order]], depth)

    def to_record(self) -> tuple[Header, Arrays]:
        """A header that JSON can hold, and plain arrays. docs/stored-format.md lists them."""
        return record.write(vars(self))

    @classmethod
    def from_record(cls, header: Header, arrays: Arrays) -> "Session":
        return cls(**record.read(header, arrays))
