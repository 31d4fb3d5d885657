"""The fields of a point in JSON beside its id and place. A ValueError's message is for users."""

import math
from collections.abc import Sequence
from typing import Annotated, Any, NamedTuple

import msgspec
import numpy as np

from steadymatch.formats.shared.refusals import MAX_ID_LENGTH
from steadymatch.formats.shared.times import parse_time
from steadymatch.planning.problems import quote
from steadymatch.planning.traits import ABSENT, WINDOW_WORDS, Traits, WindowForm, blank

_Text = Annotated[str, msgspec.Meta(max_length=MAX_ID_LENGTH)]
_Label = Annotated[int, msgspec.Meta(ge=-(2**63), le=2**63 - 1)] | _Text

# What a decoder can vouch for. Anything else is read by `read_trait`.
PLAIN_TYPES: dict[str, Any] = {
    "side": _Label,
    "group": _Label,
    "window": tuple[float, float],
    "unpaired_cost": float,
    "name": _Text,
}


class TimedWindow(NamedTuple):
    earliest: float
    latest: float
    form: WindowForm | None  # None if both ends are open


def read_trait(trait: str, value: Any) -> Any:
    if value is None:
        return None
    if trait == "window":
        return _window(value)
    if trait == "name" and type(value) in (int, float):
        value = str(value)
    try:
        return msgspec.convert(value, PLAIN_TYPES[trait])
    except msgspec.ValidationError:
        wanted = f"a string of at most {MAX_ID_LENGTH} characters, or an integer"
        wanted = "a number, without quotes" if trait == "unpaired_cost" else wanted
        raise ValueError(f"{quote(value)} cannot be a point's `{trait}`; send {wanted}.") from None


def _window(value: object) -> TimedWindow:
    if not (isinstance(value, list) and len(value) == 2):
        raise ValueError(f"{quote(value)} is not a window; send [earliest, latest].")
    ends, forms = [-math.inf, math.inf], set[Any]()
    for at, end in enumerate(value):
        if isinstance(end, str):
            form, ends[at] = parse_time(end)
            forms.add(form)
        elif type(end) in (int, float) and abs(end) < 1e300:
            ends[at] = float(end)
            forms.add("number")
        elif end is not None:
            raise ValueError(f"{quote(end)} cannot end a window; send a number, a time or null.")
    if len(forms) > 1:
        raise ValueError(f"The ends of the window {quote(value)} differ in kind; use one.")
    return TimedWindow(ends[0], ends[1], forms.pop() if forms else None)


class TraitColumns:
    """Collects the traits of a list of points."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._arrays: dict[str, Any] = {}
        self._window_forms: dict[int, WindowForm] = {}

    def add(self, trait: str, positions: Sequence[int], entries: Sequence[Any]) -> None:
        if entries.count(None) == len(entries):
            return
        if trait == "window":
            for position, window in zip(positions, entries, strict=True):
                form: Any = getattr(window, "form", "number")
                if window and form:
                    self._window_forms[position] = form
            entries = [window[:2] if window else ABSENT[trait] for window in entries]
        if trait not in self._arrays:
            self._arrays[trait] = blank(trait, self._count)
        array = self._arrays[trait]
        array[np.asarray(positions)] = np.array(entries, array.dtype)

    def finish(self) -> tuple[Traits, dict[int, str]]:
        """The traits, and a complaint for each window that is not of the first one's kind."""
        forms = self._window_forms
        first = forms[min(forms)] if forms else None
        complaints = {
            position: f"This window has {WINDOW_WORDS[form]}, but the first has "
            f"{WINDOW_WORDS[first]}; use one kind."
            for position, form in forms.items()
            if first and form != first
        }
        return Traits(**self._arrays, window_form=first), complaints
