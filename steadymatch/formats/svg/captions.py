"""The words of a picture: its heading, the points' names and the legend."""

from collections.abc import Iterator

from steadymatch.core.arrays import FloatArray, IndexArray
from steadymatch.formats.shared.wording import cost_text, counted
from steadymatch.formats.svg.marks import INK, MARGIN, STROKES, WIDTH, markers, plain, stroke, text
from steadymatch.planning.results import Outcome, PointTable, Stage2Outcome

MAX_LABELS = 30
MAX_TOOLTIPS = 400
LEGEND_ROW = 26


def heading(outcome: Outcome) -> tuple[str, str]:
    """The title, and the line under it."""
    pairs = counted(len(outcome.matching.a), "pair")
    if len(outcome.unpaired):
        pairs += f", {len(outcome.unpaired):,} unpaired"
    costs = f"Cost {cost_text(outcome)}."
    if not isinstance(outcome, Stage2Outcome):
        return pairs, f"{costs} Strategy: {outcome.strategy}."
    events = {"arrival": outcome.arrivals, "departure": outcome.departures, "move": outcome.moved}
    causes = [counted(len(points), name) for name, points in events.items() if len(points)]
    cause = (" and " if len(causes) == 2 else ", ").join(causes) or "The same points"
    summary = f"{pairs}. {costs}"
    if outcome.optimal_recourse is not None:
        summary += f" Solving again would break {outcome.optimal_recourse:,}."
    return f"{cause}, {counted(outcome.recourse, 'pair')} broken", summary


def point_names(
    point_table: PointTable, points: IndexArray, spots: FloatArray, on_line: bool
) -> Iterator[str]:
    """Names or ids beside a few points, where they have room; as tooltips on a few hundred."""
    if len(points) > MAX_TOOLTIPS:
        return
    names = point_table.traits.name
    taken: list[tuple[float, float, float]] = []  # each label's middle, baseline and half width
    for point in points.tolist():
        (x, y), key = spots[point].tolist(), point_table.ids[point]
        name = None if names is None else names[point]
        tooltip = f"{name} ({key})" if name else str(key)
        yield (
            f'<circle cx="{x:.1f}" cy="{y:.1f}" r="7" fill-opacity="0">'
            f"<title>{plain(tooltip)}</title></circle>"
        )
        if len(points) <= MAX_LABELS and isinstance(name or key, str):
            label = shortened(name or key)
            half, y = 3.3 * len(label), y + (23 if on_line else -13)
            x = min(max(x, half + 4), WIDTH - half - 4)
            if all(abs(x - u) > half + w or abs(y - v) > 12 for u, v, w in taken):
                taken.append((x, y, half))
                yield text(x, y, label, 11, "middle", INK)


def legend(entries: dict[str, str], y: float) -> tuple[list[str], float]:
    """The elements for these kinds of mark and their labels, and the height of the last row."""
    elements, x = [], MARGIN + 2.0
    for kind, label in entries.items():
        length = 34 + 6.8 * len(label)
        if x + length > WIDTH - MARGIN:
            x, y = MARGIN + 2.0, y + LEGEND_ROW
        if kind in STROKES:
            elements.append(stroke(kind, f"M{x:.1f} {y:.1f}h26"))
        else:
            elements.append(markers(kind, [[x + 14, y]]))
        elements.append(text(x + 34, y + 4.5, label, 13, colour=INK))
        x += length + 18
    return elements, y


def shortened(label: str) -> str:
    return label if len(label) <= 20 else label[:19] + "…"
