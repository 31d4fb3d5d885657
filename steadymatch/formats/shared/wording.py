"""Figures in words, for pictures and the command line."""

from steadymatch.planning.inputs import Form
from steadymatch.planning.results import Outcome

_UNITS: dict[Form | None, str] = {"geo": " m", "instant": " s", "clock": " s"}


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def amount(cost: float, form: Form | None) -> str:
    fixed = f"{cost:,.3f}".rstrip("0").rstrip(".")
    return (fixed if 1 <= abs(cost) < 1e15 else f"{cost:.4g}") + _UNITS.get(form, "")


def cost_text(outcome: Outcome) -> str:
    """The cost, and how it compares with the optimum."""
    form, optimum = outcome.point_table.form, outcome.optimal_cost
    cost = amount(outcome.cost, form)
    if optimum is None:
        return cost
    if outcome.fewer_pairs:
        return f"{cost}, with fewer pairs than the optimum"
    if outcome.ratio is not None:
        return f"{cost}, {ratio_text(outcome.ratio)}"
    if outcome.cost - optimum <= 1e-9 * abs(optimum):
        return f"{cost}, the optimum"
    return f"{cost}, where the optimum is {amount(optimum, form) if optimum else 0}"


def ratio_text(ratio: float | None) -> str:
    if ratio is None:
        return "where the optimum is 0"
    if ratio < 1 + 1e-9:
        return "the optimum"
    if ratio >= 2:
        return f"{ratio:,.4g} times the optimum"
    return f"{max(ratio - 1, 0.0001):.2%} above the optimum"
