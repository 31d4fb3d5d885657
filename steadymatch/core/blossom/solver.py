"""Search a sparse graph, price all pairs, add what is missing, and go on until nothing is."""

import math
from dataclasses import replace

import numpy as np

from steadymatch.core.arrays import NONE, FloatArray, IndexArray, filled, pairs_of, renumbering
from steadymatch.core.blossom import coarse, parts, repair
from steadymatch.core.blossom.candidates import Candidates
from steadymatch.core.blossom.certificate import (
    CertificateError,
    Shortfall,
    check,
    check_exposed,
    check_largest,
)
from steadymatch.core.blossom.counting import fewest_left_out
from steadymatch.core.blossom.descent import Descent, Goal
from steadymatch.core.blossom.duals import Duals
from steadymatch.core.blossom.floors import Floors
from steadymatch.core.blossom.guess import first_graph, scale_safely, some_matching
from steadymatch.core.blossom.stand_ins import StandInFinder
from steadymatch.core.blossom.warm import WarmStart, edges_to_keep, take_over
from steadymatch.core.spaces.finder import Finder
from steadymatch.core.spaces.kinds import finder_for
from steadymatch.core.spaces.neighbours import edges_of
from steadymatch.core.spaces.space import Space
from steadymatch.core.stop import Stop

NEIGHBOURS = 18  # at most
_SMALL_DEFICIT = 0.02  # of the cost; a floor that loses more is worth another round


class NoMatching(Exception):
    """No matching of the size asked for exists. A largest one leaves `points` out."""

    def __init__(self, points: IndexArray) -> None:
        super().__init__(f"{len(points)} points cannot be paired")
        self.points = points


class OutOfRounds(Exception):
    """Pricing still found edges missing after the rounds that the caller allowed."""


