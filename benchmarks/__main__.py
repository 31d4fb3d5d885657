"""Time whole requests to a real server, beside other exact matchers.

Exits non-zero if a cost is wrong, a required target is missed or a row could not be measured.
"""

import argparse
import math
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

from matplotlib.figure import Figure

from benchmarks import (
    guarantee_rows,
    line_rows,
    pages,
    plane_rows,
    release_rows,
    road_rows,
    side_rows,
    start_rows,
)
from benchmarks.bench import Bench, Row
from benchmarks.peers import PeerFailed
from benchmarks.server import Refused, serving

GROUPS: dict[str, Callable[[Bench], Iterator[Row]]] = {
    "peers": plane_rows.exact_peers,
    "large": plane_rows.large,
    "arrivals": plane_rows.two_arrivals,
    "million": plane_rows.million,
    "release": release_rows.plane,
    "awkward": plane_rows.awkward,
    "certified": plane_rows.certified,
    "best": plane_rows.best,
    "matrix": plane_rows.matrix,
    "limits": plane_rows.limits,
    "nested": guarantee_rows.nested,
    "policies": guarantee_rows.policies,
    "stretch": guarantee_rows.stretch,
    "sides": side_rows.two_sides,
    "fleet": side_rows.fleet,
    "assignment": side_rows.assignment,
    "costs": side_rows.listed,
    "roads": road_rows.roads,
    "line": line_rows.stages,
    "output": line_rows.growth_and_output,
    "memory": line_rows.memory,
    "start": start_rows.first_start,
    "curve": plane_rows.curve,
}


def measure(bench: Bench, group: str) -> Iterator[Row]:
    try:
        yield from GROUPS[group](bench)
    except (PeerFailed, Refused) as failure:
        yield Row(f"The rest of `{group}`", math.nan, "", detail=str(failure))


def plot(bench: Bench) -> Figure:
    curves = {"Steadymatch, whole request": {n: timed.seconds for n, timed in bench.ours.items()}}
    for (peer, count), solved in bench.theirs.items():
        label = f"{peer}, not always optimal" if peer == "LEMON sparse" else peer
        curves.setdefault(label, {})[count] = solved.seconds
    figure = Figure(figsize=(7.5, 4.5), layout="constrained")
    axes = figure.subplots()
    styles = zip(curves.items(), pages.COLOURS, pages.MARKERS, strict=False)
    for (label, seconds), colour, marker in styles:
        counts = sorted(seconds)
        axes.loglog(counts, [seconds[n] for n in counts], color=colour, marker=marker, label=label)
    axes.set(xlabel="Uniform points in the plane", ylabel="Seconds for one optimum")
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    return figure


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--data", type=Path, metavar="DIR", help="adds the earthquakes' rows")
    scope = parser.add_mutually_exclusive_group()
    scope.add_argument("--only", nargs="+", choices=GROUPS, help="run these groups of rows")
    scope.add_argument("--write", action="store_true", help="rewrite the docs' table and plot")
    args = parser.parse_args()
    if args.data and not (args.data / "earthquakes_23k.csv").is_file():
        parser.error(f"{args.data} has no earthquakes_23k.csv; docs/strategies.md names its source")

    rows = []
    with serving() as server:
        bench = Bench(server, args.data)
        for group in args.only or GROUPS:
            for row in measure(bench, group):
                print(*filter(None, row.cells()), sep="  ", file=sys.stderr)
                rows.append(row)
    header: tuple[str, ...] = ("Work", "Must", "Aim", "Measured", "Result", "Detail")
    text = f"{pages.markdown(header, (row.cells() for row in rows))}\n\n{pages.machine()}."
    print(text)
    if "curve" in (args.only or GROUPS):
        print("Plot:", pages.save(plot(bench), "performance.svg", args.write), file=sys.stderr)
    if args.write:
        header = ("Work", "Steadymatch", "Beside", "Its time")
        table = pages.markdown(header, (row.cells_for_users() for row in rows))
        pages.rewrite("performance.md", "benchmarks", f"{table}\n\n{pages.machine()}.")
    return any(math.isnan(row.value) or not row.reaches(row.must) for row in rows)


if __name__ == "__main__":
    sys.exit(main())
