"""The warning for a first matching that is far above the optimum."""

from steadymatch.planning.results import Notice
from steadymatch.planning.session import Session

_HIGH_RATIO = 1.1


def premium(session: Session) -> list[Notice]:
    if session.cost == session.optimal_cost:
        return []
    measured, guarantee = session.outcome().ratio, session.guarantee
    if measured is None or measured <= _HIGH_RATIO:
        return []
    if session.strategy == "adopted":
        buys, remedy = "That keeps your `matching` as it is.", "leave it out"
    else:
        buys = "That sets aside pairs that are cheap to break later."
        if guarantee is not None:
            factor = f"{guarantee.stage2_factor:.3g}"
            buys = f"That buys a guarantee: a reply costs at most {factor} times the new optimum."
        remedy = "send `k` = 0 for the optimum, which has no guarantee once the points change"
        if session.strategy != "certified":
            remedy += "; or try the strategy certified, which pays only if these points need it"
    message = f"These pairs cost {measured - 1:,.0%} more than the optimum. {buys}"
    return [Notice("stage1_premium", f"{message} To avoid it, {remedy}.")]