class Solver:
    """Cheapest matchings of one space, of any size. Asking for larger ones in turn is quickest.

    Each pair of `favoured`, a mate for each point, that is not formed costs `surcharge` more.
    """

    def __init__(
        self,
        space: Space,
        stop: Stop,
        favoured: IndexArray | None = None,
        surcharge: float = 0.0,
        warm: WarmStart | None = None,
        finder: Finder | None = None,
    ) -> None:
        self.space, self.stop, self.count = space, stop, len(space)
        self.favoured, self.surcharge = favoured, surcharge
        self.finder = finder = finder or finder_for(space)
        self.vertex = renumbering(self.count, finder.order)  # by point
        self.rules = space.rules.take(finder.order)  # by vertex
        self.proof: Duals | None = None  # of the last solve, unless that cost nothing
        partners = self.vertex[:0] if favoured is None else self.vertex[favoured[finder.order]]
        self.graph = graph = Candidates(finder, partners, surcharge / finder.unit)
        self._floors = Floors(finder, self.rules.side, stop)
        self._descent = Descent(graph, stop)
        self._goal = Goal(0)
        self._needs_sample, resumed = False, None
        if warm is not None:
            resumed = take_over(warm, graph, self.vertex, 2 * NEIGHBOURS, stop)
        if resumed is not None:
            self._descent.resume(resumed)
        else:
            # The more points, the likelier that one needs a far partner, and the dearer a round.
            # Under a surcharge, near partners are of little use.
            count = min(NEIGHBOURS, 6 if surcharge else max(8, self.count.bit_length() + 1))
            if parts.looks_ahead(graph):
                count = parts.NEIGHBOURS
            neighbours = first_graph(graph, self.rules, count, stop)
            self._floors.near = neighbours[:, 0].copy()
            self._needs_sample = coarse.needs_sample(space, neighbours, surcharge)
        self._guessed = len(graph.a)  # the edges before this one came without pricing

    def best(self, left_out: int | None = None, rounds: float = math.inf) -> IndexArray:
        """Each point's mate when the fewest unpriced points are left out, at the least cost.

        That cost includes the prices of those left out. With `left_out`, up to that many unpriced
        points may stay out. Unless the rules say `partial`, this pairs all, or all but one.
        """
        if not self.rules.partial:
            return self.solve(self.count % 2, rounds)
        price = self.rules.price
        self.graph.set_price(None if price is None else price / self.finder.unit)
        fewest = fewest_left_out(self.rules, self.graph.unpriced)
        exposed = max(fewest, left_out or 0)
        if self.graph.unpriced.all():
            exposed -= (self.count - exposed) % 2
        mate = self._settle(Goal(exposed, True, exposed == fewest), rounds)
        if self._descent.passed is None:
            return mate
        finder = StandInFinder(self.space, self.finder, self._descent.passed)
        favoured = self.favoured
        if favoured is not None:
            favoured = np.append(favoured, filled(exposed, NONE))
        padded = Solver(finder.space, self.stop, favoured, self.surcharge, finder=finder)
        assert padded.rules.price is not None
        padded.graph.set_price(padded.rules.price / finder.unit)
        return finder.without_stand_ins(padded._settle(Goal(0, True, True), rounds))

    def solve(self, exposed: int, rounds: float = math.inf) -> IndexArray:
        """Each point's mate in a cheapest matching that leaves `exposed` points with NONE."""
        return self._settle(self._exactly(exposed), rounds)

    def survey(self, exposed: int) -> None:
        """Pause near this size to price once or twice, which gives floors but no proof."""
        if self._floors.last_exposed <= 4 * exposed:
            return
        goal = self._exactly(exposed)
        self._learn_from_sample(goal)
        for _ in range(2):
            duals = self._descent.run(goal, may_pass=True)
            outcome = self._descent.outcome
            if duals is None or outcome.left > exposed or outcome.overran:
                return
            check_exposed(duals, outcome.left)
            cost = self.graph.cost(*pairs_of(duals.mate))
            deficit = self._price(duals, cost, keep=True).deficit
            if deficit <= _SMALL_DEFICIT * cost * self.graph.weights.scale:
                return

    def suggest(self, pairs: IndexArray) -> None:
        """Before a solve: two rows of points whose pairs are likely to matter, to save pricing."""
        self.graph.add(*self.vertex.take(pairs))

    def widen(self, points: IndexArray, count: int) -> None:
        """Before any suggestion: give these points `count` neighbours, to save pricing."""
        wanted = np.zeros(self.count, np.uint8)
        wanted[self.vertex[points]] = 1
        self.graph.add(*edges_of(self.finder.nearest(wanted, min(count, self.count), self.stop)))
        self._guessed = len(self.graph.a)

    def discovered(self) -> IndexArray:
        """The pairs that were suggested, or that pricing had to add, as two rows of points."""
        return self.finder.order[np.stack([self.graph.a, self.graph.b])[:, self._guessed :]]

    def floors(self) -> FloatArray:
        """Entry i is at most the cost of any matching of i pairs."""
        return self._floors.by_size() * self.finder.unit

    def warm_start(self) -> WarmStart | None:
        graph = self.graph
        scale = graph.weights.scale / self.finder.unit
        if self.proof is None or not math.isfinite(scale):
            return None
        edges = edges_to_keep(graph, self.proof)
        return WarmStart(self.finder.order, self.proof, *edges, scale)

    def _exactly(self, exposed: int) -> Goal:
        """The goal of a matching of one size, for which prices do not count."""
        self.graph.set_price(None)
        least = exposed == 0 or exposed <= fewest_left_out(self.rules, self.graph.unpriced)
        return Goal(exposed, least=least)

    def _settle(self, goal: Goal, rounds: float) -> IndexArray:
        if self.count < 2:
            return filled(self.count, NONE)
        self._learn_from_sample(goal)
        self._goal, self.graph.safe = goal, False
        while (rounds := rounds - 1) >= 0:
            try:
                mate = self._round()
            except CertificateError:
                if not self._descent.inherited:
                    raise
                self._start_safely()  # another machine may round the stored weights differently
                continue
            if mate is not None:
                mate = mate.take(self.vertex[:-1])
                return np.where(mate == NONE, mate, self.finder.order.take(mate))
        raise OutOfRounds

    def _learn_from_sample(self, goal: Goal) -> None:
        """Before the first search, trade the nearest neighbours for what a sample suggests."""
        if not self._needs_sample or self.rules.side is None:
            return
        self._needs_sample, graph, batch = False, self.graph, coarse.batches(self.rules.side)
        space = self.space.take(self.finder.order[batch[:, 0]])
        price = None if graph.price is None else space.rules.price
        rules = replace(space.rules, partial=True, price=price)
        sample = Solver(replace(space, rules=rules), self.stop)
        sample.best(None if goal.least else goal.exposed * len(space) // self.count + 2)
        if (solved := sample.warm_start()) is None:
            return
        self._descent.guess, a, b = coarse.extend(graph, batch, solved, self.stop)
        safe_a, safe_b = some_matching(graph, self.rules)
        suggested = graph.a[self._guessed :], graph.b[self._guessed :]
        graph.a, graph.b = np.append(a, safe_a), np.append(b, safe_b)
        graph.set_scale(graph.weights.scale)
        self._guessed = len(graph.a)
        graph.add(*suggested)

    def _round(self) -> IndexArray | None:
        """Search and price once. Returns each vertex's mate if that proves the matching."""
        descent, graph, goal = self._descent, self.graph, self._goal
        fresh = descent.forest is None
        duals = descent.run(goal)
        if descent.outcome.overran or (duals is None and fresh):
            if fresh and graph.safe:
                graph.headroom *= 16
            self._start_safely()
            return None
        if duals is None:
            return None
        if descent.outcome.left > goal.exposed:
            self._prove_largest(duals)
            return None
        cost, beyond = graph.cost(*pairs_of(duals.mate)), graph.beyond_pairs(duals.mate)
        if cost + beyond == 0:
            self.proof = descent.forest = descent.passed = None  # nothing can be cheaper
            return duals.mate
        if graph.refine_scale(cost, beyond):
            descent.forest = None
            return None
        if len(self._price(duals, cost).a):
            return None
        free_at = graph.weights.surcharge // 2 if goal.or_fewer else None
        exposed = goal.exposed if descent.passed is None else goal.exposed - 1
        check_exposed(duals, exposed, graph.caps, free_at)
        self.proof = duals
        return duals.mate

    def _prove_largest(self, duals: Duals) -> None:
        """The graph leaves too many out. Add the edges that could help, or accept that number."""
        outcome, graph = self._descent.outcome, self.graph
        missing = check_largest(duals, outcome.labels, graph.unpriced, self.finder, self.stop)
        if len(missing.a):
            self._admit(missing)
        elif self._goal.or_fewer:
            self._goal = Goal(int((graph.unpriced & (duals.mate == NONE)).sum()), True, True)
        else:
            raise NoMatching(np.sort(self.finder.order[duals.mate == NONE]))

    def _price(self, duals: Duals, cost: float, keep: bool = False) -> Shortfall:
        """Check the duals and add the edges that they violate. `keep` them for floors even so."""
        graph = self.graph
        tolerance, scale = graph.tolerance(cost), graph.weights.scale
        missing = check(duals, graph.weights, tolerance, self.stop)
        if graph.price is None and (keep or not len(missing.a)):
            cost = graph.signed_cost(duals.mate) if graph.deepest else cost
            self._floors.note(duals, cost - missing.deficit / scale, scale, tolerance)
        if len(missing.a):
            self._admit(missing)
        return missing

    def _admit(self, missing: Shortfall) -> None:
        assert self._descent.forest is not None
        repair.admit(*self._descent.forest, *self.graph.add_some(missing.a, missing.b))

    def _start_safely(self) -> None:
        scale_safely(self.graph, self.space.longest() / self.finder.unit)
        self._descent.forest = None
