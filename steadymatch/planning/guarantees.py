"""Which guarantee holds, or why none does. docs/algorithms.md has the proofs."""

import math

from steadymatch.core.spaces.space import Kind, Space
from steadymatch.planning.adoption import floors_under_optima
from steadymatch.planning.changes import ChangedSession
from steadymatch.planning.choice import Choice
from steadymatch.planning.coverage import is_covered, most_pairs, rules_in_the_way
from steadymatch.planning.inputs import PlanChangeInput, Stage2Input
from steadymatch.planning.optimum import carried_floors
from steadymatch.planning.reply import ReplyChooser
from steadymatch.planning.results import Guarantee, Notice, Stage2Outcome, ratio
from steadymatch.planning.session import Session

_ROUNDING = 1 + 1e-9


def _void(code: str, cause: str) -> Notice:
    return Notice(code, f"There is no guarantee, as {cause}.")


def _no_proof(what: str) -> Notice:
    return _void("no_proof", f"no proof covers {what}")


FORBIDDEN = _void("forbidden_pairs", "its proof needs every pair to be allowed")
UNBOUNDED = _void("no_finite_factor", "the optimum is or may become 0 while these pairs cost more")
_PINNED = _void("pinned_pairs", "the pairs were not chosen with these pins in mind")
_LEFT_OUT = _void("unpaired_point", "the budget does not cover the points that are left out")
_UNPAID = _void("budget_exceeded", "the reply breaks pairs that no change pays for")
_NOT_FULL = _no_proof("pairs that leave out more points than the optimum")


def _obstacles(space: Space) -> list[Notice]:
    """A matrix reports a broken triangle inequality itself."""
    notices = [FORBIDDEN] if len(space.forbidden) else []
    if rules := list(rules_in_the_way(space)):
        notices.append(_no_proof(" or ".join(rules)))
    return notices


def for_stage1(session: Session, choice: Choice) -> tuple[Guarantee | None, list[Notice]]:
    space, factor = session.instance.space, choice.stage2_factor
    if not is_covered(space):
        return None, _obstacles(space)
    if _leaves_out_too_many(session):
        return None, [_NOT_FULL]
    stretch = space.stretch
    factor = _stretched(session, factor, 1, stretch)
    if session.strategy == "laminar":
        return Guarantee(3, factor, 2), []
    if session.strategy == "nested":
        return Guarantee(3 * stretch, factor, 1, stretch), []
    if session.strategy == "known_k" and factor < math.inf:
        return Guarantee(factor, factor, 1, stretch), []
    least = session.optimal_cost
    if least is None and choice.floors is not None:
        points = session.size - session.pinned.size
        least = floors_under_optima(space, choice.floors, points, session.open_pairs)[-1]
        least += session.pairs.cost[session.open_pairs :].sum()
    measured = ratio(session.cost, float(least or 0))
    if measured is None or factor == math.inf:
        return None, [UNBOUNDED]
    return Guarantee(max(measured, 1.0), factor, 2, stretch), []


def _leaves_out_too_many(session: Session) -> bool:
    space = session.instance.space
    if session.optimal_cost is not None or space.rules.price is not None:
        return session.fewer_pairs
    return len(session.pairs.a) < most_pairs(space)


def _stretched(session: Session, factor: float, old: float, new: float) -> float:
    """A stage 2 factor for the stretch `old`, at the stretch `new`."""
    if new == old:
        return factor
    if session.freed_at is not None:
        return factor * new / old
    return new + (1 + new) * (factor - old) / (1 + old)


def size_of_change(changed: ChangedSession) -> int:
    """j: half the arrivals and departures, rounded up; more if they unbalance two sides."""
    points, space = changed.points, changed.instance.space
    j = (len(points.arrivals) + len(points.departures) + 1) // 2
    if space.rules.side is None or not j:
        return j
    gained = most_pairs(space, points.gone) - most_pairs(changed.session.instance.space)
    return max(j, len(points.arrivals) - gained)


def strategy_budget(session: Session, j: int) -> int:
    if session.k is not None:
        return max(session.k, j)
    return j if session.strategy == "nested" else 2 * j


