"""The line: M1 as nested arcs above it, new pairs below."""

import numpy as np

from steadymatch.core.arrays import FloatArray, IntArray
from steadymatch.formats.shared.changes import Changes
from steadymatch.formats.shared.times import format_time, zone_of
from steadymatch.formats.svg.marks import MARGIN, SLATE, TOP, WIDTH, Drawing, rule, text
from steadymatch.planning.results import Pairs, PointTable

LEFT, LENGTH = MARGIN + 12, WIDTH - 2 * MARGIN - 24
TALLEST_ARC = 260
LEGIBLE_GAP = 10  # pixels
MAX_SPREAD_POINTS = 200


def nesting_depth(values: FloatArray, pairs: Pairs, around: list[Pairs]) -> IntArray:
    """1 for a pair that no other in `around` spans. Pairs that only touch do not nest."""
    starts, ends = (
        np.concatenate(side) for side in zip(*(_ends(values, p) for p in around), strict=True)
    )
    left, right = _ends(values, pairs)
    shortest = (right / 2 - left / 2).min(initial=np.inf)  # halved, so that nothing overflows
    spanning = (starts < ends) & (ends / 2 - starts / 2 >= shortest)
    starts, ends = starts[spanning], ends[spanning]
    # Complex numbers sort by real part, then imaginary: by left end, the longer pair first.
    opened = np.searchsorted(np.sort(starts - 1j * ends), keys := left - 1j * right)
    order = np.argsort(keys, kind="stable")
    opened[order] += np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    opened = np.where(left < right, opened, np.searchsorted(np.sort(starts), left))
    return 1 + opened - np.searchsorted(np.sort(ends), left, "right")


def draw_line(point_table: PointTable, whole: Changes, shown: Changes, plain_kind: str) -> Drawing:
    values = point_table.values[:, 0]
    stops = np.unique(values)
    places, to_scale = _spread(stops)
    if len(stops) > MAX_SPREAD_POINTS:  # to scale, and a search for each of millions is slow
        x = LEFT + LENGTH * _share(values)
    else:
        x = places[np.searchsorted(stops, values)]

    def radius(*groups: Pairs) -> float:
        return max(float(np.abs(x[p.a] - x[p.b]).max(initial=0)) / 2 for p in groups)

    above, below = radius(shown.kept, shown.removed), radius(shown.added)
    aspect = min(1.0, TALLEST_ARC / max(above, below, 1))  # one for all, so nested arcs never cross
    axis = TOP + 24 + above * aspect

    def arcs(pairs: Pairs, sweep: int) -> str:
        ends = zip(*(side.tolist() for side in _ends(x, pairs)), strict=True)
        return "".join(
            f"M{a:.1f} {axis:.1f}a1 {aspect:.3f} 0 0 {sweep} {b - a:.1f} 0"  # radii grow to fit
            for a, b in ends
        )

    heavy = nesting_depth(values, shown.kept, [whole.kept, whole.removed]) % 2 == 1
    traits = point_table.traits  # under these rules pairs may cross, and depth means nothing
    if heavy.all() or any(
        array is not None for array in (traits.side, traits.group, traits.window)
    ):
        paths = {plain_kind: arcs(shown.kept, 1)}
    else:
        paths = {
            "light": arcs(shown.kept.at(~heavy), 1),
            "heavy": arcs(shown.kept.at(heavy), 1),
        }
    paths |= {"removed": arcs(shown.removed, 1), "added": arcs(shown.added, 0)}
    ruler = axis + max(below * aspect + 14, 30)
    backdrop = [rule(f"M{MARGIN} {axis:.1f}H{WIDTH - MARGIN}", SLATE)]
    backdrop += _ruler(point_table, stops, places, ruler)
    notes = [] if to_scale else ["Not to scale: short gaps are widened."]
    return Drawing(backdrop, paths, np.column_stack([x, np.full_like(x, axis)]), ruler + 24, notes)


def _ends(values: FloatArray, pairs: Pairs) -> tuple[FloatArray, FloatArray]:
    a, b = values[pairs.a], values[pairs.b]
    return np.minimum(a, b), np.maximum(a, b)


def _spread(stops: FloatArray) -> tuple[FloatArray, bool]:
    """Where each distinct value goes, and whether that is to scale."""
    if len(stops) < 2:
        return np.full(len(stops), WIDTH / 2), True
    share = _share(stops)
    to_scale = len(stops) > MAX_SPREAD_POINTS or np.diff(share).min() * LENGTH >= LEGIBLE_GAP
    if not to_scale:
        share = 0.4 * share + 0.6 * np.linspace(0, 1, len(stops))
    return LEFT + LENGTH * share, bool(to_scale)


def _share(values: FloatArray) -> FloatArray:
    """From 0 for the least to 1 for the greatest."""
    unit = values / np.abs(values).max()  # so that no difference overflows
    share: FloatArray = (unit - unit.min()) / (unit.max() - unit.min())
    return share


def _ruler(point_table: PointTable, stops: FloatArray, places: FloatArray, y: float) -> list[str]:
    """The values of as many points as have room."""
    form, elements, at = point_table.form, [], 0
    while at < len(stops):
        value, x = float(stops[at]), float(places[at])
        if form == "instant" or form == "clock":
            label = format_time(form, value, zone_of(point_table.timezone))
        else:
            label = f"{value:,.7g}"
        half = 3.4 * len(label)
        centre = min(max(x, MARGIN / 2 + half), WIDTH - MARGIN / 2 - half)
        elements += [rule(f"M{x:.1f} {y:.1f}v5", SLATE), text(centre, y + 18, label, 11, "middle")]
        at = int(np.searchsorted(places, centre + max(2 * half + 30, 70)))
    return elements
