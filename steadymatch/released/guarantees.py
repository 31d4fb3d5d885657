"""Version 1.0's rules for guarantees, which know nothing of sides, prices, moves or stretch."""

import math
from typing import NamedTuple

from steadymatch.planning.guarantees import FORBIDDEN, UNBOUNDED, strategy_budget
from steadymatch.planning.inputs import Strategy
from steadymatch.planning.results import Guarantee, Notice, ratio
from steadymatch.planning.session import Session

_ROUNDING = 1 + 1e-9


def _void(code: str, cause: str) -> Notice:
    return Notice(code, f"There is no guarantee, as {cause}.")


def for_stage1(
    strategy: Strategy, factor: float, measured: float | None, triangular: bool, forbidden: bool
) -> tuple[Guarantee | None, list[Notice]]:
    """The ground reports a broken triangle inequality itself."""
    if forbidden or not triangular:
        return None, [FORBIDDEN] * forbidden
    if strategy == "known_k":
        return Guarantee(3, factor, 1), []
    if strategy == "laminar":
        return Guarantee(3, factor, 2), []
    if measured is None or factor == math.inf:
        return None, [UNBOUNDED]
    return Guarantee(measured, factor, 2), []


class Circumstances(NamedTuple):
    """What, of a stage 2 request and its reply, bears on the guarantee."""

    j: int
    changes: int  # points that came or went, counting those left out before or now
    triangular: bool
    forbidden: bool
    pinned: bool
    budget: int
    recourse: int
    cost: float
    optimal_cost: float


def for_stage2(session: Session, case: Circumstances) -> tuple[Guarantee | None, list[Notice]]:
    guarantee = session.guarantee
    reasons = [notice for notice in session.warnings if notice.code == UNBOUNDED.code]
    if case.forbidden:
        reasons.append(FORBIDDEN)
    if case.pinned:
        reasons.append(_void("pinned_pairs", "M1 was not chosen with these pins in mind"))
    if session.k is not None and case.j > session.k:
        cause = f"M1 was chosen for {2 * session.k} arrivals and departures, and more came"
        reasons.append(_void("more_than_k", cause))
    own_budget = strategy_budget(session, case.j)
    if case.budget < own_budget:
        cause = f"`max_recourse` is below the strategy's budget of {own_budget}"
        reasons.append(_void("budget_too_small", cause))
    if guarantee is None or reasons or not case.triangular:
        return None, reasons

    if case.j == 0 and session.strategy in ("certified", "adopted"):
        guarantee = guarantee._replace(stage2_factor=max(guarantee[:2]))
    units = case.j if session.k is None else session.k
    if case.changes > 2 * units:
        # Leaving a point out is a change that j does not count, so only the measure can vouch.
        measured = ratio(case.cost, case.optimal_cost)
        if measured is None or measured > guarantee.stage2_factor * _ROUNDING:
            cause = "the budget does not cover the points that are left out"
            return None, [_void("unpaired_point", cause)]
    if case.recourse > own_budget:
        if units == 0:
            return None, [
                _void("budget_exceeded", "the reply breaks pairs that no change pays for")
            ]
        guarantee = guarantee._replace(recourse_factor=math.ceil(case.recourse / units))
    return guarantee, []
