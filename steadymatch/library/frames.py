"""pandas and polars frames, and numpy's record arrays. Neither library is ever imported."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from steadymatch.formats.shared.options import FileOptions
from steadymatch.library.values import as_list, is_from, is_list
from steadymatch.planning.problems import quote, refuse

# A file's columns count only if an option names them. A frame's also count under these names.
_OWN_NAMES = ("side", "group", "earliest", "latest", "unpaired_cost")
_INDEX = "index"
_ID_TYPES = ("integer", "string", "mixed-integer", "categorical")  # in pandas' words


class Frame(NamedTuple):
    names: list[str]
    column: Callable[[int], list[Any]]
    id_column: str | None = None  # the one that a pandas index became, if it can name the rows


def is_frame(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.dtype.names is not None
    return is_from(value, "pandas", "DataFrame") or is_from(value, "polars", "DataFrame")


def is_bare(value: Any) -> bool:
    """Whether this is a series, or a pandas frame whose columns have numbers for names."""
    if is_from(value, "pandas", "DataFrame"):
        return not _is_labelled(value.columns) and len(value.columns) > 0
    return is_from(value, "pandas", "Series") or is_from(value, "polars", "Series")


def row_labels(value: Any) -> list[Any] | None:
    """A pandas index, if it says more than the positions do and names each row once."""
    if not is_from(value, "pandas", "DataFrame", "Series") or not _is_labelled(value.index):
        return None
    usable = value.index.is_unique and value.index.inferred_type in _ID_TYPES
    return as_list(value.index) if usable else None


def columns_of(frame: Any) -> Frame:
    """A pandas index that says more than the positions do comes first, as a column."""
    if isinstance(frame, np.ndarray):
        names = list(frame.dtype.names or ())
        return Frame(names, lambda at: as_list(frame[names[at]]))
    names = list(map(str, frame.columns))
    if is_from(frame, "polars", "DataFrame"):
        return Frame(names, lambda at: as_list(frame.to_series(at)))
    index = frame.index
    levels = range(index.nlevels if _is_labelled(index) else 0)
    unnamed = "time" if index.dtype.kind == "M" else _INDEX
    extra = [unnamed if index.names[level] is None else str(index.names[level]) for level in levels]
    extra = [f"{name} (index)" if name in names else name for name in extra]

    def column(at: int) -> list[Any]:
        if at < len(extra):
            return as_list(index.get_level_values(at))
        return as_list(frame.iloc[:, at - len(extra)])

    names_rows = row_labels(frame) is not None and "id" not in map(str.lower, names)
    return Frame(extra + names, column, extra[0] if names_rows else None)


def with_window_ends(frame: Frame) -> Frame:
    """A column `window` of pairs, as in a list of points, gives `earliest` and `latest`."""
    if "window" not in frame.names or {"earliest", "latest"} & set(frame.names):
        return frame
    cells, count = frame.column(frame.names.index("window")), len(frame.names)
    if not any(map(is_list, cells)):
        return frame
    windows = [as_list(cell) if is_list(cell) else [cell, cell] for cell in cells]
    for window in (window for window in windows if len(window) != 2):
        raise refuse("invalid_request", "window", f"{quote(window)} is not [earliest, latest].")

    def column(at: int) -> list[Any]:
        return frame.column(at) if at < count else [window[at - count] for window in windows]

    return frame._replace(names=[*frame.names, "earliest", "latest"], column=column)


def options_for(frame: Frame, options: FileOptions) -> FileOptions:
    """With the columns that the frame names itself, where no option says otherwise."""
    found = {f"{name}_column": name for name in _OWN_NAMES if name in frame.names}
    if frame.id_column is not None:
        found["id_column"] = frame.id_column
    return replace(options, **{o: name for o, name in found.items() if not getattr(options, o)})


def labelled_costs(frame: Any, path: str) -> tuple[list[Any], list[Any], Any]:
    """The ids of the rows and of the columns, and the costs. A missing value is no pair."""
    if isinstance(frame, np.ndarray):
        raise refuse("invalid_request", path, "A record array holds no costs; use a plain one.")
    if is_from(frame, "polars", "DataFrame"):
        rows, frame = as_list(frame.to_series(0)), frame[:, 1:]
    else:
        if _has_labels_in_first_column(frame, path):
            frame = frame.set_index(frame.columns[0])
        rows = as_list(frame.index)
        frame = frame.astype(object).where(frame.notna(), np.nan) if _has_objects(frame) else frame
    try:
        costs = np.array(frame.to_numpy(), np.float64)
    except (TypeError, ValueError) as error:
        message = f"Not all costs are numbers ({error}); keep only the ids and the costs."
        raise refuse("invalid_request", path, message) from None
    costs[np.isnan(costs)] = np.inf
    return rows, as_list(frame.columns), costs


def pairs_in(frame: Frame, path: str) -> list[tuple[Any, Any]]:
    """The columns a and b, or else the only two."""
    if "a" in frame.names and "b" in frame.names:
        ends = [frame.names.index("a"), frame.names.index("b")]
    else:
        ends = [at for at, name in enumerate(frame.names) if name != _INDEX]
    if len(ends) != 2:
        raise refuse("invalid_request", path, "A frame of pairs needs the columns a and b.")
    return list(zip(*map(frame.column, ends), strict=True))


def _has_labels_in_first_column(frame: Any, path: str) -> bool:
    if _is_labelled(frame.index) or not len(frame.columns):
        return False
    name, first = frame.columns[0], frame.iloc[:, 0]
    if first.dtype.kind in "iu" and isinstance(name, str) and first.is_unique:
        message = (
            f"The column {quote(name)} could hold ids or costs. If ids, pass "
            f"frame.set_index({quote(name)}); if costs, pass frame.rename_axis('row')."
        )
        raise refuse("invalid_request", path, message)
    return first.dtype.kind not in "iuf"


def _has_objects(frame: Any) -> bool:
    return not all(isinstance(dtype, np.dtype) and dtype.kind != "O" for dtype in frame.dtypes)


def _is_labelled(index: Any) -> bool:
    return any(name is not None for name in index.names) or not _counts_from_zero(index)


def _counts_from_zero(labels: Any) -> bool:
    whole = labels.dtype.kind in "iu" or not len(labels)
    return whole and np.array_equal(labels, np.arange(len(labels)))
