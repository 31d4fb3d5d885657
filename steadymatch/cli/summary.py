"""A stage's result in a few lines."""

import math
from collections.abc import Iterator

from steadymatch.formats.shared.wording import amount, counted, ratio_text
from steadymatch.planning.problems import quote
from steadymatch.planning.results import Outcome, Stage2Outcome

MAX_SKIPPED = 3


def summarise(outcome: Outcome, k: int | None) -> Iterator[str]:
    pairs = counted(len(outcome.matching.a), "pair")
    if isinstance(outcome, Stage2Outcome):
        arrivals = counted(len(outcome.arrivals), "arrival")
        departures = counted(len(outcome.departures), "departure")
        yield f"Stage 2: {pairs} after {arrivals} and {departures}"
    else:
        yield f"Stage 1: {pairs} ({outcome.metric or 'no metric yet'}, {outcome.strategy})"
    yield from (f"  {name:<10} {value}" for name, value in _facts(outcome, k))


def _facts(outcome: Outcome, k: int | None) -> Iterator[tuple[str, str]]:
    form = outcome.point_table.form
    yield "cost", f"{amount(outcome.cost, form)}, {ratio_text(outcome.ratio)}"
    if outcome.optimal_cost is not None and outcome.cost != outcome.optimal_cost:
        yield "optimum", amount(outcome.optimal_cost, form)
    if isinstance(outcome, Stage2Outcome):
        broken = f"{counted(outcome.recourse, 'pair')} of {outcome.recourse_budget:,} allowed"
        yield "broken", f"{broken}; solving again would break {outcome.optimal_recourse:,}"
        for at, (recourse, cost) in enumerate(outcome.frontier or ()):
            yield "" if at else "frontier", f"{recourse:,} broken: {amount(cost, form)}"
    elif outcome.guarantee and k != 0:
        factor = math.ceil(outcome.guarantee.stage2_factor * 100) / 100
        per_two = counted(round(outcome.guarantee.recourse_factor), "pair")
        yield "guarantee", f"a reply costs at most {factor:g} times the optimum"
        if k and outcome.strategy == "known_k":
            yield "", f"and breaks at most {counted(k, 'pair')}, for up to {2 * k:,} arrivals"
        else:
            yield "", f"and breaks at most {per_two} for every 2 arrivals"
    for name in outcome.point_table.ids[outcome.unpaired].tolist():
        yield "unpaired", quote(name)
    if outcome.skipped:
        yield "skipped", counted(len(outcome.skipped), "point")
        for name, reason in outcome.skipped[:MAX_SKIPPED]:
            yield "", f"{quote(name)}: {reason}"