def for_stage2(
    outcome: Stage2Outcome, chooser: ReplyChooser, request: Stage2Input
) -> tuple[Guarantee | None, list[Notice]]:
    """A factor holds if the proof's reply is no cheaper than this one, or else by measure."""
    changed, space, j = chooser.changed, chooser.change.space, chooser.basic.j
    session, guarantee = changed.session, changed.session.guarantee
    reasons = _obstacles(space) or _inherited(session)
    if session.k is not None and j > session.k:
        cause = f"the pairs were chosen for a `k` of {session.k}, and this change needs {j}"
        reasons.append(_void("more_than_k", cause))
    if len(changed.new_pins.a):
        reasons.append(_PINNED)
    capped = _capped(outcome.recourse_budget, strategy_budget(session, j))
    if guarantee is None or reasons or not is_covered(space):
        return None, reasons + capped

    stretch = max(guarantee.stretch, space.stretch)
    factor = _stretched(session, guarantee.stage2_factor, guarantee.stretch, stretch)
    if j == 0:
        factor = max(factor, guarantee.stage1_factor)
    gap = _gap_in_proof(outcome, chooser, request)
    proven = gap is None and _no_dearer_than_basic(outcome, chooser)
    if not proven and (capped or not _measures_within(factor, outcome, chooser)):
        return None, capped if gap is None else [*capped, gap]

    units = (j if session.k is None else session.k) + len(changed.points.altered)
    if outcome.recourse and not units:
        return None, [_UNPAID]
    recourse_factor = max(guarantee.recourse_factor, math.ceil(outcome.recourse / (units or 1)))
    return Guarantee(guarantee.stage1_factor, factor, recourse_factor, stretch), []


def _capped(budget: int | None, own_budget: int) -> list[Notice]:
    if budget is None or budget >= own_budget:
        return []
    cause = f"`max_recourse` is below the strategy's budget of {own_budget}"
    return [_void("budget_too_small", cause)]


def _inherited(session: Session) -> list[Notice]:
    """Why the session itself has no guarantee."""
    codes = (FORBIDDEN.code, UNBOUNDED.code, _NOT_FULL.code)
    return [notice for notice in session.warnings if notice.code in codes]


def _gap_in_proof(
    outcome: Stage2Outcome, chooser: ReplyChooser, request: Stage2Input
) -> Notice | None:
    """What, of this request, the strategy's proof does not cover."""
    changed, space, j = chooser.changed, chooser.change.space, chooser.basic.j
    session, points = changed.session, changed.points
    for policy in ("change_cost", "max_ratio"):
        if getattr(request, policy) is not None:
            return _no_proof(f"a reply by `{policy}`")
    if len(points.altered):
        return _no_proof("`moves`" if len(points.moved) else "changed costs")
    if isinstance(request, PlanChangeInput) and request.unpin:
        return _no_proof("`unpin`")
    if session.freed_at is not None and space.kind == Kind.TABLE and len(points.gone):
        return _no_proof("departures from a `table` under nested")
    if session.laminar is not None:
        was_paired = 2 * session.open_pairs
        came, went = chooser.change.loose >= was_paired, points.gone < was_paired
        if request.pinned:
            return _PINNED
        return _LEFT_OUT if came.sum() + went.sum() + len(outcome.unpaired) > 2 * j else None
    # Missing routes can leave out more points than j counts on.
    gained = (len(space) - len(points.gone) - len(outcome.unpaired)) // 2 - len(session.pairs.a)
    stranded = space.rules.price is None and len(points.arrivals) - gained > j
    return _LEFT_OUT if stranded or len(points.gone) > len(points.departures) else None


def _no_dearer_than_basic(outcome: Stage2Outcome, chooser: ReplyChooser) -> bool:
    basic = chooser.basic.whole()
    if basic is None:
        return False
    return outcome.cost <= (basic.cost + chooser.changed.fixed_cost) * _ROUNDING


def _measures_within(factor: float, outcome: Stage2Outcome, chooser: ReplyChooser) -> bool:
    """Whether the reply is within the factor of the optimum, or of a floor under that."""
    changed, least = chooser.changed, 0.0
    if chooser.optimum is not None:
        least = chooser.optimum.cost
    elif (floors := carried_floors(changed)) is not None:
        points = len(chooser.points)
        pairs = (points - len(outcome.unpaired)) // 2
        least = floors_under_optima(chooser.change.space, floors, points, pairs)[-1]
    return outcome.cost <= factor * (least + changed.fixed_cost) * _ROUNDING
