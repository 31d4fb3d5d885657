"""Compare the strategies and replies on public data and on the paper's figures."""

import argparse
import sys
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from benchmarks import datasets, pages
from benchmarks.study import one_change, rounds
from benchmarks.study.cases import ARRIVALS, cases


def plot_one_change(axes: Axes, found: one_change.Findings) -> None:
    for (name, result), colour, marker in zip(
        found.strategies.items(), pages.COLOURS, pages.MARKERS, strict=False
    ):
        for reply in one_change.REPLIES:
            axes.plot(
                result.broken[reply],
                result.ratio[reply],
                marker,
                color=colour,
                markerfacecolor=colour if reply == "best" else "white",
                label=f"{name.strip('`')}, {reply}",
            )
    axes.plot(0, found.ratio_breaking_nothing, "^k", label="Breaking nothing")
    axes.plot(found.broken_by_solving_again, 1, "vk", label="Solving again")
    title = f"{found.case.name}, {ARRIVALS} arrivals"
    axes.set(title=title, xlabel="Pairs broken", ylabel="Cost over the optimum")


def plot_rounds(axes: Axes, histories: dict[str, rounds.History]) -> None:
    """Only the policies that stay near enough to the optimum to share a scale."""
    near = {name: history for name, history in histories.items() if max(history.ratio) < 2}
    for (name, history), colour, marker in zip(
        near.items(), pages.COLOURS, pages.MARKERS, strict=False
    ):
        numbers, label = range(1, rounds.ROUNDS + 1), name.replace("`", "")
        axes.plot(numbers, history.ratio, color=colour, marker=marker, markevery=11, label=label)
    axes.set(title=f"Earthquakes, {rounds.EACH} arrivals a round", xlabel="Round")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.study", description=__doc__)
    parser.add_argument("--data", type=Path, metavar="DIR", required=True, help="the data sets")
    parser.add_argument("--write", action="store_true", help="rewrite the docs' tables and plot")
    args = parser.parse_args()
    try:
        inputs = list(cases(args.data))
    except FileNotFoundError as error:
        parser.error(f"{error.filename} is missing; docs/strategies.md names its source")

    findings, histories = [], {}
    for case in inputs:
        print(case.name, file=sys.stderr)
        findings.append(one_change.examine(case))
    earthquakes = datasets.earthquakes(args.data)
    for name, policy in rounds.policies(earthquakes).items():
        print("Rounds:", name, file=sys.stderr)
        histories[name] = rounds.play(earthquakes, policy)
    for marker, text in ("study", one_change.tables(findings)), ("rounds", rounds.table(histories)):
        print(text, end="\n\n")
        if args.write:
            pages.rewrite("strategies.md", marker, text)

    figure = Figure(figsize=(10, 4.2), layout="constrained")
    left, right = figure.subplots(1, 2)
    plot_one_change(left, findings[0])
    plot_rounds(right, histories)
    for axes in (left, right):
        axes.grid(alpha=0.3)
        axes.legend()
    print("Plot:", pages.save(figure, "strategies.svg", args.write), file=sys.stderr)
    if not rounds.meets_target(histories[rounds.HOLDING]):
        sys.exit(f"{rounds.HOLDING} missed its ratio, or broke over {rounds.MOST_BROKEN} a round")


if __name__ == "__main__":
    main()
