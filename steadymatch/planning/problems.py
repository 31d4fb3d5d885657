"""Refusals, in the words that a client sees."""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

MAX_FAULTS = 20


class Fault(NamedTuple):
    path: str  # a JSON pointer, or a row and column
    message: str  # the cause and the remedy


class Problem(Exception):
    """A request that cannot be answered. `code` is one of the API's stable codes."""

    def __init__(self, code: str, detail: str, faults: Iterable[Fault] = ()) -> None:
        super().__init__(detail)
        self.code = code
        self.detail = detail
        self.faults = list(islice(faults, MAX_FAULTS))

    @property
    def errors(self) -> list[Fault]:
        """The faults, under the name that they have in a response."""
        return self.faults

    def __reduce__(self) -> tuple[type["Problem"], tuple[str, str, list[Fault]]]:
        return type(self), (self.code, self.detail, self.faults)


def refuse(code: str, path: str, message: str) -> Problem:
    """A problem with a single fault."""
    return Problem(code, message, [Fault(path, message)])


def quote(value: object) -> str:
    """A user's value for a message, cut short so that errors stay small."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def listed(names: Sequence[object], most: int = 20) -> str:
    """Some of a user's names, for a message."""
    text = ", ".join(map(quote, names[:most]))
    return text if len(names) <= most else f"{text} and {len(names) - most:,} more"
