"""What a point may have beside its id and place."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from steadymatch.core.arrays import FloatArray

Labels = NDArray[Any]  # objects: strings and integers, or None
WindowForm = Literal["number", "instant", "clock"]  # times are seconds, as in `Points.values`
WINDOW_WORDS = {"number": "numbers", "instant": "dates", "clock": "clock times"}

# Each trait, and the entry of a point that lacks it.
ABSENT: dict[str, Any] = {
    "side": None,
    "group": None,
    "window": (np.nan, np.nan),
    "unpaired_cost": np.nan,
    "name": None,
}


@dataclass(frozen=True)
class Traits:
    """An array has an entry for each point. It is None if no point has that trait."""

    side: Labels | None = None
    group: Labels | None = None
    window: FloatArray | None = None  # a row of earliest and latest; infinite for an open end
    unpaired_cost: FloatArray | None = None
    name: Labels | None = None
    window_form: WindowForm | None = None

    def given(self) -> dict[str, NDArray[Any]]:
        """The arrays that are not None, by name."""
        return {name: array for name in ABSENT if (array := getattr(self, name)) is not None}

    def take(self, points: Any) -> "Traits":
        taken: dict[str, Any] = {name: array[points] for name, array in self.given().items()}
        return replace(self, **taken) if taken else self

    def in_use(self) -> "Traits":
        """Without the arrays of traits that no point has."""
        if not self.given() and self.window_form is None:
            return self
        used: dict[str, Any] = {name: a for name, a in self.given().items() if has(a).any()}
        return Traits(**used, window_form=self.window_form if "window" in used else None)

    def similar_labels(self) -> Iterator[tuple[str, str, str]]:
        """For sides and for groups, the first two labels that a reader would take for one."""
        for trait, labels in (("side", self.side), ("group", self.group)):
            seen: dict[str, str] = {}
            for label in () if labels is None else map(str, dict.fromkeys(labels.tolist())):
                plain = "".join(normalize("NFKC", label).casefold().split()).rstrip(".,;")
                if (other := seen.setdefault(plain, label)) != label:
                    yield trait, other, label
                    break

    def with_entries(self, count: int, points: Any, new: "Traits") -> "Traits":
        """The traits of `count` points, which may be more than now; `points` get those of `new`."""
        arrays: dict[str, Any] = {}
        old, changed = self.given(), new.given()
        for name in old | changed:
            arrays[name] = array = blank(name, count)
            if name in old:
                array[: len(old[name])] = old[name]
            if name in changed:
                sent = has(changed[name])
                array[points[sent]] = changed[name][sent]
        return Traits(**arrays, window_form=self.window_form or new.window_form)


def blank(trait: str, count: int) -> NDArray[Any]:
    """The array for so many points that all lack a trait."""
    return np.full((count, *np.shape(ABSENT[trait])), ABSENT[trait])


def has(array: NDArray[Any]) -> NDArray[np.bool_]:
    """Which points have the trait that this array holds."""
    if array.dtype == object:
        return np.not_equal(array, None)  # type: ignore[call-overload, no-any-return]
    present: NDArray[np.bool_] = ~np.isnan(array if array.ndim == 1 else array[:, 0])
    return present
