"""Round after round of arrivals, each reply committed as the next round's M1."""

from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

from benchmarks import pages
from benchmarks.study.cases import as_points
from benchmarks.study.one_change import ratio_of, show_ratio
from steadymatch.core.arrays import FloatArray
from steadymatch.core.stop import Stop
from steadymatch.planning.inputs import Stage1Input, Stage2Input
from steadymatch.planning.stage1 import stage1
from steadymatch.planning.stage2 import stage2

FIRST, EACH, ROUNDS = 1_000, 20, 100
MAX_RATIO, MOST_BROKEN = 1.1, 55  # the target: in every round, and on average
HOLDING = f"`max_ratio` = {MAX_RATIO}"


def policies(places: FloatArray) -> dict[str, Stage2Input]:
    mean_pair = stage1(Stage1Input(as_points(places[:FIRST]), k=0), Stop()).pairs.cost.mean()
    priced = {
        f"`change_cost` = {price / 1e3:.0f} km": Stage2Input(change_cost=price)
        for price in (round(float(mean_pair) * share, -3) for share in (1, 0.5))
    }
    return priced | {
        HOLDING: Stage2Input(max_ratio=MAX_RATIO),
        "`best`": Stage2Input(),
        "`best`, `max_recourse` = 5": Stage2Input(max_recourse=5),
        "`basic`": Stage2Input(reply="basic"),
        "Breaking nothing": Stage2Input(max_recourse=0),
        "Solving again": Stage2Input(max_recourse=FIRST + EACH * ROUNDS),
    }


class History(NamedTuple):
    """An entry for each round."""

    ratio: list[float]
    broken: list[int]


def play(places: FloatArray, policy: Stage2Input) -> History:
    session = stage1(Stage1Input(as_points(places[:FIRST])), Stop())
    history = History([], [])
    for start in range(FIRST, FIRST + EACH * ROUNDS, EACH):
        request = replace(policy, arrivals=as_points(places[start : start + EACH]), commit=True)
        outcome, committed = stage2(session, request, Stop())
        assert committed is not None
        session = committed
        history.ratio.append(ratio_of(outcome))
        history.broken.append(outcome.recourse)
    return history


def meets_target(history: History) -> bool:
    return max(history.ratio) <= MAX_RATIO * (1 + 1e-9) and fmean(history.broken) <= MOST_BROKEN


def table(histories: dict[str, History]) -> str:
    header = ("Each round", "Mean ratio", "Worst", "Last", "Pairs broken a round", "Most")
    rows = [
        [
            name,
            *map(show_ratio, (fmean(ratio), max(ratio), ratio[-1])),
            f"{fmean(broken):.1f}",
            str(max(broken)),
        ]
        for name, (ratio, broken) in histories.items()
    ]
    return pages.markdown(header, rows)
