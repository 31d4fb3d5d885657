"""A session: stage 1's answer and all that stage 2 needs. It never changes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from steadymatch.core.arrays import NONE, FloatArray, IndexArray, renumbering
from steadymatch.core.blossom.duals import Duals
from steadymatch.core.blossom.warm import WarmStart
from steadymatch.core.line.tree import LaminarTree, chosen_order
from steadymatch.core.spaces.roads import Roads
from steadymatch.planning.ground import Ground
from steadymatch.planning.ids import pack, unpack
from steadymatch.planning.inputs import Form, Metric, Strategy
from steadymatch.planning.problems import Problem
from steadymatch.planning.results import (
    Guarantee,
    IdArray,
    Notice,
    Outcome,
    Pairs,
    PointTable,
    Skipped,
    Tree,
)

Arrays = dict[str, NDArray[Any]]
_GROUND_FIELDS = (
    "metric",
    "form",
    "dimensions",
    "symmetrize",
    "asymmetric",
    "shortcut",
    "directed",
)
_PLAIN_FIELDS = ("strategy", "k", "open_pairs", "points_ever", "cost", "optimal_cost")


@dataclass(frozen=True)
class Session:
    """The points of the open pairs come first, from left to right on the line."""

    ground: Ground
    ids: IdArray
    values: FloatArray
    points_ever: int  # the next arrival's id, if it brings none
    strategy: Strategy
    k: int | None
    pairs: Pairs  # M1: the open pairs, which a reply may break, and then the pinned ones
    open_pairs: int
    unpaired: IndexArray
    forbidden: IndexArray  # a row a pair
    # The basic reply frees the `hedged` pairs, or follows the tree, whose nodes are the open
    # pairs in order, or else frees the costliest pairs.
    hedged: IndexArray | None
    laminar: LaminarTree | None
    warm: WarmStart | None  # O1's duals: they only save time
    cost: float
    optimal_cost: float
    guarantee: Guarantee | None
    warnings: list[Notice]
    skipped: list[Skipped]

    @property
    def metric(self) -> Metric | None:
        return self.ground.metric

    @property
    def form(self) -> Form | None:
        return self.ground.form

    @property
    def size(self) -> int:
        return len(self.ids)

    @property
    def x(self) -> FloatArray:
        """On the line, the sorted places of the open pairs' points."""
        return self.values[: 2 * self.open_pairs, 0]

    def outcome(self) -> Outcome:
        point_table = PointTable(self.ids, self.form, self.values)
        return Outcome(
            self.strategy,
            self.metric,
            point_table,
            lambda: in_order(self.pairs, point_table, self.metric),
            self.unpaired,
            self.skipped,
            self.cost,
            self.optimal_cost,
            self.guarantee,
            self.warnings,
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

    def to_record(self) -> tuple[dict[str, Any], Arrays]:
        """A header that JSON can hold, and plain arrays. docs/operations.md lists them."""
        ground = self.ground
        header = {name: getattr(ground, name) for name in _GROUND_FIELDS}
        header |= {name: getattr(self, name) for name in _PLAIN_FIELDS}
        header["guarantee"] = self.guarantee and list(self.guarantee)
        header["warnings"] = [list(notice) for notice in self.warnings]
        header["skipped"] = [list(entry) for entry in self.skipped]
        arrays: Arrays = {"ids": pack(self.ids), "values": self.values, "matrix": ground.matrix}
        arrays |= {"unpaired": self.unpaired, "forbidden": self.forbidden}
        arrays |= _group("pairs", self.pairs._asdict())
        if self.hedged is not None:
            arrays["hedged"] = self.hedged
        if self.laminar is not None:
            arrays |= _group("tree", self.laminar._asdict())
        if ground.roads is not None:
            arrays |= _group("roads", ground.roads._asdict())
            arrays |= {"nodes": pack(ground.nodes), "sites": ground.sites}
        if (warm := self.warm) is not None:
            header["warm_scale"] = warm.scale
            arrays |= _group("warm", {"points": warm.points, "a": warm.a, "b": warm.b})
            arrays |= _group("duals", warm.duals._asdict())
        return header, {name: np.ascontiguousarray(array) for name, array in arrays.items()}

    @classmethod
    def from_record(cls, header: dict[str, Any], arrays: Arrays) -> "Session":
        ground = {name: header[name] for name in _GROUND_FIELDS}
        if roads := _ungroup("roads", arrays):
            ground |= {"roads": Roads(**roads), "nodes": unpack(arrays["nodes"])}
            ground["sites"] = arrays["sites"]
        warm = None
        if duals := _ungroup("duals", arrays):
            parts = _ungroup("warm", arrays)
            warm = WarmStart(duals=Duals(**duals), scale=header["warm_scale"], **parts)
        tree = _ungroup("tree", arrays)
        return cls(
            ground=Ground(matrix=arrays["matrix"], **ground),
            ids=unpack(arrays["ids"]),
            values=arrays["values"],
            pairs=Pairs(**_ungroup("pairs", arrays)),
            unpaired=arrays["unpaired"],
            forbidden=arrays["forbidden"],
            hedged=arrays.get("hedged"),
            laminar=LaminarTree(**tree) if tree else None,
            warm=warm,
            guarantee=header["guarantee"] and Guarantee(*header["guarantee"]),
            warnings=[Notice(*notice) for notice in header["warnings"]],
            skipped=[Skipped(*entry) for entry in header["skipped"]],
            **{name: header[name] for name in _PLAIN_FIELDS},
        )


def _group(prefix: str, arrays: Arrays) -> Arrays:
    return {f"{prefix}.{name}": array for name, array in arrays.items()}


def _ungroup(prefix: str, arrays: Arrays) -> Arrays:
    start = f"{prefix}."
    return {name[len(start) :]: array for name, array in arrays.items() if name.startswith(start)}


def in_order(pairs: Pairs, point_table: PointTable, metric: Metric | None) -> Pairs:
    """Pairs as a response lists them: from left to right on the line, else as the points stand."""
    a, b = np.minimum(pairs.a, pairs.b), np.maximum(pairs.a, pairs.b)
    if len(a) > len(point_table.ids) // 16:
        slots = renumbering(len(point_table.ids), a)
        order = slots[slots != NONE]
    else:
        order = np.argsort(a).astype(np.int32)
    a, b, cost = a[order], b[order], pairs.cost[order]
    if metric != "line":
        return Pairs(a, b, cost)
    x = point_table.values[:, 0]
    swap = x[a] > x[b]
    a, b = np.where(swap, b, a), np.where(swap, a, b)
    nearly_sorted = np.argsort(x[a], kind="stable")
    return Pairs(a[nearly_sorted], b[nearly_sorted], cost[nearly_sorted])
