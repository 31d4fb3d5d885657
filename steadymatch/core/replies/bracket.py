"""Closing in on a wanted reply from two sides, by exact solves at well-chosen prices."""

from steadymatch.core.replies.change import Reply
from steadymatch.core.replies.priced import PricedReplies, Solved


class Bracket:
    """`under` breaks fewer pairs than the wanted reply, or as many; `over` breaks more, or as many.

    All its replies leave out at most `left_out` points.
    """

    def __init__(self, priced: PricedReplies, left_out: int) -> None:
        self.priced, self.left_out = priced, left_out
        self.under = priced.fewest_breaks(left_out)
        self.stalled = False  # the last solve found nothing between the two
        self.prices: tuple[float, ...] = ()  # those tried
        self._over: Reply | None = None
        self._ladder = priced.ladder(left_out)

    @property
    def has_over(self) -> bool:
        """Whether `over` is known without solving for the optimum."""
        return self._over is not None or self.priced.has_optimum

    @property
    def over(self) -> Reply:
        return self._over or self.priced.cheapest(self.left_out)

    def lower_over(self, reply: Reply) -> None:
        if not self.has_over or reply.recourse < self.over.recourse:
            self._over = reply

    def probe(self) -> Solved | None:
        """Solve at the price at which the two tie, or first at the ladder's higher ones.

        None if nothing lies between them. Raises OutOfRounds if pricing is slow to settle.
        """
        rung = next(self._ladder, 0.0) if self._over is None else 0.0
        if rung and not self.has_over:
            return self._solve(rung)
        under, over = self.under, self.over
        if over.recourse <= under.recourse or over.cost >= under.cost:
            return None
        slope = (under.cost - over.cost) / (over.recourse - under.recourse)
        solved = self._solve(max(slope, rung))
        self.stalled = rung <= slope and not under.recourse < solved.reply.recourse < over.recourse
        return solved

    def _solve(self, price: float) -> Solved:
        solved = self.priced.solve((*self.prices, price), self.left_out)
        self.prices += (price,)
        return solved
