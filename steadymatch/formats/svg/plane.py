"""The plane and the globe: points, with a straight line for each pair."""

import math
from collections.abc import Iterator

import numpy as np

from steadymatch.core.arrays import FloatArray
from steadymatch.formats.shared.changes import Changes
from steadymatch.formats.svg.marks import MARGIN, TOP, WIDTH, Drawing, rule, text
from steadymatch.planning.results import Pairs, PointTable

ACROSS, TALLEST, SHORTEST = WIDTH - 2 * MARGIN, 600, 220
PADDING = 26
GRID_STEP = 110  # pixels, at least


def draw_plane(point_table: PointTable, shown: Changes, plain_kind: str) -> Drawing:
    geo = point_table.form == "geo"
    if geo:
        places = np.column_stack([_unwrap(point_table.values[:, 1]), point_table.values[:, 0]])
    else:
        places = point_table.values[:, :2]
    low, high = places.min(axis=0) / 2, places.max(axis=0) / 2  # halved, so that nothing overflows
    centre, reach = low + high, high - low
    squeeze = np.array([max(math.cos(math.radians(centre[1])), 0.1) if geo else 1.0, 1.0])
    room = np.array([ACROSS, TALLEST]) / 2 - PADDING
    per_pixel = max(float((reach * squeeze / room).max()), 1e-300) / squeeze
    if not reach.any():
        per_pixel = 0.01 / squeeze
    height = max(2 * (reach[1] / per_pixel[1] + PADDING), SHORTEST)
    middle = np.array([WIDTH / 2, TOP + height / 2])
    spots = middle + (places - centre) / per_pixel * [1, -1]
    turn = 360 / per_pixel[0] if geo else math.inf  # the width of the world

    backdrop = [
        f'<rect x="{MARGIN}" y="{TOP}" width="{ACROSS}" height="{height:.1f}" rx="8" '
        'fill="#f8f9fb"/>'
    ]
    for offset, value in _grid(float(centre[0]), float(per_pixel[0]), ACROSS):
        x = middle[0] + offset
        label = _degrees(math.remainder(value, 360), "EW") if geo else f"{value:,.8g}"
        backdrop += [rule(f"M{x:.1f} {TOP}v{height:.1f}"), text(x + 4, TOP + height - 6, label, 10)]
    for offset, value in _grid(float(centre[1]), float(per_pixel[1]), height):
        if not geo or abs(value) <= 90:
            y, label = middle[1] - offset, _degrees(value, "NS") if geo else f"{value:,.8g}"
            backdrop += [rule(f"M{MARGIN} {y:.1f}h{ACROSS}"), text(MARGIN + 5, y - 4, label, 10)]
    groups = {plain_kind: shown.kept, "removed": shown.removed, "added": shown.added}
    paths = {kind: "".join(_segments(spots, pairs, turn)) for kind, pairs in groups.items()}
    count = point_table.values.shape[1]
    notes = [f"The first 2 of {count} dimensions are drawn."] if count > 2 else []
    return Drawing(backdrop, paths, spots, TOP + height, notes)


def _unwrap(longitudes: FloatArray) -> FloatArray:
    """Cut the globe open at the widest stretch with no point, unless points lie all round it."""
    longitudes = (longitudes + 180) % 360 - 180
    stops = np.unique(longitudes)
    gaps = np.diff(stops, append=stops[0] + 360)
    if gaps.max() < 30:
        return longitudes
    return np.where(longitudes <= stops[gaps.argmax()], longitudes + 360, longitudes)


def _segments(spots: FloatArray, pairs: Pairs, turn: float) -> Iterator[str]:
    for (x, y), (u, v) in zip(spots[pairs.a].tolist(), spots[pairs.b].tolist(), strict=True):
        if abs(u - x) <= turn / 2:
            yield f"M{x:.1f} {y:.1f}L{u:.1f} {v:.1f}"
        else:  # the short way is round the back: out at one edge and in at the other
            around = math.copysign(turn, u - x)
            yield f"M{x:.1f} {y:.1f}L{u - around:.1f} {v:.1f}"
            yield f"M{x + around:.1f} {y:.1f}L{u:.1f} {v:.1f}"


def _grid(centre: float, per_pixel: float, pixels: float) -> Iterator[tuple[float, float]]:
    """Round values, each with its distance in pixels from the middle."""
    least = per_pixel * GRID_STEP
    if not abs(centre) * 1e-9 < least < 1e300:
        return
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * factor for factor in (1, 2, 3, 5, 10, 20) if power * factor >= least)
    for count in range(round(centre / step) - 5, round(centre / step) + 6):
        offset = (count * step - centre) / per_pixel
        if abs(offset) < pixels / 2 - 2 * PADDING:
            yield offset, count * step


def _degrees(value: float, hemispheres: str) -> str:
    value = round(value, 9)
    return f"{abs(value):.8g}°{hemispheres[value < 0] if value % 180 else ''}"
