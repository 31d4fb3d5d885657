"""`steadymatch match`: a flag for each declared option. The work is imported only when needed."""

import argparse
import math
import operator
import sys
from collections.abc import Callable
from dataclasses import fields
from typing import Any, Literal, get_args, get_origin

from steadymatch.formats.shared.options import FileOptions
from steadymatch.planning.inputs import Stage1Input, Stage2Input
from steadymatch.planning.options import Option, options_of

INTERRUPTED = 130
FORMATS = ("json", "csv", "geojson", "svg", "xlsx")
DESCRIPTION = """\
Pair the points in a file (stage 1), and take in any changes while breaking few pairs (stage 2).

examples:
  steadymatch match stops.csv --k 0
      the cheapest pairs
  steadymatch match board.xlsx --side-column type --max-cost 5000 --own-rows paired.xlsx
      drivers with orders within 5 km, written beside your own rows
  steadymatch match stops.csv --arrivals late.csv --max-recourse 3 -o pairs.svg
      take in late points, break at most 3 pairs, and draw the result
  steadymatch match today.csv --matching yesterday-pairs.csv -o today-pairs.csv
      go on from yesterday's pairs
  steadymatch match --costs shared-rides.csv
      your own costs, as from, to and cost
"""

# An option of both stages is given to the first, and to the second too if it is a scalar. With no
# stored session, there is nothing to commit.
STAGE1 = {name: option for name, option in options_of(Stage1Input).items() if name != "points"}
STAGE2 = {
    name: option
    for name, option in options_of(Stage2Input).items()
    if name not in STAGE1 and name != "commit"
}
BOTH = [name for name in options_of(Stage2Input) if name in STAGE1 and not STAGE1[name].structure]

_SHORT = {"pinned": ["--pin"], "forbidden": ["--forbid"]}
_HELP = {  # where the declaration speaks of JSON or of a server
    "matching": "Go on from the pairs in an earlier result. Points may have come or gone since.",
    "costs": "The only pairs allowed, as from, to and cost. Negate scores to maximise.",
    "table": "Costs between two sides, with ids along both edges. An empty cell is no pair.",
    "arrivals": "New points; for --costs or --table, new and changed costs.",
    "time_limit": "Seconds that each stage may take. By default there is no limit.",
    "include_matching": "Whether JSON output lists the pairs. By default it does.",
    "include_optimum": "Whether to solve again, to compare. By default it does.",
}
_BOUNDS = {
    "ge": (operator.ge, "at least"),
    "gt": (operator.gt, "above"),
    "le": (operator.le, "at most"),
}


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "points",
        nargs="?",
        metavar="POINTS",
        help="A CSV, .xlsx, GeoJSON, JSON or GraphML file; - for stdin.",
    )
    parser.set_defaults(usage_error=parser.error)
    first, second, both = map(parser.add_argument_group, ("stage 1", "stage 2", "both stages"))
    for name, option in (STAGE1 | STAGE2).items():
        group = both if name in BOTH else first if name in STAGE1 else second
        about = _HELP.get(name, option.help).replace("`", "").replace("%", "%%")
        if isinstance(option.default, str):
            about += f" Default: {option.default}."
        group.add_argument(flag(name), *_SHORT.get(name, ()), help=about, **_value_of(option))

    add = parser.add_argument_group("output").add_argument
    add(
        "-o",
        "--output",
        action="append",
        default=[],
        metavar="FILE",
        help="Write a .json, .csv, .geojson, .svg or .xlsx file. Repeatable.",
    )
    add(
        "--own-rows",
        metavar="FILE",
        help="Write the input's rows, with partner and cost added, as .csv or .xlsx.",
    )
    add("--format", choices=FORMATS, help="Write this to stdout, and the summary to stderr.")

    add = parser.add_argument_group("file options").add_argument
    for field in fields(FileOptions):
        kind = field.name.split("_")[-1].upper()
        add(flag(field.name), metavar=kind, help=field.metadata["help"].replace("%", "%%"))


def run(args: argparse.Namespace) -> int:
    if not (args.points or args.costs or args.table or args.matrix):
        args.usage_error("name a file of POINTS, or one of --costs, --table and --matrix")
    try:
        from steadymatch.cli.match import match

        return match(args)
    except KeyboardInterrupt:
        print("Stopped.", file=sys.stderr)
        return INTERRUPTED


def _value_of(option: Option) -> dict[str, Any]:
    """How argparse is to read a flag. One that is not given is None."""
    if option.structure == "ids":
        return {"nargs": "+", "action": "extend", "metavar": "ID"}
    if option.name in _SHORT:
        return {"nargs": 2, "action": "append", "metavar": "ID"}
    if option.structure:
        return {"metavar": "FILE"}
    optional = type(None) in get_args(option.type)
    kind = get_args(option.type)[0] if optional else option.type
    if get_origin(kind) is Literal:
        return {"choices": get_args(kind)}
    if kind is bool:
        off_by_default = option.default is False
        action = "store_true" if off_by_default else argparse.BooleanOptionalAction
        return {"action": action, "default": None}
    if kind is str:
        return {"metavar": "NAME"}
    return {"type": _number(kind, option.bounds), "metavar": "N" if kind is int else "NUMBER"}


def _number(kind: type[float], bounds: dict[str, float]) -> Callable[[str], float]:
    def read(text: str) -> float:
        try:
            number = kind(text)
            if math.isfinite(number) and all(_BOUNDS[b][0](number, bounds[b]) for b in bounds):
                return number
        except (ValueError, OverflowError):
            pass
        limits = " and ".join(f"{_BOUNDS[b][1]} {bounds[b]:,}" for b in bounds)
        wanted = "a whole number" if kind is int else "a number"
        raise argparse.ArgumentTypeError(f"use {wanted}, {limits}" if limits else f"use {wanted}")

    return read
