"""A chosen reply as an outcome: pins and forced breaks put back, and all that is said about it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from steadymatch.core.replies.change import count_broken, unpaired_by
from steadymatch.planning import guarantees
from steadymatch.planning.changes import ChangedSession
from steadymatch.planning.inputs import Points, Stage2Input
from steadymatch.planning.policy import Decision
from steadymatch.planning.problems import quote
from steadymatch.planning.reply import Answer, ReplyChooser
from steadymatch.planning.results import (
    FrontierEntry,
    Notice,
    Pairs,
    PartialFrontierEntry,
    Stage2Outcome,
)
from steadymatch.planning.stage1 import fewer_pairs, settled_optimum

_CUT_SHORT = Notice(
    "time_limit_reached",
    "The search was cut short. A higher `time_limit` may find a better reply.",
)


def report(chooser: ReplyChooser, decision: Decision, request: Stage2Input) -> Stage2Outcome:
    changed, answer, reply = chooser.changed, decision.answer, decision.answer.reply
    instance, change = changed.instance, changed.change
    dropped = np.append(changed.undone, changed.in_m1(reply.freed))
    added = Pairs(reply.a, reply.b, change.space.distance(reply.a, reply.b)).plus(changed.new_pins)
    cost = reply.cost + changed.fixed_cost
    excess = 0 if chooser.optimum is None else reply.left_out - chooser.optimum.left_out
    optimal_cost, optimal_recourse = _optimum(chooser, request, cost, excess)
    floor = answer.floor + changed.fixed_cost
    if optimal_cost is not None and not excess:
        floor = max(floor, optimal_cost)

    def list_pairs() -> Pairs:
        return instance.in_order(changed.pairs.without(dropped).plus(added))

    own_costs = instance.costs.form in ("location", "placeless")
    outcome = Stage2Outcome(
        strategy=changed.session.strategy,
        metric=instance.costs.metric,
        point_table=instance.point_table,
        list_pairs=list_pairs,
        unpaired=np.sort(unpaired_by(change, reply.freed, reply.a, reply.b)),
        skipped=changed.points.skipped,
        cost=cost,
        optimal_cost=optimal_cost,
        guarantee=None,
        warnings=instance.notices(list_pairs().cost if own_costs else added.cost),
        arrivals=changed.points.arrivals,
        departures=changed.points.departures,
        removed=instance.in_order(changed.session.pairs.at(dropped)),
        added=instance.in_order(added),
        recourse=reply.recourse + changed.forced,
        recourse_budget=decision.budget,
        optimal_recourse=optimal_recourse,
        lower_bound=min(floor, cost),
        frontier=_frontier(changed, answer) if request.frontier else None,
        read_as=request.arrivals.read_as,
        fewer_pairs=excess > 0,
        moved=changed.points.moved,
    )
    guarantee, reasons = guarantees.for_stage2(outcome, chooser, request)
    warnings = [*outcome.warnings, *reasons, *_notices(decision, excess)]
    warnings += _about_the_file(request.arrivals, changed.session.instance.timezone)
    return replace(outcome, guarantee=guarantee, warnings=warnings)


def _optimum(
    chooser: ReplyChooser, request: Stage2Input, cost: float, excess: int
) -> tuple[float | None, int | None]:
    """What solving again would cost and break, if the request asks."""
    changed, optimum = chooser.changed, chooser.optimum
    if optimum is None or not request.include_optimum:
        return None, None
    optimal_cost = optimum.cost + changed.fixed_cost
    broken = count_broken(changed.change, optimum.a, optimum.b) + changed.forced
    return optimal_cost if excess else settled_optimum(optimal_cost, cost), broken


def _notices(decision: Decision, excess: int) -> Iterator[Notice]:
    if excess:
        yield fewer_pairs(excess, "Raise `max_recourse` to pair them.")
    yield from decision.notices
    if decision.answer.cut_short:
        yield _CUT_SHORT


def _about_the_file(arrivals: Points, timezone: str | None) -> Iterator[Notice]:
    """What the reader of the arrivals assumed. It did not know the session's `timezone`."""
    yield from (Notice(*warning) for warning in arrivals.warnings)
    dated = "instant" in (arrivals.form, arrivals.traits.window_form)
    zone_left_out = arrivals.read_as is not None and arrivals.timezone is None
    if dated and zone_left_out and timezone and timezone.upper() != "UTC":
        yield Notice(
            "assumed_utc",
            f"The session's dates are in {quote(timezone)}, but those of this file that name no "
            "zone were read as UTC. Set `timezone`.",
        )


def _frontier(
    changed: ChangedSession, answer: Answer
) -> list[FrontierEntry | PartialFrontierEntry]:
    entries: list[FrontierEntry | PartialFrontierEntry] = []
    before = (np.inf, np.inf)
    for step in answer.frontier:
        recourse, cost = step.recourse + changed.forced, step.cost + changed.fixed_cost
        if (step.left_out, cost) >= before:
            continue  # beside a huge pinned pair, a small saving can round away
        before = (step.left_out, cost)
        if changed.instance.partial:
            entries.append(PartialFrontierEntry(recourse, cost, step.left_out))
        else:
            entries.append(FrontierEntry(recourse, cost))
    return entries
