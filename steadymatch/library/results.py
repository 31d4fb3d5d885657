"""What a result shows, whether it was solved here or by a server: the fields of its response."""

from collections.abc import Callable, Mapping
from functools import cached_property
from importlib import import_module
from importlib.util import find_spec
from typing import Any, Literal, NamedTuple

from steadymatch.formats.shared.wording import amount, counted
from steadymatch.planning.inputs import Id, IdPair, Metric, Strategy
from steadymatch.planning.problems import Problem
from steadymatch.planning.results import (
    FrontierEntry,
    Guarantee,
    Notice,
    PartialFrontierEntry,
    Skipped,
)


class Pair(NamedTuple):
    """Two points, by id, and what pairing them costs."""

    a: Id
    b: Id
    cost: float


def _record(kind: Any) -> Callable[[Mapping[str, Any]], Any]:
    """A newer server may send more fields than this version knows."""
    return lambda fields: kind(**{name: fields[name] for name in kind._fields if name in fields})


def _list_of(read: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda entries: list(map(read, entries))


def _frontier_entry(fields: Mapping[str, Any]) -> Any:
    return _record(PartialFrontierEntry if "left_out" in fields else FrontierEntry)(fields)


_READERS = {
    "guarantee": _record(Guarantee),
    "warnings": _list_of(_record(Notice)),
    "skipped": _list_of(_record(Skipped)),
    "frontier": _list_of(_frontier_entry),
    "removed": _list_of(_record(Pair)),
    "added": _list_of(_record(Pair)),
    "pinned": _list_of(tuple),
    "forbidden": _list_of(tuple),
}


def _read(name: str, value: Any) -> Any:
    return _READERS[name](value) if name in _READERS and isinstance(value, list | dict) else value


class Response:
    """A JSON object whose fields are attributes."""

    _fields: dict[str, Any]

    def __init__(self, fields: dict[str, Any]) -> None:
        self._take(fields)

    def _take(self, fields: dict[str, Any]) -> None:
        """Show these fields in place of any others."""
        own = {name: value for name, value in vars(self).items() if name.startswith("_")}
        shown = {name: _read(name, value) for name, value in fields.items() if name != "matching"}
        self.__dict__ = shown | own | {"_fields": fields}

    def to_dict(self) -> dict[str, Any]:
        """The response as the service writes it in JSON."""
        return dict(self._fields)

    def __repr__(self) -> str:
        shown = (
            f"{name}=[{len(value):,}]" if isinstance(value, list) else f"{name}={value!r}"
            for name, value in self._fields.items()
        )
        return f"<{type(self).__name__} {' '.join(shown)}>"


class Result(Response):
    """A matching, and what is known of it."""

    strategy: Strategy
    """How the first pairs were chosen."""
    metric: Metric | None
    """What the costs are. None until there has been a point."""
    unpaired: list[Id]
    """The points that have no partner."""
    skipped: list[Skipped]
    """The points that `skip_invalid` left out, each with its `id` and `reason`."""
    cost: float
    """The pairs' costs, plus the `unpaired_cost` of those left out."""
    optimal_cost: float | None
    """The least cost of any matching."""
    ratio: float | None
    """`cost` over `optimal_cost`, where that has a meaning."""
    guarantee: Guarantee | None
    """The proven factors. Where there are none, a warning says why."""
    warnings: list[Notice]
    """Each has a `code` and a `message`."""
    read_as: dict[str, str] | None = None
    """Of a file or a frame: which column gave which field."""

    @cached_property
    def matching(self) -> list[Pair]:
        """Each pair, with its cost."""
        return list(map(Pair, *self._columns()))

    @cached_property
    def pairs(self) -> list[IdPair]:
        """Each pair, as (a, b)."""
        a, b, _ = self._columns()
        return list(zip(a, b, strict=True))

    def to_frame(self, library: Literal["pandas", "polars"] | None = None) -> Any:
        """A row for each pair, with the columns a, b and cost. A reply's also has `status`.

        By default this is a pandas frame, or a polars one if only polars is installed.
        """
        if library is None:
            library = "polars" if find_spec("polars") and not find_spec("pandas") else "pandas"
        if library not in ("pandas", "polars"):
            raise Problem(
                "invalid_request", f"There are no {library} frames; use pandas or polars."
            )
        # A polars column has one type, so there a mix of numbers and strings becomes strings.
        lenient = {"strict": False} if library == "polars" else {}
        return import_module(library).DataFrame(self._frame_columns(), **lenient)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {', '.join(self._facts())}>"

    def _columns(self) -> tuple[list[Id], list[Id], list[float]]:
        if "matching" not in self._fields:
            raise Problem(
                "invalid_request", "The pairs were not asked for; set `include_matching`."
            )
        a, b, cost = ([pair[name] for pair in self._fields["matching"]] for name in Pair._fields)
        return a, b, cost

    def _frame_columns(self) -> dict[str, list[Any]]:
        return dict(zip(Pair._fields, self._columns(), strict=True))

    def _pair_count(self) -> int | None:
        return len(self._fields["matching"]) if "matching" in self._fields else None

    def _facts(self) -> list[str]:
        count = self._pair_count()
        facts = [] if count is None else [counted(count, "pair")]
        if self.unpaired:
            facts.append(f"{len(self.unpaired):,} unpaired")
        facts.append(f"cost {amount(self.cost, None)}")
        if self.ratio is not None:
            facts.append(f"ratio {self.ratio:.4g}")
        if self.warnings:
            facts.append(counted(len(self.warnings), "warning"))
        return facts


class ReplyResult(Result):
    """A matching after a change, and how it differs from the one before."""

    removed: list[Pair]
    """The pairs to take out, with those that lost a point."""
    added: list[Pair]
    """The pairs to put in."""
    recourse: int
    """How many pairs were broken although both points remain."""
    recourse_budget: int | None
    """The most that could be broken."""
    optimal_recourse: int | None
    """How many solving again would break."""
    lower_bound: float
    """No reply within the budget costs less."""
    frontier: list[FrontierEntry | PartialFrontierEntry] | None = None
    """If asked for, the `cost` at each `recourse`; where points may wait, also `left_out`."""

    def _frame_columns(self) -> dict[str, list[Any]]:
        columns = super()._frame_columns()
        new = {point for pair in self.added for point in pair[:2]}
        return columns | {"status": ["added" if a in new else "kept" for a in columns["a"]]}

    def _facts(self) -> list[str]:
        return [f"{self.recourse:,} broken", *super()._facts()]
