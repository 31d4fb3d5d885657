"""Both stages, from files to files."""

import os
import re
import sys
from argparse import Namespace
from collections.abc import Iterable
from dataclasses import fields
from functools import partial

from steadymatch.cli.disk import load_matrix, load_points, plan_outputs, write_output
from steadymatch.cli.progress import watch
from steadymatch.cli.summary import summarise
from steadymatch.formats.shared.options import FileOptions
from steadymatch.planning.inputs import Id, IdPair, Points, Stage1Input, Stage2Input
from steadymatch.planning.problems import Problem
from steadymatch.planning.results import Outcome
from steadymatch.planning.stage1 import stage1
from steadymatch.planning.stage2 import stage2

REFUSED = 1
_FLAGS = [option.name for option in fields(FileOptions)] + ["allow_unpaired", "skip_invalid"]


def match(args: Namespace) -> int:
    try:
        _match(args)
    except Problem as problem:
        _report(problem)
        return REFUSED
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _match(args: Namespace) -> None:
    replying = bool(args.arrivals or args.departures)
    if not replying and (args.reply or args.frontier or args.max_recourse is not None):
        raise Problem(
            "invalid_request",
            "--reply, --max-recourse and --frontier shape a reply; add --arrivals or --departures.",
        )
    if args.metric == "matrix" and args.arrivals:
        raise Problem(
            "invalid_request",
            "Arrivals to a matrix need their costs, which a file of points lacks; send "
            "matrix_rows to the service instead.",
        )
    options = FileOptions(**{item.name: getattr(args, item.name) for item in fields(FileOptions)})
    if args.metric == "matrix":
        points, matrix = load_matrix(args.points, options)
    else:
        points, matrix = load_points(args.points, options), None
    arrivals = load_points(args.arrivals, options) if args.arrivals else Points()
    outputs = plan_outputs(args, points.form or arrivals.form)

    first = Stage1Input(
        points=points,
        k=args.k,
        strategy=args.strategy,
        metric=args.metric,
        matrix=matrix,
        symmetrize=args.symmetrize,
        pinned=_pairs(args.pin, points),
        forbidden=_pairs(args.forbid, points),
        allow_unpaired=args.allow_unpaired,
        skip_invalid=args.skip_invalid,
    )
    session = watch("Stage 1", partial(stage1, first), args.time_limit)
    outcomes: list[Outcome] = [session.outcome()]
    if replying:
        second = Stage2Input(
            arrivals=arrivals,
            departures=_ids(args.departures, points),
            reply=args.reply or "best",
            max_recourse=args.max_recourse,
            frontier=args.frontier,
            allow_unpaired=args.allow_unpaired,
            skip_invalid=args.skip_invalid,
        )
        outcomes.append(watch("Stage 2", partial(stage2, session, second), args.time_limit)[0])

    for output in outputs:
        write_output(output, outcomes[-1])
    for outcome in outcomes:
        _say(summarise(outcome, args.k), aside=bool(args.format))
        _say((f"warning: {w.message} [{w.code}]" for w in outcome.warnings), aside=True)
    _say((f"Wrote {output.path}" for output in outputs if output.path), aside=bool(args.format))


def _ids(words: list[str], points: Points) -> list[Id]:
    """A shell has only text: 7 means the id "7" if there is one, else the number."""
    known = set(points.ids or ()) if words else set()
    return [w if w in known or not re.fullmatch("-?[0-9]{1,256}", w) else int(w) for w in words]


def _pairs(pairs: list[list[str]], points: Points) -> list[IdPair]:
    ids = _ids([word for pair in pairs for word in pair], points)
    return list(zip(ids[::2], ids[1::2], strict=True))


def _report(problem: Problem) -> None:
    lines = [f"error: {problem.detail} [{problem.code}]"]
    for path, message in problem.faults:
        if message not in problem.detail or len(problem.faults) > 1:
            lines.append(f"  {path}: {message}")
        elif path not in problem.detail:
            lines.append(f"  at {path}")
    said = " ".join(lines)
    flags = [
        "--" + name.replace("_", "-")
        for name in _FLAGS
        if ("_" in name and name in said) or any(name == path for path, _ in problem.faults)
    ]
    _say(lines + ([f"On the command line: {', '.join(flags)}"] if flags else []), aside=True)


def _say(lines: Iterable[str], aside: bool) -> None:
    """Print with no control characters, which a file could use to drive the terminal."""
    stream = sys.stderr if aside else sys.stdout
    for line in lines:
        safe = "".join(char if char.isprintable() else ascii(char)[1:-1] for char in line)
        encoding = stream.encoding or "utf-8"
        print(safe.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
