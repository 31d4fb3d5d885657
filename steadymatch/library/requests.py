"""From a call's keywords to a stage's input."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import Any, NamedTuple, TypeVar, cast

from steadymatch.formats.scalars import invalid, scalars_of, unknown_name, validate
from steadymatch.formats.shared.options import FileOptions
from steadymatch.library.disk import is_file, read_file
from steadymatch.library.frames import is_bare, is_frame
from steadymatch.library.graphs import is_graph
from steadymatch.library.reader import OWN_COSTS, Fields, Reader
from steadymatch.library.saved_pairs import Spelling, ids_in, read_saved
from steadymatch.library.values import plain
from steadymatch.planning.inputs import Id, Metric, Points, Stage1Input, Stage2Input
from steadymatch.planning.options import options_of
from steadymatch.planning.problems import refuse

Input = TypeVar("Input", bound=Stage1Input | Stage2Input)

FILE_OPTIONS = tuple(option.name for option in fields(FileOptions))
_SOURCES: tuple[Metric, ...] = (*OWN_COSTS, "graph")  # options that imply their metric


class Reading(NamedTuple):
    """What a session keeps of its stage 1, so that later files and frames are read alike."""

    files: FileOptions = FileOptions()
    nodes: Sequence[Id] = ()  # of its graph


def reading_of(keywords: Mapping[str, Any], request: Stage1Input) -> Reading:
    return Reading(file_options(keywords), request.graph.nodes if request.graph else ())


def file_options(keywords: Mapping[str, Any], inherited: FileOptions | None = None) -> FileOptions:
    given = {name: str(keywords[name]) for name in FILE_OPTIONS if keywords.get(name) is not None}
    return replace(inherited or FileOptions(), **given)


def read_request(
    stage_input: type[Input],
    keywords: Mapping[str, Any],
    reading: Reading | None = None,
    session_metric: Metric | None = None,
) -> Input:
    """A keyword that is None is absent. What is given by keyword wins over what a file holds."""
    scalars, lists = _sort_out(stage_input, keywords)
    lists, reading = _by_meaning(lists, scalars.get("metric")), reading or Reading()
    _require_columns(keywords, lists)
    sources = [name for name in _SOURCES if name in lists]
    reader = Reader(
        stage_input,
        files=file_options(keywords, reading.files),
        metric=session_metric or next(iter(sources), scalars.get("metric")),
        weight=scalars.get("weight", "weight"),
        nodes=reading.nodes,
        given=list(lists),
        shared=_shared_options(stage_input, keywords, lists),
    )
    saved = lists.pop("matching") if is_file(lists.get("matching")) else None
    request: Any = stage_input(**_read_lists(reader, lists) | scalars)
    if saved is not None:
        pairs = Spelling(ids_in(request)).pairs(read_saved(read_file(saved)).pairs)
        request = replace(request, matching=pairs)
    return cast(Input, request)


def metric_of(request: Stage1Input) -> Metric | None:
    """The metric, as far as it is known before the points are looked at."""
    return next((name for name in _SOURCES if getattr(request, name) is not None), request.metric)


def _read_lists(reader: Reader, lists: Fields) -> Fields:
    implied: Fields = {}
    named: Fields = {}
    for name in sorted(lists, key=lambda name: name != "graph"):
        held = reader.read(options_of(reader.stage_input)[name], lists[name])
        if name in held:
            named[name] = held.pop(name)
        implied |= held
    for name in implied.keys() & named.keys():
        if isinstance(points := named[name], Points):  # keep what was assumed of the other file
            named[name] = replace(points, warnings=[*points.warnings, *implied[name].warnings])
    return implied | named


def _sort_out(stage_input: Any, keywords: Mapping[str, Any]) -> tuple[Fields, Fields]:
    """The scalar options, checked, and the others, still unread."""
    declared = options_of(stage_input)
    known = [*declared, *FILE_OPTIONS]
    if unknown := [name for name in keywords if name not in known]:
        raise invalid([unknown_name(name, known, in_query=False) for name in unknown])
    given = {name: keywords[name] for name in declared if keywords.get(name) is not None}
    lists = {name: value for name, value in given.items() if declared[name].structure}
    scalars = {name: plain(value) for name, value in given.items() if name not in lists}
    checked = validate(scalars_of(stage_input), scalars, in_query=False)
    return {name: checked[name] for name in scalars}, lists


def _has_columns(name: str, value: Any) -> bool:
    """Whether the value of this option is read by the file options."""
    if name in ("points", "arrivals", "moves", "costs") and is_frame(value):
        return not is_bare(value)
    return is_file(value) and name not in ("matching", "graph")


def _require_columns(keywords: Mapping[str, Any], lists: Fields) -> None:
    asked = [name for name in FILE_OPTIONS if keywords.get(name) is not None]
    if asked and not any(_has_columns(name, value) for name, value in lists.items()):
        message = (
            f"`{asked[0]}` is for files and frames of points, and there is none. Leave it out; "
            "in a list, give each point its fields."
        )
        raise refuse("invalid_request", f"/{asked[0]}", message)


def _shared_options(stage_input: Any, keywords: Mapping[str, Any], lists: Fields) -> Sequence[str]:
    if any(_has_columns(name, lists.get(name)) for name in ("points", "arrivals")):
        return FILE_OPTIONS
    inherited = [name for name in FILE_OPTIONS if keywords.get(name) is None]
    return () if stage_input is Stage1Input else inherited


def _by_meaning(lists: Fields, metric: Metric | None) -> Fields:
    """The first argument may be what `metric` names, or a graph whose nodes are the points."""
    points = lists.get("points")
    if metric in OWN_COSTS and metric not in lists and points is not None and not is_file(points):
        return {metric if name == "points" else name: value for name, value in lists.items()}
    if is_graph(points) and "graph" not in lists:
        return lists | {"graph": points}
    if points is None and is_graph(lists.get("graph")):
        return lists | {"points": lists["graph"]}
    return lists
