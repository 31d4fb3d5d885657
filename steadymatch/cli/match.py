"""Both stages, from files to files."""

import os
import re
import sys
from argparse import Namespace
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from steadymatch.cli import disk
from steadymatch.cli.arguments import BOTH, STAGE1, STAGE2, flag
from steadymatch.cli.progress import watch
from steadymatch.cli.resume import resume
from steadymatch.cli.summary import list_pairs, summarise
from steadymatch.formats.own_rows import own_rows, require_rows
from steadymatch.formats.shared.options import FileOptions
from steadymatch.library.disk import File, blaming
from steadymatch.library.requests import (
    FILE_OPTIONS,
    Reading,
    file_options,
    metric_of,
    read_request,
    reading_of,
)
from steadymatch.library.saved_pairs import Spelling, ids_in
from steadymatch.library.sessions import answer, solve
from steadymatch.planning.inputs import Form, Stage1Input, Stage2Input
from steadymatch.planning.problems import Problem
from steadymatch.planning.results import Notice, Outcome

REFUSED = 1
_FLAGS = [*FILE_OPTIONS, *STAGE1, *STAGE2]
_CHANGES = [name for name, option in STAGE2.items() if option.structure]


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
    files, options = disk.read_inputs(args), file_options(vars(args))
    first = _read_stage1(args, files, options)
    reading = reading_of(vars(args), first)
    second = _read_stage2(args, files, reading, first)
    outputs = disk.plan_outputs(args, _form(first, second))
    rows_output = disk.plan_own_rows(args) if getattr(args, "own_rows", None) else None
    rows = _rows_to_write_back(files, options, first) if rows_output else []
    lines = []
    if "matching" in files:
        first, second, summary = resume(first, second, files["matching"], partial(watch, "Stage 1"))
        lines.append(summary)

    session = solve(first, reading, partial(watch, "Stage 1"))
    outcomes: list[Outcome] = [session.outcome]
    if second is not None:
        outcomes.append(answer(session, second, partial(watch, "Stage 2")).outcome)

    for output in outputs:
        disk.write_output(output, outcomes[-1], first.include_matching)
    if rows_output:
        data = own_rows(rows, options, metric_of(first), outcomes[-1], rows_output.media_type)
        disk.write_bytes(rows_output, data)
        outputs.append(rows_output)
    _say(lines, aside=bool(args.format))
    _tell(outcomes, first.k, outputs, piping=bool(args.format))


def _tell(outcomes: list[Outcome], k: int | None, outputs: list[disk.Output], piping: bool) -> None:
    said: list[Notice] = []
    for outcome in outcomes:
        _say(summarise(outcome, k), aside=piping)
        new = [warning for warning in outcome.warnings if warning not in said]
        _say((f"warning: {message} [{code}]" for code, message in new), aside=True)
        said += new
    if not outputs:
        _say(list_pairs(outcomes[-1]), aside=False)
    _say((f"Wrote {output.path}" for output in outputs if output.path), aside=piping)


def _read_stage1(args: Namespace, files: dict[str, File], options: FileOptions) -> Stage1Input:
    keywords = _keywords(args, files, ["points", *STAGE1])
    del keywords["matching"]  # it may name points that have gone: see `resume`
    pairs = {name: keywords.pop(name) for name in ("pinned", "forbidden") if keywords[name]}
    first = read_request(Stage1Input, keywords, Reading(options))
    if not pairs:
        return first
    spelling = Spelling(ids_in(first))
    spelt: dict[str, Any] = {name: spelling.pairs(words) for name, words in pairs.items()}
    return replace(first, **spelt)


def _read_stage2(
    args: Namespace, files: dict[str, File], reading: Reading, first: Stage1Input
) -> Stage2Input | None:
    keywords = _keywords(args, files, STAGE2)
    given = [name for name, value in keywords.items() if value is not None]
    if not given:
        return None
    if "matching" not in files and not any(name in _CHANGES for name in given):
        message = f"{flag(given[0])} shapes a reply; add --arrivals, --departures or --moves."
        raise Problem("invalid_request", message)
    keywords |= {name: getattr(first, name) for name in BOTH}
    if keywords["departures"]:
        keywords["departures"] = list(map(Spelling(ids_in(first)).id, keywords["departures"]))
    return read_request(Stage2Input, keywords, reading, metric_of(first))


def _keywords(args: Namespace, files: dict[str, File], names: Iterable[str]) -> dict[str, Any]:
    return {name: files.get(name, getattr(args, name, None)) for name in names}


def _form(first: Stage1Input, second: Stage2Input | None) -> Form | None:
    if first.costs is not None or first.table is not None:
        return "placeless"
    if first.points is None and first.matrix is not None:
        return "location"
    form = first.points.form if first.points is not None else None
    return form or (second.arrivals.form if second else None)


def _rows_to_write_back(
    files: dict[str, File], options: FileOptions, first: Stage1Input
) -> list[bytes]:
    if "points" not in files:
        raise Problem("invalid_request", "--own-rows needs a file of POINTS; use -o instead.")
    sources = [files[name] for name in ("points", "arrivals") if name in files]
    for file in sources:
        with blaming(file.name):
            require_rows(file.data, metric_of(first), options)
    return [file.data for file in sources]


def _report(problem: Problem) -> None:
    lines = [f"error: {problem.detail} [{problem.code}]"]
    for path, message in problem.faults:
        if message not in problem.detail or len(problem.faults) > 1:
            lines.append(f"  {path}: {message}")
        elif path not in problem.detail:
            lines.append(f"  at {path}")
    words = set(re.findall(r"\w+", " ".join(lines)))
    flags = [
        flag(name)
        for name in _FLAGS
        if ("_" in name and name in words) or any(name == path for path, _ in problem.faults)
    ]
    _say(lines + ([f"On the command line: {', '.join(flags)}"] if flags else []), aside=True)


def _say(lines: Iterable[str], aside: bool) -> None:
    """Print with no control characters, which a file could use to drive the terminal."""
    stream = sys.stderr if aside else sys.stdout
    for line in lines:
        safe = "".join(char if char.isprintable() else ascii(char)[1:-1] for char in line)
        encoding = stream.encoding or "utf-8"
        print(safe.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
