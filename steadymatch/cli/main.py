"""The `steadymatch` command. Heavy imports wait until a subcommand needs them."""

import argparse
import sys
from collections.abc import Sequence
from importlib import import_module

import steadymatch
from steadymatch.cli import arguments
from steadymatch.cli.abbreviations import spelt_out

EXAMPLES = """\
examples:
  steadymatch match stops.csv -o pairs.csv    pair the rows of a file
  steadymatch match --help                    all that it can do
  steadymatch serve                           the service, and its playground at localhost:8000
"""


class _Version(argparse.Action):
    """argparse's own needs the version at once, and looking it up would slow every run."""

    def __call__(self, parser: argparse.ArgumentParser, *_: object) -> None:
        print(f"{parser.prog} {steadymatch.__version__}")
        parser.exit()


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="steadymatch",
        description="Pair things at least cost, and keep the pairs stable when they change.",
        epilog=EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    serve = commands.add_parser(
        "serve",
        help="run the HTTP service",
        description="Run the HTTP service. Its settings are STEADYMATCH_* environment variables.",
    )
    serve.add_argument("--host", default="127.0.0.1", help="default: %(default)s")
    serve.add_argument("--port", type=int, default=8000, help="default: %(default)s")
    serve.add_argument(
        "--workers", type=int, default=1, help="processes; more than 1 needs SQLite or Redis"
    )
    serve.add_argument(
        "--root-path",
        default="",
        metavar="PATH",
        help="the prefix that a proxy strips, as in /match",
    )
    serve.set_defaults(run=_serve)

    match = commands.add_parser(
        "match",
        help="match the points in a file, with no server",
        usage="%(prog)s POINTS [options]",
        description=arguments.DESCRIPTION,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    arguments.add_arguments(match)
    match.set_defaults(run=arguments.run)

    words = list(sys.argv[1:] if argv is None else argv)
    args = parser.parse_args(spelt_out(words) if words[:1] == ["match"] else words)
    return int(args.run(args))


def _serve(args: argparse.Namespace) -> int:
    return int(import_module("steadymatch.service.serve").serve(args))
