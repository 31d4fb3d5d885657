"""Costs that are distances: on the line, between coordinates, or on the globe."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from steadymatch.core.arrays import FloatArray
from steadymatch.core.spaces.space import Kind, Space
from steadymatch.planning.costs.base import Costs, describe
from steadymatch.planning.inputs import MAX_DIMENSIONS, Form, Limits, Metric, Points
from steadymatch.planning.problems import refuse

LARGEST_COORDINATE = 1e150  # its square is still a float

_KINDS = {"manhattan": Kind.MANHATTAN, "haversine": Kind.SPHERE}
_METRICS: dict[Form, tuple[Metric, ...]] = {
    "coordinates": ("euclidean", "manhattan"),
    "instant": ("line",),
    "clock": ("line",),
    "geo": ("haversine",),
}
_REMEDIES = {
    "location": "give stage 1 a `matrix`",
    "node": "give stage 1 a `graph`",
    "placeless": "give each a place, or send `costs` or a `table`",
}


@dataclass(frozen=True)
class PlaceCosts(Costs):
    """The first points settle the form, and the metric unless the request named one."""

    def space(self, values: FloatArray) -> Space:
        return Space(_KINDS.get(self.metric or "", Kind.EUCLIDEAN), values)

    def point_limit(self, limits: Limits) -> int:
        return limits.line_points if self.metric == "line" else limits.coordinate_points

    def placing(self, points: Points, path: str) -> tuple[Self, FloatArray]:
        if self.form is None and points.form is not None:
            return self._settled(points.form, points.values.shape[1], path).placing(points, path)
        return super().placing(points, path)

    def misplaced(self, points: Points, values: FloatArray) -> Iterator[tuple[int, str]]:
        if self.form == "geo":
            latitude, longitude = values.T
            for at in np.flatnonzero(~(np.abs(latitude) <= 90)).tolist():
                yield at, f"The latitude {latitude[at]} is not within ±90. Are lat and lon swapped?"
            for at in np.flatnonzero(~((longitude >= -180) & (longitude <= 360))).tolist():
                yield at, f"The longitude {longitude[at]} is not within -180 to 360."
        elif len(values) and not max(-values.min(), values.max()) <= LARGEST_COORDINATE:
            for at in np.flatnonzero(~(np.abs(values).max(axis=1) <= LARGEST_COORDINATE)).tolist():
                yield at, "A coordinate must be a finite number, within ±1e150."

    def _settled(self, form: Form, dimensions: int, path: str) -> Self:
        words = describe(form, dimensions)
        if form in _REMEDIES:
            raise refuse("invalid_request", path, f"These are {words}: {_REMEDIES[form]}.")
        if not 1 <= dimensions <= MAX_DIMENSIONS:
            message = f"A point has {dimensions} coordinates. Send 1 to {MAX_DIMENSIONS}."
            raise refuse("invalid_request", path, message)
        allowed = _METRICS[form]
        on_line = form == "coordinates" and dimensions == 1
        if self.metric not in (None, *allowed) and not (on_line and self.metric == "line"):
            fitting = "line" if on_line else " or ".join(allowed)
            message = f"The metric {self.metric} does not apply to {words}. Use {fitting}."
            raise refuse("invalid_request", "/metric" if path == "/points" else path, message)
        metric = "line" if on_line else self.metric or allowed[0]
        return replace(self, metric=metric, form=form, dimensions=dimensions)
