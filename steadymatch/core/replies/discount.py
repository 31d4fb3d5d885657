"""The best reply within a budget in any space, by a search on the price of a broken pair."""

from collections.abc import Callable, Iterator
from contextlib import suppress

from steadymatch.core.blossom.solver import OutOfRounds
from steadymatch.core.replies.bracket import Bracket
from steadymatch.core.replies.change import Change, Reply, plain_floor
from steadymatch.core.replies.local import nearby_replies, outright_replies
from steadymatch.core.replies.priced import PricedReplies
from steadymatch.core.replies.search import Found, StartFor, Step
from steadymatch.core.stop import Stop

_PROVEN = 5e-9  # a floor this close to a cost, relatively, proves it best
_CLOSE_ENOUGH = 0.005  # of the saving that the floor leaves possible, or of the floor if less
_MOST_SOLVES = 10


class _Progress:
    """The best reply so far, and the highest floor."""

    def __init__(self, best: Reply, floor: float) -> None:
        self.best, self.floor = best, floor

    def offer(self, reply: Reply | None) -> None:
        if reply is not None and reply.beats(self.best):
            self.best = reply

    def gap_over(self, share: float) -> bool:
        return self.best.cost - self.floor > share * abs(self.best.cost)

    def found(self) -> Found:
        return Found(self.best, self.floor if self.gap_over(_PROVEN) else self.best.cost)


class DiscountSearch:
    """Each budget's answer depends on that budget alone; the solves are merely shared."""

    def __init__(self, change: Change, optimum: Reply | Callable[[], Reply], stop: Stop) -> None:
        self.priced = PricedReplies(change, optimum, stop)

    def least(self) -> Reply:
        """A reply that leaves out no more than the optimum, and breaks as few pairs as any can."""
        return self.priced.fewest_breaks(self.priced.least_left_out)

    def improvements(self, budget: int, start: Reply | None) -> Iterator[Found]:
        bracket = Bracket(self.priced, self.priced.left_out_within(budget))
        progress = _Progress(bracket.under, plain_floor(self.priced.change, budget))
        progress.offer(start)
        if budget == 0:
            progress.floor = progress.best.cost
        elif bracket.has_over:
            self._take_cheapest(bracket, progress, budget)
        yield progress.found()
        with suppress(OutOfRounds):
            yield from self._close_in(bracket, progress, budget)
        for attempt, worthwhile in ((nearby_replies, _PROVEN), (outright_replies, _CLOSE_ENOUGH)):
            if progress.gap_over(worthwhile) and bracket.has_over:
                for reply in attempt(bracket, progress.best, budget):
                    progress.offer(reply)
                    yield progress.found()
        progress.offer(self.priced.thrifty(progress.best))
        yield progress.found()

    def step(self, budget: int, start_for: StartFor) -> Step | None:
        if self.priced.keeping_all is None and budget < self.least().recourse:
            return None
        *_, (reply, _) = self.improvements(budget, start_for(budget))
        return Step(budget, reply.cost, reply.left_out) if reply.recourse == budget else None

    def _take_cheapest(self, bracket: Bracket, progress: _Progress, budget: int) -> None:
        cheapest = self.priced.cheapest(bracket.left_out)
        progress.floor = max(progress.floor, cheapest.cost)
        if cheapest.recourse <= budget:
            progress.offer(cheapest)

    def _close_in(self, bracket: Bracket, progress: _Progress, budget: int) -> Iterator[Found]:
        """Try prices until one gives a reply near its floor, or finds nothing new."""
        dearest = bracket.under.cost
        for _ in range(_MOST_SOLVES):
            if not progress.gap_over(_PROVEN):
                return
            solved = bracket.probe()
            if self.priced.has_optimum:  # the probe may just have needed it
                self._take_cheapest(bracket, progress, budget)
            if solved is None:
                return
            progress.floor = max(progress.floor, solved.floor - bracket.prices[-1] * budget)
            if solved.reply.recourse > budget:
                bracket.lower_over(solved.reply)
            elif solved.reply.beats(bracket.under):
                bracket.under = solved.reply
                progress.offer(solved.reply)
            yield progress.found()
            possible = min(dearest - progress.floor, abs(progress.floor))
            if bracket.stalled or progress.best.cost - progress.floor <= _CLOSE_ENOUGH * possible:
                return
