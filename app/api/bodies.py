"""From a request's body and query string to planning's input."""

import dataclasses
from collections.abc import Callable, Collection, Sequence
from functools import cache
from typing import Any, Generic, NamedTuple, TypeVar

import msgspec

from steadymatch.core.stop import Stop
from steadymatch.formats import files
from steadymatch.formats.json.graph import read_graph
from steadymatch.formats.json.lists import read_ids, read_matrix, read_pairs
from steadymatch.formats.json.points import read_points
from steadymatch.formats.json.text import ABSENT, decode_loosely, decode_outline, syntax_errors
from steadymatch.formats.shared.options import CSV, JSON
from steadymatch.planning.inputs import IdPair, Limits, Points, Stage1Input, Stage2Input
from steadymatch.planning.problems import Fault, refuse

from ..settings import Settings
from .options import (
    AnyOptions,
    Stage1Options,
    Stage2Options,
    invalid,
    unknown_name,
    validate,
)
from .schemas import Stage1Request, Stage2Request

T = TypeVar("T")
Query = Sequence[tuple[str, str]]

FILE_OPTIONS = [field.name for field in dataclasses.fields(files.FileOptions)]
MAX_OPTION_BYTES = 4096
_UNKNOWN_FIELD = "Object contains unknown field `"


class Upload(NamedTuple):
    data: bytes
    kind: str  # one of media.READABLE
    content_type: str  # the whole header, which may name a charset
    query: Query


def limits_of(settings: Settings) -> Limits:
    return Limits(settings.max_line_points, settings.max_coordinate_points, settings.max_locations)


def read_query(model: type[AnyOptions], query: Query, others: Collection[str] = ()) -> AnyOptions:
    """The options in a query string, which may also hold the names in `others`."""
    known, seen = {*model.model_fields, *others}, set()
    for name, _ in query:
        if name not in known:
            raise invalid([unknown_name(name, known, in_query=True)])
        if name in seen:
            raise invalid([Fault(f"?{name}", f"`{name}` is given twice; give it once.")])
        seen.add(name)
    return validate(model, {n: value for n, value in query if n not in others}, in_query=True)


class Body(Generic[AnyOptions]):
    """The options are read at once. The long lists wait until the time limit is known."""

    def __init__(
        self, upload: Upload, model: type[AnyOptions], whole: type, settings: Settings, stop: Stop
    ) -> None:
        self._upload, self._settings, self._stop = upload, settings, stop
        self._lists: dict[str, msgspec.Raw] = {}
        if upload.kind != JSON:
            self.options = read_query(model, upload.query, FILE_OPTIONS)
            return
        if upload.query:
            message = "With a JSON body the query string is not read; move its options to the body."
            raise refuse("invalid_request", f"?{upload.query[0][0][:60]}", message)
        with syntax_errors():
            fields, scalars = _fields(upload.data, whole, stop), {}
            for name, text in fields.items():
                if name not in model.model_fields:
                    self._lists[name] = text
                elif len(text) > MAX_OPTION_BYTES:
                    message = f"`{name}` is far too long; send a single short value."
                    raise refuse("invalid_request", f"/{name}", message)
                else:
                    scalars[name] = decode_loosely(text)
        self.options = validate(model, scalars, in_query=False)

    def _list(
        self, name: str, read: Callable[[msgspec.Raw, str, Any, Stop], T], limit: Any
    ) -> T | None:
        if name not in self._lists:
            return None
        with syntax_errors():
            return read(self._lists[name], f"/{name}", limit, self._stop)

    def _pairs(self, name: str) -> list[IdPair] | None:
        return self._list(name, read_pairs, self._settings.max_pairs)

    def _points(self, name: str) -> Points | None:
        if self._upload.kind == JSON:
            return self._list(name, read_points, limits_of(self._settings))
        data, content_type = self._upload.data, self._upload.content_type
        most = self._settings.max_line_points, self._settings.max_coordinate_points
        return files.read_points(data, content_type, self._file_options(), *most, stop=self._stop)

    def _file_options(self) -> files.FileOptions:
        given = {name: value for name, value in self._upload.query if name in FILE_OPTIONS}
        return files.FileOptions(**given)


class Stage1Body(Body[Stage1Options]):
    def __init__(self, upload: Upload, settings: Settings, stop: Stop) -> None:
        super().__init__(upload, Stage1Options, Stage1Request, settings, stop)

    def read(self) -> Stage1Input:
        options, settings, graph = self.options, self._settings, None
        points: Points | None
        if self._upload.kind == CSV and options.metric == "matrix":
            data, file_options = self._upload.data, self._file_options()
            points, table = files.read_matrix(
                data, file_options, settings.max_locations, stop=self._stop
            )
            matrix: Any = table
        else:
            points = self._points("points")
            matrix = self._list("matrix", read_matrix, settings.max_locations)
        if text := self._lists.get("graph"):
            with syntax_errors():
                graph = read_graph(text, options.weight, settings.max_graph_edges, self._stop)
        return Stage1Input(
            points=points,
            k=options.k,
            strategy=options.strategy,
            metric=options.metric,
            matching=self._pairs("matching"),
            matrix=matrix,
            graph=graph,
            symmetrize=options.symmetrize,
            pinned=self._pairs("pinned") or (),
            forbidden=self._pairs("forbidden") or (),
            allow_unpaired=options.allow_unpaired,
            skip_invalid=options.skip_invalid,
        )


class Stage2Body(Body[Stage2Options]):
    def __init__(self, upload: Upload, settings: Settings, stop: Stop) -> None:
        super().__init__(upload, Stage2Options, Stage2Request, settings, stop)

    def read(self) -> Stage2Input:
        options, settings = self.options, self._settings
        return Stage2Input(
            arrivals=self._points("arrivals") or Points(),
            departures=self._list("departures", read_ids, 2 * settings.max_pairs) or (),
            matrix_rows=self._list("matrix_rows", read_matrix, settings.max_locations),
            reply=options.reply,
            max_recourse=options.max_recourse,
            frontier=options.frontier,
            pinned=self._pairs("pinned") or (),
            forbidden=self._pairs("forbidden") or (),
            commit=options.commit,
            allow_unpaired=options.allow_unpaired,
            skip_invalid=options.skip_invalid,
        )


@cache
def _outline_decoder(whole: Any) -> "msgspec.json.Decoder[Any]":
    fields = [(name, msgspec.Raw, ABSENT) for name in whole.model_fields]
    return msgspec.json.Decoder(msgspec.defstruct("Body", fields, forbid_unknown_fields=True))


def _fields(data: bytes, whole: Any, stop: Stop) -> dict[str, msgspec.Raw]:
    """The text of each top-level field. A null counts as absent."""
    try:
        outline = decode_outline(data, _outline_decoder(whole), stop)
    except msgspec.ValidationError as error:
        # The decoder stopped at this fault. Broken syntax further on is the more basic one.
        decode_outline(data, msgspec.json.Decoder(msgspec.Raw), stop)
        if str(error).startswith(_UNKNOWN_FIELD):
            name = str(error)[len(_UNKNOWN_FIELD) : -1]
            raise invalid([unknown_name(name, whole.model_fields, in_query=False)]) from None
        message = (
            'The body must be a JSON object; send its fields by name, as in {"points": [...]}.'
        )
        raise refuse("invalid_request", "", message) from None
    return {name: text for name, text in msgspec.structs.asdict(outline).items() if text != ABSENT}
