"""Stage 2: a question about a session, and the new session if the reply is committed."""

import numpy as np

from steadymatch.core.arrays import IndexArray, mates_of, renumbering
from steadymatch.core.blossom.solver import NoMatching
from steadymatch.core.blossom.warm import WarmStart
from steadymatch.core.optimum import carry
from steadymatch.core.replies.search import OverBudget
from steadymatch.core.stop import Stop
from steadymatch.planning import constraints, guarantees
from steadymatch.planning.changes import ChangedSession, assess
from steadymatch.planning.inputs import Limits, Stage2Input
from steadymatch.planning.problems import Problem, refuse
from steadymatch.planning.reply import Answer, ReplyChooser
from steadymatch.planning.results import FrontierEntry, Notice, Pairs, Stage2Outcome
from steadymatch.planning.session import Session, in_order
from steadymatch.planning.stage1 import DEFAULT_LIMITS, Draft, settle, settled_optimum

_CUT_SHORT = Notice(
    "time_limit_reached",
    "The search was cut short. A higher `time_limit` may find a cheaper reply.",
)


def stage2(
    session: Session, request: Stage2Input, stop: Stop, limits: Limits = DEFAULT_LIMITS
) -> tuple[Stage2Outcome, Session | None]:
    if request.max_recourse is not None and request.max_recourse < 0:
        raise refuse("invalid_request", "/max_recourse", "`max_recourse` must be 0 or more.")
    changed = assess(session, request, limits, stop)
    j = (len(changed.arrivals) + len(changed.departures) + 1) // 2
    budget = request.max_recourse
    if budget is None:
        budget = guarantees.strategy_budget(session, j)
    if changed.forced > budget:
        raise _over_budget(changed, changed.forced, changed.change.loose[:0], budget)
    try:
        chooser = ReplyChooser(changed, j, stop)
        spare = min(budget - changed.forced, len(changed.change.a))
        answer = chooser.answer(spare, request.reply == "best", request.frontier)
    except NoMatching as failure:
        raise constraints.no_matching(
            changed.point_table.ids,
            failure.points,
            "/arrivals",
        ) from None
    except OverBudget as failure:
        least = changed.forced + failure.least
        raise _over_budget(changed, least, failure.points, budget) from None
    outcome = _report(chooser, answer, request, budget)
    if not request.commit:
        return outcome, None
    return outcome, _commit(changed, outcome, chooser.warm, stop.follow_up())


def _over_budget(changed: ChangedSession, least: int, stranded: IndexArray, budget: int) -> Problem:
    ids, m1 = changed.point_table.ids, changed.session.pairs
    if not len(stranded):
        ends = np.c_[m1.a[changed.undone], m1.b[changed.undone]]
        stranded = ends[~np.isin(ends, changed.gone).any(axis=1)].ravel()
    detail = (
        f"To give partners to {constraints.names(ids, stranded)}, a reply must break at least "
        f"{least} of M1's pairs, and the budget is {budget}. Raise `max_recourse`."
    )
    return constraints.no_matching(ids, stranded, "/max_recourse", detail)


def _report(
    chooser: ReplyChooser, answer: Answer, request: Stage2Input, budget: int
) -> Stage2Outcome:
    changed, reply = chooser.changed, answer.reply
    session, change, point_table = changed.session, changed.change, changed.point_table
    fixed, forced, metric = changed.fixed_cost, changed.forced, changed.ground.metric
    dropped = np.append(changed.undone, changed.in_m1(reply.freed))
    new = Pairs(reply.a, reply.b, change.space.distance(reply.a, reply.b))
    added = new.plus(changed.new_pins)
    freed_points = np.concatenate([change.loose, change.a[reply.freed], change.b[reply.freed]])
    unpaired = np.setdiff1d(freed_points, np.append(reply.a, reply.b))

    def list_pairs() -> Pairs:
        return in_order(session.pairs.without(dropped).plus(added), point_table, metric)

    cost = reply.cost + fixed
    optimal_cost = settled_optimum(chooser.optimal_cost + fixed, cost)
    was_paired = 2 * session.open_pairs
    changes = int((change.loose >= was_paired).sum() + (changed.gone < was_paired).sum())
    case = guarantees.Circumstances(
        j=chooser.j,
        changes=changes + len(unpaired),
        triangular=change.space.triangular,
        forbidden=len(change.space.forbidden) > 0,
        pinned=len(request.pinned) > 0,
        budget=budget,
        recourse=reply.recourse + forced,
        cost=cost,
        optimal_cost=optimal_cost,
    )
    guarantee, reasons = guarantees.for_stage2(session, case)
    reasons += [Notice(*warning) for warning in request.arrivals.warnings]
    frontier = [FrontierEntry(spent + forced, price + fixed) for spent, price in answer.frontier]
    return Stage2Outcome(
        strategy=session.strategy,
        metric=metric,
        point_table=point_table,
        list_pairs=list_pairs,
        unpaired=unpaired,
        skipped=changed.skipped,
        cost=cost,
        optimal_cost=optimal_cost,
        guarantee=guarantee,
        warnings=changed.ground.notices() + reasons + [_CUT_SHORT] * answer.cut_short,
        arrivals=changed.arrivals,
        departures=changed.departures,
        removed=in_order(session.pairs.at(dropped), point_table, metric),
        added=in_order(added, point_table, metric),
        recourse=case.recourse,
        recourse_budget=budget,
        optimal_recourse=chooser.optimal_recourse + forced,
        lower_bound=min(max(answer.floor + fixed, optimal_cost), cost),
        frontier=_falling(frontier) if request.frontier else None,
    )


def _falling(frontier: list[FrontierEntry]) -> list[FrontierEntry]:
    """Beside a huge pinned pair a small saving can round away; such an entry is dropped."""
    before = [np.inf, *(entry.cost for entry in frontier)]
    return [entry for entry, cost in zip(frontier, before, strict=False) if entry.cost < cost]


def _commit(
    changed: ChangedSession, outcome: Stage2Outcome, warm: WarmStart | None, stop: Stop
) -> Session:
    """A session that adopts M2. It keeps the old session's constraints, not the request's."""
    session, point_table = changed.session, changed.point_table
    count = len(point_table.ids)
    present = np.delete(np.arange(count, dtype=np.int32), changed.gone)
    new = renumbering(count, present)
    pins = np.c_[session.pairs.a[session.open_pairs :], session.pairs.b[session.open_pairs :]]
    pinned, forbidden = (
        rows[(rows >= 0).all(axis=1)] for rows in (new[pins], new[session.forbidden])
    )
    values = point_table.values[present]
    draft = Draft(
        ground=changed.ground.keeping(values, stop),
        ids=point_table.ids[present],
        values=values,
        points_ever=changed.points_ever,
        pinned=pinned,
        forbidden=forbidden,
        strategy="adopted",
        adopted=mates_of(len(present), new[outcome.matching.a], new[outcome.matching.b]),
        warm=carry(warm, count, present),
    )
    return settle(draft, stop, [], [])
