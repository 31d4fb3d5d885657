"""From a request's body and query string to planning's input."""

import dataclasses
from collections.abc import Collection, Sequence
from operator import attrgetter
from typing import Any, Generic, NamedTuple, TypeVar

import msgspec

from steadymatch.core.stop import Stop
from steadymatch.formats.files import read_file
from steadymatch.formats.json.request import read_fields, read_structure
from steadymatch.formats.json.text import decode_loosely, syntax_errors
from steadymatch.formats.scalars import Options, invalid, unknown_name, validate
from steadymatch.formats.shared.options import JSON, FileOptions
from steadymatch.planning.inputs import Limits, Metric, Stage1Input, Stage2Input
from steadymatch.planning.options import options_of
from steadymatch.planning.problems import Fault, refuse

from ..settings import Settings
from .options import Stage1Options, Stage2Options

Input = TypeVar("Input", Stage1Input, Stage2Input)
Values = dict[str, Any]  # by name
Query = Sequence[tuple[str, str]]

FILE_OPTIONS = [field.name for field in dataclasses.fields(FileOptions)]
MAX_OPTION_BYTES = 4096
_limit_settings = attrgetter(*(f"max_{limit.name}" for limit in dataclasses.fields(Limits)))


class Upload(NamedTuple):
    data: bytes
    kind: str  # one of media.READABLE
    content_type: str  # the whole header, which may name a charset
    query: Query


def limits_of(settings: Settings) -> Limits:
    """The limit `name` is the setting `max_name`."""
    return Limits(*_limit_settings(settings))


def read_query(model: type[Options], query: Query, others: Collection[str] = ()) -> dict[str, Any]:
    """The options in a query string, which may also hold the names in `others`."""
    known, seen = {*model.model_fields, *others}, set()
    for name, _ in query:
        if name not in known:
            raise invalid([unknown_name(name, known, in_query=True)])
        if name in seen:
            raise invalid([Fault(f"?{name}", f"`{name}` is given twice; give it once.")])
        seen.add(name)
    return validate(model, {n: value for n, value in query if n not in others}, in_query=True)


def file_options(query: Query) -> FileOptions:
    return FileOptions(**{name: value for name, value in query if name in FILE_OPTIONS})


def _field_names(stage_input: type, model: type[Options]) -> list[str]:
    lists = (option.name for option in options_of(stage_input).values() if option.structure)
    return [*lists, *model.model_fields]


class Body(Generic[Input]):
    """The scalar `options` are read at once. The long lists wait until the time limit is known."""

    def __init__(
        self,
        upload: Upload,
        stage_input: type[Input],
        model: type[Options],
        settings: Settings,
        stop: Stop,
    ) -> None:
        self._upload, self._limits, self._stop = upload, limits_of(settings), stop
        self._input: type[Input] = stage_input
        self._declared = options_of(stage_input)
        self._lists: dict[str, msgspec.Raw] = {}
        if upload.kind != JSON:
            self.options = read_query(model, upload.query, FILE_OPTIONS)
            return
        if upload.query:
            message = "With a JSON body the query string is not read; move its options to the body."
            raise refuse("invalid_request", f"?{upload.query[0][0][:60]}", message)
        scalar_names, scalars = model.model_fields, {}
        for name, text in read_fields(upload.data, _field_names(stage_input, model), stop).items():
            if name not in scalar_names:
                self._lists[name] = text
            elif len(text) > MAX_OPTION_BYTES:
                message = f"`{name}` is far too long; send a single short value."
                raise refuse("invalid_request", f"/{name}", message)
            else:
                with syntax_errors():
                    scalars[name] = decode_loosely(text)
        self.options = validate(model, scalars, in_query=False)

    def read(self, session_metric: Metric | None = None) -> Input:
        """In stage 2, the session's metric tells what a file holds."""
        values = {name: value for name, value in self.options.items() if name in self._declared}
        if self._upload.kind != JSON:
            values |= self._file(session_metric)
        weight = self.options.get("weight", "weight")
        for name, text in self._lists.items():
            option = self._declared[name]
            values[name] = read_structure(option, text, self._limits, self._stop, weight)
        return self._input(**values)

    def _file(self, session_metric: Metric | None) -> dict[str, Any]:
        data, content_type = self._upload.data, self._upload.content_type
        options = file_options(self._upload.query)
        metric = self.options.get("metric", session_metric)
        return read_file(self._input, data, content_type, options, metric, self._limits, self._stop)


class Stage1Body(Body[Stage1Input]):
    def __init__(self, upload: Upload, settings: Settings, stop: Stop) -> None:
        super().__init__(upload, Stage1Input, Stage1Options, settings, stop)


class Stage2Body(Body[Stage2Input]):
    def __init__(self, upload: Upload, settings: Settings, stop: Stop) -> None:
        super().__init__(upload, Stage2Input, Stage2Options, settings, stop)
