"""Files on disk: naming one in whatever goes wrong with it, and writing without harm."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from steadymatch.formats.json.writer import outcome_json
from steadymatch.formats.render import render
from steadymatch.formats.shared.options import CSV, GEOJSON, JSON, SVG, XLSX
from steadymatch.planning.inputs import CostList, Points
from steadymatch.planning.problems import Fault, Problem
from steadymatch.planning.results import Outcome

PathName = str | os.PathLike[str]
MEDIA_TYPES = {"json": JSON, "csv": CSV, "geojson": GEOJSON, "svg": SVG, "xlsx": XLSX}


@dataclass(frozen=True)
class File:
    name: str
    data: bytes

    def locating(self, found: Any) -> Any:
        """What was read from this file, with the file's name in the place of any later fault."""
        if not isinstance(found, Points | CostList):
            return found
        locate = found.locate or "/{}".format
        found = replace(found, locate=lambda position: f"{self.name}, {locate(position)}")
        if isinstance(found, CostList):
            return found
        faults = {
            at: Fault(f"{self.name}, {path}", why) for at, (path, why) in found.faults.items()
        }
        return replace(found, faults=faults)


def is_file(value: object) -> bool:
    return isinstance(value, File | str | os.PathLike) or callable(getattr(type(value), "read", 0))


def read_file(source: Any) -> File:
    """From a path, or from a file that is open."""
    if isinstance(source, File):
        return source
    if isinstance(source, str | os.PathLike):
        name = os.fsdecode(source)
        with blaming(name[:300]):
            if "\0" in name:
                raise FileNotFoundError(0, "No file can have this name")
            return File(name, Path(name).read_bytes())
    data = source.read()
    return File(str(getattr(source, "name", "-")), data.encode() if isinstance(data, str) else data)


def media_type_of(path: Path) -> str:
    if (media_type := MEDIA_TYPES.get(path.suffix[1:].lower())) is None:
        message = f"{path}: End the name in .json, .csv, .geojson, .svg or .xlsx."
        raise Problem("invalid_request", message)
    return media_type


def outcome_bytes(outcome: Outcome, media_type: str, include_matching: bool = True) -> bytes:
    if media_type == JSON:
        return outcome_json(outcome, include_matching=include_matching) + b"\n"
    return render(outcome, media_type)


def write_file(path: PathName, data: bytes | bytearray) -> None:
    """A file appears whole or not at all."""
    target = Path(path).resolve()
    draft = target.parent / f".steadymatch-{secrets.token_hex(8)}"
    with blaming(os.fspath(path)):
        try:
            draft.write_bytes(data)
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


@contextmanager
def blaming(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise Problem("invalid_request", f"{name}: {error.strerror}; check the path.") from None
    except Problem as problem:
        raise Problem(problem.code, f"{name}: {problem.detail}", problem.faults) from None
