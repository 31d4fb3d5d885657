"""Short ways to call the readers."""

from dataclasses import fields

import pytest

from steadymatch.core.stop import Stop
from steadymatch.formats.any_file import read_any
from steadymatch.formats.files import FileOptions, read_file, read_matrix, read_points
from steadymatch.planning.inputs import Limits, Stage1Input
from steadymatch.planning.problems import Problem


def as_bytes(text):
    return text.encode() if isinstance(text, str) else text


def csv(text, limit=1000, **options):
    return read_points(as_bytes(text), "text/csv", FileOptions(**options), limit)


def geojson(text, limit=1000, **options):
    return read_points(as_bytes(text), "application/geo+json", FileOptions(**options), limit)


def matrix(text, limit=100, **options):
    return read_matrix(as_bytes(text), FileOptions(**options), limit)


def sent(text, metric=None, kind="text/csv", stage=Stage1Input, limit=1000, **options):
    """As the service reads it."""
    limits = Limits(*[limit] * len(fields(Limits)))
    return read_file(stage, as_bytes(text), kind, FileOptions(**options), metric, limits, Stop())


def opened(text, metric=None, stage=Stage1Input, **options):
    """As the command reads it."""
    more = {key: options.pop(key) for key in ("weight", "graph", "points_only") if key in options}
    data = as_bytes(text)
    return read_any(stage, data, FileOptions(**options), metric, Limits(), Stop(), **more)


def refusal(reader, text, **options):
    with pytest.raises(Problem) as caught:
        reader(text, **options)
    return caught.value


def values(points):
    assert not points.faults
    return points.values.tolist()


def warned(points):
    """Each warning's message, by its code."""
    return dict(points.warnings)
