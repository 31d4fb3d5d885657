"""The columns that give points a name, a side, a group, a window or a price."""

from typing import Any

import numpy as np

from steadymatch.core.arrays import FloatArray
from steadymatch.formats.csv.cells import Cells
from steadymatch.formats.csv.columns import Roles, asked_columns
from steadymatch.formats.csv.ids import label_of
from steadymatch.formats.csv.names import named_columns, words
from steadymatch.formats.csv.numbers import Numbers, is_number
from steadymatch.formats.csv.time_column import read_times
from steadymatch.formats.shared.options import FileOptions
from steadymatch.formats.shared.refusals import MAX_ID_LENGTH, polled
from steadymatch.planning.traits import Labels, Traits, WindowForm, blank

TRAIT_ROLES = ("name", "side", "group", "earliest", "latest", "unpaired_cost")
_NAME_WORDS = (["name"], ["naam"], ["nom"], ["nombre"], ["nome"])


def asked_traits(names: list[str], options: FileOptions) -> Roles:
    asked = asked_columns(options)
    found = {role: named_columns(role, asked[role], names) for role in TRAIT_ROLES if role in asked}
    return {role: columns for role, columns in found.items() if columns}


def find_traits(names: list[str], options: FileOptions) -> Roles:
    """Only the name is found by itself: in `name`, or else in the one column like stop_name."""
    roles = asked_traits(names, options)
    if not options.name_column:
        found = [at for at, name in enumerate(names) if words(name) in _NAME_WORDS]
        found = found or [at for at, name in enumerate(names) if words(name)[-1:] in _NAME_WORDS]
        if len(found) == 1:
            roles["name"] = found
    return roles


def read_traits(cells: Cells, roles: Roles, options: FileOptions, numbers: Numbers) -> Traits:
    """This settles `numbers`, so read any others first."""
    arrays: dict[str, Any] = {}
    if "name" in roles:
        names = [name[:MAX_ID_LENGTH] or None for name in cells.texts(roles["name"])]
        arrays["name"] = np.array(names, object) if any(names) else None
    for role in "side", "group":
        if role in roles:
            arrays[role] = _labels(cells, role, roles[role][0])
    if "unpaired_cost" in roles:
        [column], prices = roles["unpaired_cost"], np.zeros(cells.count)
        empty = cells.take_empty(column)
        cells.read_numbers(column, prices, numbers)
        prices[empty] = np.nan
        arrays["unpaired_cost"] = None if empty.all() else prices
    window, form = _window(cells, roles, options, numbers)
    numbers.settle()
    return Traits(**arrays, window=window, window_form=form)


def _labels(cells: Cells, role: str, column: int) -> Labels:
    labels = blank(role, cells.count)
    for at, label in polled(map(label_of, cells.column(column)), cells.stop):
        if label == "":
            cells.fault(column, at, f"The {role} is empty; every point needs one, so fill it in.")
        elif len(str(label)) > MAX_ID_LENGTH:
            message = f"The {role} is longer than {MAX_ID_LENGTH} characters; shorten it."
            cells.fault(column, at, message)
        else:
            labels[at] = label
    return labels


def _window(
    cells: Cells, roles: Roles, options: FileOptions, numbers: Numbers
) -> tuple[FloatArray | None, WindowForm | None]:
    """An empty cell is an open end. The two columns settle each other's order of dates."""
    ends = [roles.get(role, []) for role in ("earliest", "latest")]
    if not any(ends):
        return None, None
    texts = [text for end in ends for text in (cells.texts(end) if end else [""] * cells.count)]
    given = [at for at, text in enumerate(texts) if text]
    if not given:
        return None, None

    def on_fault(entry: int, message: str) -> None:
        end, position = divmod(given[entry], cells.count)
        cells.fault(ends[end][-1], position, message)

    window = np.zeros((2, cells.count))
    form: WindowForm | None = "number"
    if 2 * sum(is_number(texts[at]) for at in given[:100]) > len(given[:100]):
        for columns, out in zip(ends, window, strict=True):
            if columns:
                cells.take_empty(columns[-1])
                cells.read_numbers(columns[-1], out, numbers)
    else:
        seconds = np.zeros(len(given))
        form = read_times([texts[at] for at in given], seconds, on_fault, options, cells.stop)
        window.ravel()[given] = seconds
    is_open = np.array([not text for text in texts]).reshape(2, -1)
    window[0, is_open[0]], window[1, is_open[1]] = -np.inf, np.inf
    window[:, is_open.all(axis=0)] = np.nan
    return window.T, form
