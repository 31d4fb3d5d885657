"""Short ways to call the readers."""

import pytest

from steadymatch.formats.files import FileOptions, read_matrix, read_points
from steadymatch.planning.problems import Problem


def as_bytes(text):
    return text.encode() if isinstance(text, str) else text


def csv(text, limit=1000, **options):
    return read_points(as_bytes(text), "text/csv", FileOptions(**options), limit)


def geojson(text, limit=1000, **options):
    return read_points(as_bytes(text), "application/geo+json", FileOptions(**options), limit)


def matrix(text, limit=100, **options):
    return read_matrix(as_bytes(text), FileOptions(**options), limit)


def refusal(reader, text, **options):
    with pytest.raises(Problem) as caught:
        reader(text, **options)
    return caught.value


def values(points):
    assert not points.faults
    return points.values.tolist()
