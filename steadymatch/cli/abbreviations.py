"""A flag may be cut short. One that version 1.0 understood keeps its meaning beside later flags."""

from collections.abc import Sequence

_FIRST_FLAGS = """
--allow-unpaired --arrivals --date-order --decimal --delimiter --departures --encoding --forbid
--format --frontier --header --help --id-column --k --lat-column --lon-column --max-recourse
--metric --output --pin --reply --skip-invalid --strategy --symmetrize --time-column
--time-limit --timezone --x-column --y-column --z-column
"""


def spelt_out(words: Sequence[str]) -> list[str]:
    """The arguments of `match`, with each such abbreviation in full."""
    end = words.index("--") if "--" in words else len(words)
    return [*map(_in_full, words[:end]), *words[end:]]


def _in_full(word: str) -> str:
    start, equals, value = word.partition("=")
    fitting = [flag for flag in _FIRST_FLAGS.split() if flag.startswith(start)]
    return fitting[0] + equals + value if start.startswith("--") and len(fitting) == 1 else word
