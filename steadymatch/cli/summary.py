"""A stage's result in a few lines."""

import math
from collections.abc import Iterator

from steadymatch.core.arrays import IndexArray
from steadymatch.formats.shared.changes import is_added
from steadymatch.formats.shared.wording import amount, cost_text, counted
from steadymatch.planning.problems import listed, quote
from steadymatch.planning.results import Outcome, PointTable, Stage2Outcome

MAX_SKIPPED = 3
MAX_UNPAIRED = 10
MAX_PAIRS = 25  # in a result that is printed


def summarise(outcome: Outcome, k: int | None) -> Iterator[str]:
    pairs = counted(len(outcome.matching.a), "pair")
    if isinstance(outcome, Stage2Outcome):
        changes = counted(len(outcome.arrivals), "arrival")
        if len(outcome.moved):
            changes += f", {counted(len(outcome.moved), 'move')}"
        departures = counted(len(outcome.departures), "departure")
        yield f"Stage 2: {pairs} after {changes} and {departures}"
    else:
        yield f"Stage 1: {pairs} ({outcome.metric or 'no metric yet'}, {outcome.strategy})"
    yield from (f"  {name:<10} {value}" for name, value in _facts(outcome, k))


def _facts(outcome: Outcome, k: int | None) -> Iterator[tuple[str, str]]:
    form = outcome.point_table.form
    yield "cost", cost_text(outcome)
    if outcome.optimal_cost is not None and outcome.cost != outcome.optimal_cost:
        yield "optimum", amount(outcome.optimal_cost, form)
    if isinstance(outcome, Stage2Outcome):
        yield "broken", _broken(outcome)
        for at, (recourse, cost, *left_out) in enumerate(outcome.frontier or ()):
            waiting = f", {left_out[0]:,} left out" if any(left_out) else ""
            yield "" if at else "frontier", f"{recourse:,} broken: {amount(cost, form)}{waiting}"
    elif outcome.guarantee and k != 0:
        factor = math.ceil(outcome.guarantee.stage2_factor * 100) / 100
        per_two = counted(round(outcome.guarantee.recourse_factor), "pair")
        yield "guarantee", f"a reply costs at most {factor:g} times the optimum"
        if k and outcome.strategy == "known_k":
            yield "", f"and breaks at most {counted(k, 'pair')}, for up to {2 * k:,} arrivals"
        else:
            yield "", f"and breaks at most {per_two} for every 2 arrivals"
    if len(outcome.unpaired):
        yield "unpaired", listed(outcome.point_table.ids[outcome.unpaired].tolist(), MAX_UNPAIRED)
    if outcome.skipped:
        yield "skipped", counted(len(outcome.skipped), "point")
        for name, reason in outcome.skipped[:MAX_SKIPPED]:
            yield "", f"{quote(name)}: {reason}"


def _broken(outcome: Stage2Outcome) -> str:
    text = counted(outcome.recourse, "pair")
    if outcome.recourse_budget is not None:
        text += f" of {outcome.recourse_budget:,} allowed"
    if outcome.optimal_recourse is not None:
        text += f"; solving again would break {outcome.optimal_recourse:,}"
    return text


def list_pairs(outcome: Outcome) -> Iterator[str]:
    """A small result in full; for a larger one, how to get it."""
    points, (a, b, cost) = outcome.point_table, outcome.matching
    if len(a) > MAX_PAIRS:
        yield "For the pairs, add -o pairs.csv or --format csv."
    elif len(a):
        costs = [amount(each, points.form) for each in cost.tolist()]
        new = is_added(outcome).tolist() if isinstance(outcome, Stage2Outcome) else [False] * len(a)
        columns = _labels(points, a), _labels(points, b), costs
        left, middle, right = (max(map(len, column)) for column in columns)
        yield "Pairs"
        for one, other, price, added in zip(*columns, new, strict=True):
            line = f"  {one:<{left}}  {other:<{middle}}  {price:>{right}}"
            yield f"{line}  new" if added else line


def _labels(points: PointTable, which: IndexArray) -> list[str]:
    ids, names = points.ids[which].tolist(), points.traits.name
    if names is None:
        return list(map(str, ids))
    named = zip(ids, names[which].tolist(), strict=True)
    return [f"{id} ({name[:40]})" if name and name != id else str(id) for id, name in named]
