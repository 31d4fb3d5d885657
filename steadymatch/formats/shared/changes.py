"""An outcome's pairs, sorted into what stayed and what changed."""

from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import BoolArray, IndexArray
from steadymatch.planning.results import Outcome, Pairs, Stage2Outcome

_NOBODY = np.zeros(0, np.int32)
_NO_PAIRS = Pairs(_NOBODY, _NOBODY, np.zeros(0))


class Changes(NamedTuple):
    """Stage 1 counts as a reply that keeps everything."""

    kept: Pairs
    removed: Pairs = _NO_PAIRS
    added: Pairs = _NO_PAIRS
    arrivals: IndexArray = _NOBODY
    departures: IndexArray = _NOBODY
    moved: IndexArray = _NOBODY


def changes(outcome: Outcome) -> Changes:
    if not isinstance(outcome, Stage2Outcome):
        return Changes(outcome.matching)
    kept = outcome.matching.at(~is_added(outcome))
    events = outcome.arrivals, outcome.departures, outcome.moved
    return Changes(kept, outcome.removed, outcome.added, *events)


def is_added(outcome: Stage2Outcome) -> BoolArray:
    """For each pair of the matching. A point is in one pair, so one end tells."""
    return np.isin(outcome.matching.a, np.concatenate([outcome.added.a, outcome.added.b]))
