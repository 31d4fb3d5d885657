"""The options as keywords.

A type checker cannot follow the declarations in `planning.inputs`, so their names stand here
again, and a test holds the two together. Nothing reads these classes at run time.
"""

import inspect
import textwrap
from collections.abc import Callable, Iterable
from dataclasses import fields
from os import PathLike
from typing import Any, TypedDict, TypeVar

from steadymatch.formats.shared.options import FileOptions
from steadymatch.planning import inputs
from steadymatch.planning.options import options_of

F = TypeVar("F", bound=Callable[..., Any])

# A list, an array, a frame or a path. No one type covers frames unless their libraries are there.
Data = Any
PairList = Iterable[Any]
Column = str | int | None


class FileKeywords(TypedDict, total=False):
    id_column: Column
    x_column: Column
    y_column: Column
    z_column: Column
    lat_column: Column
    lon_column: Column
    time_column: Column
    place_column: Column
    node_column: Column
    side_column: Column
    group_column: Column
    earliest_column: Column
    latest_column: Column
    unpaired_cost_column: Column
    name_column: Column
    from_column: Column
    to_column: Column
    cost_column: Column
    encoding: str | None
    delimiter: str | None
    decimal: str | None
    date_order: str | None
    timezone: str | None
    header: str | int | None
    sheet: str | int | None


class _BothStages(FileKeywords, total=False):
    pinned: PairList | None
    forbidden: PairList | None
    allow_unpaired: bool
    skip_invalid: bool
    costs: Data
    table: Data
    time_limit: float | None
    include_matching: bool


class MatchKeywords(_BothStages, total=False):
    k: int | None
    strategy: inputs.StrategyChoice
    metric: inputs.Metric | None
    matching: PairList | str | PathLike[str] | None
    matrix: Data
    graph: Data
    symmetrize: inputs.Symmetrize
    max_cost: float | None
    unpaired_cost: float | None
    partial: bool | None
    weight: str


class _Stage2(_BothStages, total=False):
    departures: Iterable[Any] | None
    moves: Data
    matrix_rows: Data
    matrix_columns: Data
    reply: inputs.Reply
    max_recourse: int | None
    change_cost: float | None
    max_ratio: float | None
    frontier: bool
    include_optimum: bool


class ReplyKeywords(_Stage2, total=False):
    commit: bool


class ChangeKeywords(_Stage2, total=False):
    unpin: PairList | None
    allow: PairList | None
    dry_run: bool


def takes_options(stage_input: type, but: str = "") -> Callable[[F], F]:
    """Spell out a function's `**options` in its signature and docstring, for `help`."""

    def spell_out(function: F) -> F:
        signature = inspect.signature(function)
        *named, _ = signature.parameters.values()
        declared = [(o.name, o.default, o.help) for o in options_of(stage_input).values()]
        declared += [(o.name, None, o.metadata["help"]) for o in fields(FileOptions)]
        lines = [inspect.getdoc(function) or "", "", "Args:"]
        for name, default, about in declared:
            if name == but:
                continue
            lines += textwrap.wrap(
                f"{name}: {about}", 88, initial_indent=" " * 4, subsequent_indent=" " * 8
            )
            if name not in signature.parameters:
                shown = default if isinstance(default, str | bool) else None
                named.append(inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=shown))
        function.__doc__ = "\n".join(lines)
        function.__signature__ = signature.replace(parameters=named)  # type: ignore[attr-defined]
        return function

    return spell_out
