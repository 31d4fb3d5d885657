"""Stage 2: a question about a session, and the new session if the reply is committed."""

import numpy as np

from steadymatch.core.arrays import IndexArray, mates_of, renumbering
from steadymatch.core.blossom.solver import NoMatching
from steadymatch.core.blossom.warm import WarmStart
from steadymatch.core.optimum import carry
from steadymatch.core.replies.search import OverBudget
from steadymatch.core.stop import Stop
from steadymatch.planning import constraints, guarantees
from steadymatch.planning.changes import Situation, assess
from steadymatch.planning.inputs import Limits, Stage2Input
from steadymatch.planning.problems import Problem, refuse
from steadymatch.planning.reply import Answer, Answerer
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
    situation = assess(session, request, limits, stop)
    j = (len(situation.arrivals) + len(situation.departures) + 1) // 2
    budget = request.max_recourse
    if budget is None:
        budget = guarantees.strategy_budget(session, j)
    if situation.forced > budget:
        raise _over_budget(situation, situation.forced, situation.change.loose[:0], budget)
    try:
        answerer = Answerer(situation, j, stop)
        spare = min(budget - situation.forced, len(situation.change.a))
        answer = answerer.answer(spare, request.reply == "best", request.frontier)
    except NoMatching as failure:
        raise constraints.no_matching(situation.roster.ids, failure.points, "/arrivals") from None
    except OverBudget as failure:
        least = situation.forced + failure.least
        raise _over_budget(situation, least, failure.points, budget) from None
    outcome = _report(answerer, answer, request, budget)
    if not request.commit:
        return outcome, None
    return outcome, _commit(situation, outcome, answerer.warm, stop.encore())


def _over_budget(situation: Situation, least: int, stranded: IndexArray, budget: int) -> Problem:
    ids, m1 = situation.roster.ids, situation.session.pairs
    if not len(stranded):
        ends = np.c_[m1.a[situation.undone], m1.b[situation.undone]]
        stranded = ends[~np.isin(ends, situation.gone).any(axis=1)].ravel()
    detail = (
        f"To give partners to {constraints.names(ids, stranded)}, a reply must break at least "
        f"{least} of M1's pairs, and the budget is {budget}. Raise `max_recourse`."
    )
    return constraints.no_matching(ids, stranded, "/max_recourse", detail)


def _report(answerer: Answerer, answer: Answer, request: Stage2Input, budget: int) -> Stage2Outcome:
    situation, reply = answerer.situation, answer.reply
    session, change, roster = situation.session, situation.change, situation.roster
    fixed, forced, metric = situation.fixed_cost, situation.forced, situation.ground.metric
    dropped = np.append(situation.undone, situation.in_m1(reply.freed))
    new = Pairs(reply.a, reply.b, change.space.distance(reply.a, reply.b))
    added = new.plus(situation.new_pins)
    freed_points = np.concatenate([change.loose, change.a[reply.freed], change.b[reply.freed]])
    unpaired = np.setdiff1d(freed_points, np.append(reply.a, reply.b))

    def list_pairs() -> Pairs:
        return in_order(session.pairs.without(dropped).plus(added), roster, metric)

    cost = reply.cost + fixed
    optimal_cost = settled_optimum(answerer.optimal_cost + fixed, cost)
    was_paired = 2 * session.open_pairs
    changes = int((change.loose >= was_paired).sum() + (situation.gone < was_paired).sum())
    case = guarantees.Circumstances(
        j=answerer.j,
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
        roster=roster,
        list_pairs=list_pairs,
        unpaired=unpaired,
        skipped=situation.skipped,
        cost=cost,
        optimal_cost=optimal_cost,
        guarantee=guarantee,
        warnings=situation.ground.notices() + reasons + [_CUT_SHORT] * answer.cut_short,
        arrivals=situation.arrivals,
        departures=situation.departures,
        removed=in_order(session.pairs.at(dropped), roster, metric),
        added=in_order(added, roster, metric),
        recourse=case.recourse,
        recourse_budget=budget,
        optimal_recourse=answerer.optimal_recourse + forced,
        lower_bound=min(max(answer.floor + fixed, optimal_cost), cost),
        frontier=_falling(frontier) if request.frontier else None,
    )


def _falling(frontier: list[FrontierEntry]) -> list[FrontierEntry]:
    """Beside a huge pinned pair a small saving can round away; such an entry is dropped."""
    before = [np.inf, *(entry.cost for entry in frontier)]
    return [entry for entry, cost in zip(frontier, before, strict=False) if entry.cost < cost]


def _commit(
    situation: Situation, outcome: Stage2Outcome, warm: WarmStart | None, stop: Stop
) -> Session:
    """A session that adopts M2. It keeps the old session's constraints, not the request's."""
    session, roster = situation.session, situation.roster
    count = len(roster.ids)
    present = np.delete(np.arange(count, dtype=np.int32), situation.gone)
    new = renumbering(count, present)
    pins = np.c_[session.pairs.a[session.open_pairs :], session.pairs.b[session.open_pairs :]]
    pinned, forbidden = (
        rows[(rows >= 0).all(axis=1)] for rows in (new[pins], new[session.forbidden])
    )
    values = roster.values[present]
    draft = Draft(
        ground=situation.ground.keeping(values, stop),
        ids=roster.ids[present],
        values=values,
        points_ever=situation.points_ever,
        pinned=pinned,
        forbidden=forbidden,
        strategy="adopted",
        adopted=mates_of(len(present), new[outcome.matching.a], new[outcome.matching.b]),
        warm=carry(warm, count, present),
    )
    return settle(draft, stop, [], [])
