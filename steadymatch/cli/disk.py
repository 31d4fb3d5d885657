"""The command's files: which reader or writer each needs, and writing without harm."""

import os
import re
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from steadymatch.core.arrays import FloatArray
from steadymatch.formats.files import read_matrix, read_points
from steadymatch.formats.json.points import read_points_json
from steadymatch.formats.json.writer import outcome_json
from steadymatch.formats.render import render, require_renderable
from steadymatch.formats.shared.options import CSV, GEOJSON, JSON, SVG, FileOptions
from steadymatch.formats.shared.text import Text
from steadymatch.planning.inputs import Form, Limits, Points
from steadymatch.planning.problems import Fault, Problem
from steadymatch.planning.results import Outcome

_MEDIA_TYPES = {"json": JSON, "csv": CSV, "geojson": GEOJSON, "svg": SVG}
_JSON_START = re.compile(r"\s*(\{|\[\s*[-\d\[\]{])")


class Output(NamedTuple):
    path: Path | None  # None for stdout
    media_type: str


def load_points(name: str, options: FileOptions) -> Points:
    """The content tells the format, so stdin and any file name will do."""
    with _blaming(name):
        data = _read(name)
        text = Text(data, options.encoding)
        head = "".join(line for _, line in zip(range(20), text.lines(200), strict=False))
        start = _JSON_START.match(head)
        if start and start[1] != "{":
            points = read_points_json("".join(text.lines(1 << 20)).encode())
        else:
            limits = Limits().line_points, Limits().coordinate_points
            points = read_points(data, GEOJSON if start else CSV, options, *limits)
    locate = points.locate or "/{}".format
    return replace(
        points,
        faults={at: _in_file(name, fault) for at, fault in points.faults.items()},
        locate=lambda position: f"{name}, {locate(position)}",
    )


def load_matrix(name: str, options: FileOptions) -> tuple[Points, FloatArray]:
    with _blaming(name):
        return read_matrix(_read(name), options, Limits().locations)


def plan_outputs(args: Namespace, form: Form | None) -> list[Output]:
    """Refuse before the solve whatever could not be written after it."""
    outputs = [Output(None, _MEDIA_TYPES[args.format])] if args.format else []
    inputs = [name for name in (args.points, args.arrivals) if name and name != "-"]
    for path in map(Path, args.output):
        media_type = _MEDIA_TYPES.get(path.suffix[1:].lower())
        with _blaming(str(path)):
            if media_type is None:
                raise _refusal("End the name in .json, .csv, .geojson or .svg, or use --format.")
            if path.is_dir() or not path.parent.is_dir():
                raise _refusal("Name a file in a folder that exists.")
            if path.exists() and any(path.samefile(name) for name in inputs):
                raise _refusal("Writing this would replace an input; choose another name.")
        outputs.append(Output(path, media_type))
    for output in outputs:
        if output.media_type != JSON:
            require_renderable(form, output.media_type)
    return outputs


def write_output(output: Output, outcome: Outcome) -> None:
    """A file appears whole or not at all."""
    if output.media_type == JSON:
        data = outcome_json(outcome, include_matching=True) + b"\n"
    else:
        data = render(outcome, output.media_type)
    if output.path is None:
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
        return
    target = output.path.resolve()
    draft = target.with_name(f".{target.name}.{os.getpid()}")
    with _blaming(str(output.path)):
        try:
            draft.write_bytes(data)
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def _read(name: str) -> bytes:
    return sys.stdin.buffer.read() if name == "-" else Path(name).read_bytes()


def _refusal(message: str) -> Problem:
    return Problem("invalid_request", message)


def _in_file(name: str, fault: Fault) -> Fault:
    return Fault(f"{name}, {fault.path}", fault.message)


@contextmanager
def _blaming(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise _refusal(f"{name}: {error.strerror}; check the path.") from None
    except Problem as problem:
        raise Problem(problem.code, f"{name}: {problem.detail}", problem.faults) from None
