"""Figures in words, for pictures and the command line."""

from steadymatch.planning.inputs import Form

_UNITS: dict[Form | None, str] = {"geo": " m", "instant": " s", "clock": " s"}


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def amount(cost: float, form: Form | None) -> str:
    fixed = f"{cost:,.3f}".rstrip("0").rstrip(".")
    return (fixed if 1 <= cost < 1e15 else f"{cost:.4g}") + _UNITS.get(form, "")


def ratio_text(ratio: float | None) -> str:
    if ratio is None:
        return "where the optimum is 0"
    if ratio < 1 + 1e-9:
        return "the optimum"
    if ratio >= 2:
        return f"{ratio:,.4g} times the optimum"
    return f"{max(ratio - 1, 0.0001):.2%} above the optimum"
