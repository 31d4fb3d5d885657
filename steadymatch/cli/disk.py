"""The command's files: reading each once, and refusing early what could not be written."""

import sys
from argparse import Namespace
from pathlib import Path
from typing import NamedTuple

from steadymatch.cli.arguments import STAGE1, STAGE2
from steadymatch.core.arrays import FloatArray
from steadymatch.formats.render import require_renderable
from steadymatch.formats.shared.options import CSV, JSON, XLSX, FileOptions
from steadymatch.library import disk
from steadymatch.library.disk import File
from steadymatch.library.requests import Reading, read_request
from steadymatch.planning.inputs import Form, Points, Stage1Input
from steadymatch.planning.problems import Problem
from steadymatch.planning.results import Outcome


class Output(NamedTuple):
    path: Path | None  # None for stdout
    media_type: str


def input_names(args: Namespace) -> dict[str, str]:
    """The file that each option names."""
    options = ["points", *(name for name, option in (STAGE1 | STAGE2).items() if option.structure)]
    given = {option: getattr(args, option, None) for option in options}
    return {option: name for option, name in given.items() if isinstance(name, str) and name}


def read_inputs(args: Namespace) -> dict[str, File]:
    names = input_names(args)
    if list(names.values()).count("-") > 1:
        raise _refusal("Only one file can come from stdin; give the others by name.")
    return {option: _read(name) for option, name in names.items()}


def load_points(name: str, options: FileOptions) -> Points:
    return read_request(Stage1Input, {"points": _read(name)}, Reading(options)).points or Points()


def load_matrix(name: str, options: FileOptions) -> tuple[Points, FloatArray]:
    request = read_request(Stage1Input, {"matrix": _read(name)}, Reading(options))
    assert request.points is not None and request.matrix is not None
    return request.points, request.matrix


def plan_outputs(args: Namespace, form: Form | None) -> list[Output]:
    """Refuse before the solve whatever could not be written after it."""
    outputs = [Output(None, disk.MEDIA_TYPES[args.format])] if args.format else []
    outputs += [_file_output(args, name) for name in args.output]
    for output in outputs:
        if output.media_type != JSON:
            require_renderable(form, output.media_type)
    return outputs


def plan_own_rows(args: Namespace) -> Output:
    output = _file_output(args, args.own_rows)
    if output.media_type not in (CSV, XLSX):
        raise _refusal(f"{args.own_rows}: End the name for --own-rows in .csv or .xlsx.")
    if Path(args.own_rows).resolve() in (Path(name).resolve() for name in args.output):
        raise _refusal(f"{args.own_rows}: -o writes this file too; choose another name.")
    return output


def write_output(output: Output, outcome: Outcome, include_matching: bool = True) -> None:
    write_bytes(output, disk.outcome_bytes(outcome, output.media_type, include_matching))


def write_bytes(output: Output, data: bytes) -> None:
    if output.path is None:
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
    else:
        disk.write_file(output.path, data)


def _file_output(args: Namespace, name: str) -> Output:
    """Today's pairs may replace yesterday's, but no other input."""
    path, inputs = Path(name), input_names(args)
    media_type = disk.media_type_of(path)
    kept = [source for option, source in inputs.items() if option != "matching" and source != "-"]
    with disk.blaming(name):
        if path.is_dir() or not path.parent.is_dir():
            raise _refusal("Name a file in a folder that exists.")
        if path.exists() and any(map(path.samefile, kept)):
            raise _refusal("Writing this would replace an input; choose another name.")
    return Output(path, media_type)


def _read(name: str) -> File:
    return File(name, sys.stdin.buffer.read()) if name == "-" else disk.read_file(name)


def _refusal(message: str) -> Problem:
    return Problem("invalid_request", message)
