"""What a request asks of its reply: a cap on pairs broken, a price for each, or a ratio."""

from typing import NamedTuple

import numpy as np

from steadymatch.core.replies.search import OverBudget
from steadymatch.planning import constraints
from steadymatch.planning.changes import ChangedSession
from steadymatch.planning.inputs import Stage2Input
from steadymatch.planning.problems import Problem, refuse
from steadymatch.planning.reply import Answer, ReplyChooser
from steadymatch.planning.results import Notice

_PRICE_CAPPED = Notice(
    "change_cost_capped",
    "At this `change_cost` the best reply breaks more pairs than `max_recourse` allows. This is "
    "the best that the search found within the cap.",
)
_RATIO_NOT_REACHED = Notice(
    "ratio_not_reached",
    "No reply within `max_ratio` was found that breaks at most `max_recourse` pairs. This is the "
    "best within that cap; raise it to hold the ratio.",
)
_NO_RATIO = Notice(
    "no_ratio",
    "The optimum is negative, so `max_ratio` has no meaning and was taken as 1. "
    "Use `change_cost` to break fewer pairs.",
)


class Decision(NamedTuple):
    answer: Answer
    budget: int | None  # forced breaks included; None if a price or a ratio stood alone
    notices: list[Notice]


def check_policy(request: Stage2Input) -> None:
    for name, least in (("max_recourse", 0), ("change_cost", 0), ("max_ratio", 1)):
        if (value := getattr(request, name)) is not None and not value >= least:
            raise refuse("invalid_request", f"/{name}", f"`{name}` must be {least} or more.")
    asked = [name for name in ("change_cost", "max_ratio") if getattr(request, name) is not None]
    if len(asked) == 2:
        message = "`change_cost` and `max_ratio` each decide how many pairs to break. Send one."
        raise refuse("invalid_request", "/max_ratio", message)
    if asked and request.reply == "basic":
        message = f"The `basic` reply follows its own rule, not `{asked[0]}`. Leave one out."
        raise refuse("invalid_request", "/reply", message)


def decide(chooser: ReplyChooser, request: Stage2Input, strategy_budget: int) -> Decision:
    changed, budget = chooser.changed, request.max_recourse
    if budget is None and request.change_cost is None and request.max_ratio is None:
        budget = _default_budget(chooser, request, strategy_budget)
    try:
        if budget is not None and changed.forced > budget:
            more = 0 if changed.instance.partial else chooser.least_recourse()
            raise OverBudget(more, changed.change.loose[:0])
        answer, notices = _answer(
            chooser, request, None if budget is None else budget - changed.forced
        )
    except OverBudget as failure:
        raise _over_budget(changed, failure, budget or 0) from None
    return Decision(answer, budget, notices)


def _default_budget(chooser: ReplyChooser, request: Stage2Input, strategy_budget: int) -> int:
    """It rises if what the request itself rules out could not otherwise be made good."""
    changed = chooser.changed
    budget = strategy_budget + len(changed.points.moved) + changed.repriced
    rules_out = request.pinned or request.forbidden or len(changed.points.altered)
    if changed.forced or (rules_out and not changed.instance.partial):
        return max(budget, changed.forced + chooser.least_recourse())
    return budget


def _answer(
    chooser: ReplyChooser, request: Stage2Input, cap: int | None
) -> tuple[Answer, list[Notice]]:
    """`cap` counts the pairs that may be broken beyond the forced ones."""
    if request.change_cost is not None:
        answer, capped = chooser.at_price(request.change_cost, cap, request.frontier)
        return answer, [_PRICE_CAPPED] if capped else []
    if request.max_ratio is not None:
        return _within_ratio(chooser, request.max_ratio, cap, request.frontier)
    assert cap is not None
    return chooser.answer(cap, request.reply == "best", request.frontier), []


def _within_ratio(
    chooser: ReplyChooser, max_ratio: float, cap: int | None, frontier: bool
) -> tuple[Answer, list[Notice]]:
    optimum = chooser.solved()
    whole = optimum.cost + chooser.changed.fixed_cost
    # The same costs, summed in another order, may differ in their last digits.
    target = optimum.cost + max((max_ratio - 1) * whole, 1e-14 * abs(whole))
    answer = chooser.within_cost(target, cap, frontier)
    notices = [_NO_RATIO] if whole < 0 else []
    missed = answer.reply.cost > target or answer.reply.left_out > optimum.left_out
    if missed and cap is not None:
        notices.append(_RATIO_NOT_REACHED)
    return answer, notices


def _over_budget(changed: ChangedSession, failure: OverBudget, budget: int) -> Problem:
    ids, pairs, stranded = changed.instance.ids, changed.pairs, failure.points
    if not len(stranded):
        ends = np.c_[pairs.a[changed.undone], pairs.b[changed.undone]]
        stranded = ends[~np.isin(ends, changed.points.gone).any(axis=1)].ravel()
    detail = (
        f"For the sake of {constraints.names(ids, stranded)}, a reply must break at least "
        f"{changed.forced + failure.least} of the current pairs, and the budget is {budget}. "
        "Raise `max_recourse`."
    )
    return constraints.no_matching(ids, stranded, "/max_recourse", detail)
