"""Choosing the reply: the best within a cap, at a price for each broken pair, or within a ratio."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from steadymatch.core.arrays import mates_of
from steadymatch.core.replies.change import Reply, plain_floor, reply_of
from steadymatch.core.replies.discount import DiscountSearch
from steadymatch.core.replies.ratio import fewer_and_fewer, fewest_on_line
from steadymatch.core.replies.search import Found, LineSearch, Search, Step
from steadymatch.core.stop import Stop, Stopped
from steadymatch.planning.basic import BasicReplies
from steadymatch.planning.changes import ChangedSession
from steadymatch.planning.optimum import NewOptimum, open_points, solve_again

_MOST_BUDGETS_COMPARED = 16  # under both a price and a cap


class Answer(NamedTuple):
    """Costs and recourse are those of the change: pins and forced breaks come on top."""

    reply: Reply
    floor: float
    frontier: list[Step]
    cut_short: bool  # by the time limit


class ReplyChooser:
    """Its methods raise NoMatching if there is no reply at all, and OverBudget if none fits.

    When time runs out after some reply was found, that one is the answer.
    """

    def __init__(self, changed: ChangedSession, j: int, stop: Stop, solve: bool = True) -> None:
        """Unless `solve`, the optimum is found only if a search cannot do without it."""
        self.changed, self.change, self.stop = changed, changed.change, stop
        self.points = open_points(changed)
        self.basic = BasicReplies(changed, j, self.points, stop)
        self.optimum: NewOptimum | None = None
        self._found: Found | None = None
        self._cut_short = False
        if solve or self.change.space.is_line:
            self.solved()

    def solved(self) -> NewOptimum:
        if self.optimum is None:
            self.optimum = solve_again(self.changed, self.points, self.stop)
        return self.optimum

    def least_recourse(self) -> int:
        """The fewest pairs to break so that no more points are left out than in the optimum."""
        return self._general.least().recourse

    def answer(self, budget: int, best: bool, frontier: bool) -> Answer:
        """The basic reply within a budget, or the best that the search finds."""
        self.stop.doing = "choosing the reply"
        budget = min(budget, len(self.change.a))
        basic = self.basic.within(budget)
        if basic is not None:
            self._found = Found(basic, self._floor(basic, budget))
        if not (best or frontier or basic is None):
            return self._answer(None, False)
        search = self._search(budget)
        self._follow(search.improvements(budget, basic))
        answer = self._answer(search, frontier)
        if best or basic is None:
            return answer
        if basic.left_out > answer.reply.left_out:
            return answer._replace(reply=basic, floor=self._floor(basic, budget))
        return answer._replace(reply=basic)

    def at_price(self, price: float, cap: int | None, frontier: bool) -> tuple[Answer, bool]:
        """The reply with the least cost plus prices, and whether the cap stood in its way."""
        self.stop.doing = "choosing the reply"
        priced = self._general.priced
        reply = priced.exactly(price) if price else priced.thrifty(priced.optimum)
        if cap is None or reply.recourse <= cap:
            self._found = Found(reply, self._floor(reply, cap))
            return self._answer(self._search(reply.recourse) if frontier else None, frontier), False
        search = self._search(cap)
        self._follow(self._cheapest_with_prices(search, price, cap))
        return self._answer(search, frontier), True

    def within_cost(self, target: float, cap: int | None, frontier: bool) -> Answer:
        """The reply that costs at most `target` with the fewest breaks, or else the cap's best."""
        self.stop.doing = "choosing the reply"
        self._follow(Found(reply, self._floor(reply, cap)) for reply in self._reaching(target))
        assert self._found is not None
        reply = self._found.reply
        if cap is not None and reply.recourse > cap:
            self._found = None
            return self.answer(cap, True, frontier)
        return self._answer(self._search(reply.recourse) if frontier else None, frontier)

    @cached_property
    def _general(self) -> DiscountSearch:
        optimum = self._optimal_reply if self.optimum is None else self._optimal_reply()
        return DiscountSearch(self.change, optimum, self.stop)

    def _optimal_reply(self) -> Reply:
        optimum = self.solved()
        return reply_of(self.change, mates_of(len(self.change.space), optimum.a, optimum.b))

    def _search(self, budget: int) -> Search:
        if self.change.space.is_line:
            return LineSearch.build(self.change, self.points, budget, self.stop) or self._general
        return self._general

    def _floor(self, reply: Reply, budget: int | None) -> float:
        """A floor under the replies within the budget that leave out no more than this one."""
        if budget == 0:
            return reply.cost
        if self.optimum is not None and reply.left_out == self.optimum.left_out:
            return self.optimum.cost
        return plain_floor(self.change, len(self.change.a) if budget is None else budget)

    def _reaching(self, target: float) -> Iterator[Reply]:
        priced = self._general.priced
        yield priced.optimum
        if self.change.space.is_line:
            most = priced.optimum.recourse
            if reply := fewest_on_line(self.change, self.points, target, most, self.stop):
                yield reply
                return
        yield from fewer_and_fewer(priced, target)

    def _cheapest_with_prices(self, search: Search, price: float, cap: int) -> Iterator[Found]:
        """Of the best replies at the cap and just under it, the one that the price favours."""

        def total(reply: Reply) -> tuple[int, float]:
            return reply.left_out, reply.cost + price * reply.recourse

        for found in search.improvements(cap, self.basic.within(cap)):
            yield found
        chosen, least = found.reply, 0 if self.change.space.rules.partial else self.least_recourse()
        for budget in range(max(least, chosen.recourse - _MOST_BUDGETS_COMPARED), chosen.recourse):
            *_, (reply, _) = search.improvements(budget, None)
            chosen = min(chosen, reply, key=total)
            yield Found(chosen, found.floor)

    def _follow(self, improvements: Iterator[Found]) -> None:
        try:
            for found in improvements:
                self._found = found
        except Stopped:
            self._run_out_of_time()

    def _run_out_of_time(self) -> None:
        if self._found is None or not self.stop.timed_out:
            raise Stopped
        self._cut_short = True

    def _answer(self, search: Search | None, frontier: bool) -> Answer:
        assert self._found is not None
        reply, floor = self._found
        steps = self._trace(search, reply) if search and frontier else []
        return Answer(reply, floor, steps, self._cut_short)

    def _trace(self, search: Search, reply: Reply) -> list[Step]:
        """The frontier up to this reply, as each smaller budget would find it."""
        self.stop.doing = "tracing the frontier"
        last, steps = Step(reply.recourse, reply.cost, reply.left_out), list[Step]()
        try:
            for budget in range(0 if self._cut_short else reply.recourse):
                step = search.step(budget, self.basic.within)
                if step is not None and (not steps or step.beats(steps[-1])):
                    steps.append(step)
        except Stopped:
            self._run_out_of_time()
        return [*(step for step in steps if last.beats(step)), last]
