"""`steadymatch match`: its arguments. The work is imported only when it is asked for."""

import argparse
import math
import sys
from dataclasses import fields

from steadymatch.formats.shared.options import FileOptions

INTERRUPTED = 130


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("points", metavar="POINTS", help="a CSV, GeoJSON or JSON file; - for stdin")
    add = parser.add_argument_group("stage 1").add_argument
    add("--k", type=_count, metavar="N", help="expect 2N arrivals; 0 for the plain optimum")
    add("--strategy", choices=["auto", "known_k", "laminar", "certified"], default="auto")
    add(
        "--metric",
        choices=["line", "euclidean", "manhattan", "haversine", "matrix"],
        help="inferred from the points; 'matrix' reads POINTS as a table of costs",
    )
    add(
        "--symmetrize",
        choices=["mean", "max", "min"],
        default="mean",
        help="how to join a matrix's two directions (default: mean)",
    )
    for flag, rule in (("--pin", "stay together"), ("--forbid", "never be paired")):
        add(
            flag,
            nargs=2,
            action="append",
            default=[],
            metavar="ID",
            help=f"two ids that must {rule}; repeatable",
        )

    add = parser.add_argument_group("stage 2").add_argument
    add("--arrivals", metavar="FILE", help="new points, read with the same file options")
    add("--departures", nargs="+", action="extend", default=[], metavar="ID", help="ids that leave")
    add("--reply", choices=["best", "basic"], help="the cheapest found, or the strategy's own rule")
    add("--max-recourse", type=_count, metavar="N", help="break at most N pairs")
    add("--frontier", action="store_true", help="also give the cost at each number of broken pairs")

    add = parser.add_argument_group("both stages").add_argument
    add("--allow-unpaired", action="store_true", help="with an odd count, leave one point out")
    add("--skip-invalid", action="store_true", help="leave out points that cannot be used")
    add("--time-limit", type=_seconds, metavar="SECONDS", help="for each stage (default: none)")

    add = parser.add_argument_group("output").add_argument
    add(
        "-o",
        "--output",
        action="append",
        default=[],
        metavar="FILE",
        help="write a .json, .csv, .geojson or .svg file; repeatable",
    )
    add(
        "--format",
        choices=["json", "csv", "geojson", "svg"],
        help="write this to stdout, and the summary to stderr",
    )

    add = parser.add_argument_group("file options").add_argument
    for option in fields(FileOptions):
        flag, kind = option.name.replace("_", "-"), option.name.split("_")[-1]
        add(f"--{flag}", metavar=kind.upper(), help=option.metadata["help"])


def run(args: argparse.Namespace) -> int:
    try:
        from steadymatch.cli.match import match

        return match(args)
    except KeyboardInterrupt:
        print("Stopped.", file=sys.stderr)
        return INTERRUPTED


def _count(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 10):
        raise argparse.ArgumentTypeError("use a whole number from 0 to 999,999,999")
    return int(text)


def _seconds(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError("use a number of seconds above 0")
