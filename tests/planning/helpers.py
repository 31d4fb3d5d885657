"""The two stages with plain lists for points."""

import numpy as np

from steadymatch.core.stop import Stop
from steadymatch.planning.inputs import Points, Stage1Input, Stage2Input
from steadymatch.planning.stage1 import stage1
from steadymatch.planning.stage2 import stage2


def as_points(values, form="coordinates"):
    if isinstance(values, Points) or values is None:
        return values
    if not len(values):
        return Points()
    return Points(form, np.array(values, float).reshape(len(values), -1))


def first(points=None, form="coordinates", **options):
    return stage1(Stage1Input(as_points(points, form), **options), Stop())


def both(session, arrivals=(), **options):
    request = Stage2Input(as_points(arrivals, session.form or "coordinates"), **options)
    return stage2(session, request, Stop())


def second(session, arrivals=(), **options):
    return both(session, arrivals, **options)[0]


def named(outcome, pairs=None):
    """Pairs as sorted tuples of ids; by default, the matching."""
    ids, pairs = outcome.point_table.ids, outcome.matching if pairs is None else pairs
    return {
        tuple(sorted(p)) for p in zip(ids[pairs.a].tolist(), ids[pairs.b].tolist(), strict=True)
    }


def codes(outcome):
    return [notice.code for notice in outcome.warnings]
