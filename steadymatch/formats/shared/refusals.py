"""The ways in which the file readers give up."""

from collections.abc import Iterable, Iterator, Mapping
from typing import TypeVar

from steadymatch.core.stop import Stop
from steadymatch.planning.problems import MAX_FAULTS, Fault, Problem, quote, refuse

MAX_ID_LENGTH = 256
MAX_BAD_POINTS = 100_000  # a fault takes far more memory than the row that caused it

T = TypeVar("T")


def unsettled(option: str, message: str) -> Problem:
    """The file leaves something open that `option` settles, or the option's value is wrong."""
    return refuse("invalid_request", option, message)


def choose(option: str, value: str, choices: Mapping[str, T]) -> T:
    """What an option's value stands for."""
    key = value.lower()
    if key not in choices:
        words = ", ".join(word for word in choices if word.isalpha())
        raise unsettled(option, f"{option} cannot be {quote(value)}; use one of: {words}.")
    return choices[key]


def too_many(what: str, limit: int) -> Problem:
    return Problem("too_large", f"The file has more than {limit:,} {what}; send a smaller one.")


def bad_rows(faults: Iterable[Fault]) -> Problem:
    found = list(faults)
    return Problem("invalid_request", f"{found[0].path}: {found[0].message}", found)


def long_id(name: str) -> str:
    return f"The id {quote(name)} is longer than {MAX_ID_LENGTH} characters; shorten it."


def polled(items: Iterable[T], stop: Stop) -> Iterator[tuple[int, T]]:
    """`enumerate`, abandoned once `stop` is raised."""
    for entry in enumerate(items):
        if not entry[0] % 1024:
            stop.check()
        yield entry


class Faults(dict[int, Fault]):
    """Each point's first fault, by position."""

    def add(self, position: int, path: str, message: str) -> None:
        self.setdefault(position, Fault(path, message))
        if len(self) > MAX_BAD_POINTS:
            raise Problem(
                "invalid_request",
                f"More than {MAX_BAD_POINTS:,} points cannot be read; mend the file.",
                (self[position] for position in sorted(self)[:MAX_FAULTS]),
            )
