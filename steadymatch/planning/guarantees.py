"""Which guarantee holds, or why none does."""

import math

from steadymatch.planning.changes import ChangedSession
from steadymatch.planning.inputs import Stage2Input
from steadymatch.planning.reply import ReplyChooser
from steadymatch.planning.results import Guarantee, Notice, Stage2Outcome, ratio
from steadymatch.planning.session import Session
from steadymatch.planning.strategies import Choice

_ROUNDING = 1 + 1e-9


def _void(code: str, cause: str) -> Notice:
    return Notice(code, f"There is no guarantee, as {cause}.")


FORBIDDEN = _void("forbidden_pairs", "its proof needs every pair to be allowed")
UNBOUNDED = _void("no_finite_factor", "the optimum is or may become 0 while these pairs cost more")


NO_PROOF = _void("no_proof", "no proof covers these rules")


def for_stage1(session: Session, choice: Choice) -> tuple[Guarantee | None, list[Notice]]:
    """The costs report a broken triangle inequality themselves."""
    space, factor = session.instance.space, choice.stage2_factor
    if len(space.forbidden):
        return None, [FORBIDDEN]
    if space.rules.partial or space.rules.restrict or session.optimal_cost is None:
        return None, [NO_PROOF]
    if not space.triangular:
        return None, []
    if session.strategy == "known_k":
        return Guarantee(3, factor, 1), []
    if session.strategy == "laminar":
        return Guarantee(3, factor, 2), []
    measured = ratio(session.cost, session.optimal_cost)
    if measured is None or factor == math.inf:
        return None, [UNBOUNDED]
    return Guarantee(measured, factor, 2), []


def size_of_change(changed: ChangedSession) -> int:
    """j: half the arrivals and departures, rounded up."""
    return (len(changed.points.arrivals) + len(changed.points.departures) + 1) // 2


def strategy_budget(session: Session, j: int) -> int:
    return 2 * j if session.k is None else max(session.k, j)


def for_stage2(
    outcome: Stage2Outcome, chooser: ReplyChooser, request: Stage2Input
) -> tuple[Guarantee | None, list[Notice]]:
    changed, space, j = chooser.changed, chooser.change.space, chooser.basic.j
    session, guarantee = changed.session, changed.session.guarantee
    reasons = [notice for notice in session.warnings if notice.code == UNBOUNDED.code]
    if len(space.forbidden):
        reasons.append(FORBIDDEN)
    unproven = space.rules.partial or space.rules.restrict or len(changed.points.altered)
    if unproven or request.change_cost is not None or request.max_ratio is not None:
        reasons.append(NO_PROOF)
    if request.pinned:
        reasons.append(_void("pinned_pairs", "the pairs were not chosen with these pins in mind"))
    if session.k is not None and j > session.k:
        cause = f"the pairs were chosen for {2 * session.k} arrivals and departures, and more came"
        reasons.append(_void("more_than_k", cause))
    own_budget = strategy_budget(session, j)
    if outcome.recourse_budget is not None and outcome.recourse_budget < own_budget:
        cause = f"`max_recourse` is below the strategy's budget of {own_budget}"
        reasons.append(_void("budget_too_small", cause))
    if guarantee is None or reasons or not space.triangular:
        return None, reasons

    if j == 0 and session.strategy in ("certified", "adopted"):
        guarantee = guarantee._replace(stage2_factor=max(guarantee[:2]))
    units = j if session.k is None else session.k
    was_paired = 2 * session.open_pairs
    came, went = chooser.change.loose >= was_paired, changed.points.gone < was_paired
    if came.sum() + went.sum() + len(outcome.unpaired) > 2 * units:
        # Leaving a point out is a change that j does not count, so only the measure can vouch.
        measured = outcome.ratio
        if measured is None or measured > guarantee.stage2_factor * _ROUNDING:
            cause = "the budget does not cover the points that are left out"
            return None, [_void("unpaired_point", cause)]
    if outcome.recourse > own_budget:
        if units == 0:
            return None, [
                _void("budget_exceeded", "the reply breaks pairs that no change pays for")
            ]
        guarantee = guarantee._replace(recourse_factor=math.ceil(outcome.recourse / units))
    return guarantee, []
