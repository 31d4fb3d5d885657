"""The two stages, solved in this process."""

from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Unpack

import msgspec

from steadymatch.formats.json.writer import outcome_json
from steadymatch.formats.shared.options import JSON, SVG
from steadymatch.formats.stored import codec
from steadymatch.formats.stored.record import Record, Unreadable
from steadymatch.library import disk
from steadymatch.library.keywords import Data, MatchKeywords, ReplyKeywords, takes_options
from steadymatch.library.requests import Reading, file_options, read_request, reading_of
from steadymatch.library.results import ReplyResult, Result
from steadymatch.library.running import Runner, run
from steadymatch.library.values import LIMITS
from steadymatch.planning import session as planning
from steadymatch.planning.ids import unpack
from steadymatch.planning.inputs import Id, Stage1Input, Stage2Input
from steadymatch.planning.problems import Problem
from steadymatch.planning.results import Outcome, Pairs
from steadymatch.planning.stage1 import stage1
from steadymatch.planning.stage2 import Proposal, reply_to

_NEVER = 253_402_300_799  # when a saved session expires: the last second of the year 9999


@takes_options(Stage1Input)
def match(points: Data = None, **options: Unpack[MatchKeywords]) -> "Session":
    """Pair the points at low cost, in a way that is cheap to repair when they change.

    `points` is a list, an array, a pandas or polars frame, a networkx graph or a path. With `k=0`
    the pairs are the cheapest of all. Input that cannot be used raises `steadymatch.Problem`.
    """
    request = read_request(Stage1Input, {"points": points, **options})
    return solve(request, reading_of(options, request))


def load(path: disk.PathName) -> "Session":
    """A session that `save` wrote. The file holds data only, never code."""
    file = disk.read_file(path)
    with disk.blaming(file.name):
        return _restore(file.data)


def solve(request: Stage1Input, reading: Reading, runner: Runner = run) -> "Session":
    """`match`, for a request that has been read."""
    solved = runner(partial(stage1, request, limits=LIMITS), request.time_limit)
    return Session(solved, reading, request.include_matching)


def answer(session: "Session", request: Stage2Input, runner: Runner = run) -> "Reply":
    """`Session.reply`, for a request that has been read."""
    found = runner(partial(reply_to, session._session, request, limits=LIMITS), request.time_limit)
    reply = Reply(found, session._reading, request.include_matching)
    if request.commit:
        reply.commit()
    return reply


class _Solved(Result):
    """The long list of pairs stays in arrays until somebody asks for it."""

    def __init__(self, outcome: Outcome, include_matching: bool) -> None:
        super().__init__(msgspec.json.decode(outcome_json(outcome, include_matching=False)))
        self.outcome, self._include_matching = outcome, include_matching

    def to_dict(self) -> dict[str, Any]:
        fields: dict[str, Any] = msgspec.json.decode(self._bytes(JSON))
        return fields

    def write(self, path: disk.PathName) -> None:
        """Write the result as .json, .csv, .geojson, .svg or .xlsx, as the name's ending says."""
        disk.write_file(path, self._bytes(disk.media_type_of(Path(path))))

    def _repr_svg_(self) -> str | None:
        """A notebook shows this, or the plain repr of points that have no place."""
        try:
            return self._bytes(SVG).decode()
        except Problem:
            return None

    def _bytes(self, media_type: str) -> bytes:
        return disk.outcome_bytes(self.outcome, media_type, self._include_matching)

    def _columns(self) -> tuple[list[Id], list[Id], list[float]]:
        ids, (a, b, cost) = self.outcome.point_table.ids, self.outcome.matching
        return ids[a].tolist(), ids[b].tolist(), cost.tolist()

    def _pair_count(self) -> int:
        return len(self.outcome.matching.a)


class Session(_Solved):
    """Points and their pairs. A session never changes, so it can be asked about many scenarios."""

    def __init__(
        self, session: planning.Session, reading: Reading, include_matching: bool = True
    ) -> None:
        super().__init__(session.outcome(), include_matching)
        self._session, self._reading = session, reading

    @takes_options(Stage2Input)
    def reply(self, arrivals: Data = None, **options: Unpack[ReplyKeywords]) -> "Reply":
        """Take in arrivals, departures and other changes while breaking few of the pairs.

        The session stays as it is: go on from `reply.commit()`. A file or a frame is read with
        the file options of `match`, unless others are given.
        """
        keywords = {"arrivals": arrivals, **options}
        return answer(self, read_request(Stage2Input, keywords, self._reading, self.metric))

    def save(self, path: disk.PathName) -> None:
        """Write the whole session to a file, for `steadymatch.load`."""
        disk.write_file(path, self._stored())

    load = staticmethod(load)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (bytes(self._stored()),)

    def _stored(self) -> bytearray:
        header, arrays = self._session.to_record()
        if files := {name: text for name, text in vars(self._reading.files).items() if text}:
            header = header | {"file_options": files}
        return codec.encode(Record(header, arrays, _NEVER))


class Reply(_Solved, ReplyResult):
    """A session's pairs after a change."""

    def __init__(self, found: Proposal, reading: Reading, include_matching: bool) -> None:
        super().__init__(found.outcome, include_matching)
        self._found, self._reading = found, reading

    def commit(self) -> Session:
        """The session that has these pairs, from which to go on. The earlier one stays."""
        return self._committed

    def save(self, path: disk.PathName) -> None:
        """Write the session that `commit` gives to a file, for `steadymatch.load`."""
        self.commit().save(path)

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds the committed session, in place of the work that leads to it."""
        outcome = replace(self.outcome, list_pairs=partial(Pairs, *self.outcome.matching))
        return vars(self) | {"outcome": outcome, "_committed": self.commit(), "_found": None}

    @cached_property
    def _committed(self) -> Session:
        return Session(run(self._found.commit, None), self._reading, self._include_matching)


def _restore(data: bytes) -> Session:
    try:
        record = codec.decode(data)
    except Unreadable as error:
        message = f"The session cannot be read: {error}. Load a file that `save` wrote."
        raise Problem("session_unreadable", message) from None
    files = file_options(record.header.get("file_options", {}))
    nodes = unpack(record.arrays["nodes"]).tolist() if "nodes" in record.arrays else ()
    return Session(
        planning.Session.from_record(record.header, record.arrays), Reading(files, nodes)
    )
