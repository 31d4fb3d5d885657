"""Outcomes built by hand, so that the writers are tested apart from the solver."""

from dataclasses import replace

import numpy as np

from steadymatch.planning.results import Outcome, Pairs, PointTable, Stage2Outcome
from steadymatch.planning.traits import Traits


def outcome(places, pairs, form="coordinates", ids=None, unpaired=(), skipped=(), **reply):
    """A reply if any of removed, added, arrivals and departures is given."""
    values = np.array(places, float).reshape(len(places), -1) if len(places) else np.zeros((0, 1))

    def listed(pairs):
        a, b = np.array(pairs, np.int32).reshape(-1, 2).T
        return Pairs(a, b, np.abs(values[a] - values[b]).max(axis=1))

    names = np.arange(len(values)) if ids is None else np.array(ids, object)
    cost = float(listed(pairs).cost.sum())
    common = {
        "strategy": "certified",
        "metric": "euclidean",
        "point_table": PointTable(names, form, values),
        "list_pairs": lambda: listed(pairs),
        "unpaired": np.array(unpaired, np.int32),
        "skipped": list(skipped),
        "cost": cost,
        "optimal_cost": cost,
        "guarantee": None,
        "warnings": [],
    }
    if not reply:
        return Outcome(**common)
    return Stage2Outcome(
        **common,
        **{key: listed(reply.get(key, ())) for key in ("removed", "added")},
        **{
            key: np.array(reply.get(key, ()), np.int32)
            for key in ("arrivals", "departures", "moved")
        },
        recourse=len(reply.get("removed", ())),
        recourse_budget=2,
        optimal_recourse=5,
        lower_bound=cost,
        frontier=None,
    )


def reply(places, form="coordinates"):
    """Seven points: 0-3 is broken for the arrivals 4 and 5, 1-2 stays, and 6 departs."""
    changes = {"removed": [(0, 3)], "added": [(4, 0), (5, 3)], "arrivals": [4, 5]}
    return outcome(places, [(4, 0), (1, 2), (3, 5)], form, departures=[6], **changes)


def with_traits(result, timezone=None, window_form=None, **arrays):
    kinds = {"window": float, "unpaired_cost": float}
    arrays = {name: np.array(array, kinds.get(name, object)) for name, array in arrays.items()}
    traits = Traits(**arrays, window_form=window_form)
    return replace(
        result, point_table=result.point_table._replace(traits=traits, timezone=timezone)
    )
