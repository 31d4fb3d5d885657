"""The page: a heading, the drawing, its legend, and what was left out."""

from collections.abc import Iterator

import numpy as np

from steadymatch.core.arrays import IndexArray
from steadymatch.core.stop import Stop
from steadymatch.formats.shared.changes import Changes, changes
from steadymatch.formats.shared.wording import counted
from steadymatch.formats.svg.captions import heading, legend, point_names, shortened
from steadymatch.formats.svg.line import draw_line
from steadymatch.formats.svg.marks import (
    INK,
    MARGIN,
    MARKERS,
    SIDES,
    SLATE,
    STROKES,
    TOP,
    WIDTH,
    Drawing,
    markers,
    plain,
    stroke,
    text,
)
from steadymatch.formats.svg.plane import draw_plane
from steadymatch.planning.results import Outcome, Pairs, PointTable, Stage2Outcome

MAX_SEGMENTS = 12_000
MAX_ARCS = 1_500
MAX_CHANGES = 1_000  # of each kind: broken pairs, new pairs, arrivals, departures, moves, unpaired
FONT = "Inter, system-ui, -apple-system, 'Segoe UI', Helvetica, Arial, sans-serif"


def outcome_svg(outcome: Outcome, stop: Stop | None = None) -> bytes:
    point_table, whole, stop = outcome.point_table, changes(outcome), stop or Stop()
    on_line = point_table.values.shape[1] == 1
    shown, marked, notes = _thin_out(whole, outcome.unpaired, on_line)
    stop.check()
    plain_kind = "kept" if isinstance(outcome, Stage2Outcome) else "paired"
    if not len(point_table.ids):
        drawing = Drawing([], {}, np.zeros((0, 2)), TOP, ["There are no points."])
    elif on_line:
        drawing = draw_line(point_table, whole, shown, plain_kind)
    else:
        drawing = draw_plane(point_table, shown, plain_kind)
    stop.check()
    if outcome.skipped:
        notes.append(f"Not drawn: {counted(len(outcome.skipped), 'skipped point')}.")
    notes += drawing.notes

    ends = [end for pairs in (shown.kept, shown.removed, shown.added) for end in pairs[:2]]
    points = np.unique(np.concatenate([*ends, *marked.values()]))
    sides = _sides(point_table, points)
    entries = {kind: label for kind, (label, _) in sides.items()}
    entries |= {kind: STROKES[kind].label for kind, path in drawing.paths.items() if path}
    entries |= {kind: MARKERS[kind].label for kind in marked}
    key, bottom = legend(entries, drawing.bottom + 28)
    height = round(bottom + 28 + 18 * len(notes))
    title, summary = heading(outcome)
    elements = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height}" width="{WIDTH}" '
        f'height="{height}" role="img" font-family="{FONT}" stroke-linecap="round" '
        'stroke-linejoin="round">',
        f"<title>{plain(title)}</title><desc>{plain(summary)}</desc>",
        f'<rect width="{WIDTH}" height="{height}" rx="12" fill="#fff"/>',
        text(MARGIN, 46, title, 21, colour=INK),
        text(MARGIN, 72, summary, 14),
        *drawing.backdrop,
        f'<clipPath id="frame"><rect x="{MARGIN - 4}" width="{WIDTH - 2 * MARGIN + 8}" '
        f'height="{height}"/></clipPath><g id="drawing" clip-path="url(#frame)">',
        *_marks(drawing, points, marked, sides, on_line),
        "</g>",
        *point_names(point_table, points, drawing.spots, on_line),
        *key,
        *(text(MARGIN, bottom + 28 + 18 * at, note) for at, note in enumerate(notes)),
        "</svg>\n",
    ]
    return "\n".join(elements).encode()


def _marks(
    drawing: Drawing,
    points: IndexArray,
    marked: dict[str, IndexArray],
    sides: dict[str, tuple[str, IndexArray]],
    on_line: bool,
) -> Iterator[str]:
    """Pairs, then markers, then the points, which no marker may hide. In a crowd all shrink."""
    crowding = len(points) ** 2 / 25 if on_line else len(points)
    scale = _scale(crowding, 400)
    for kind, path in drawing.paths.items():
        if path:
            yield stroke(kind, path, 1 if kind in ("added", "removed") else scale)
    for kind, which in marked.items():
        yield markers(kind, drawing.spots[which].tolist(), max(scale, _scale(len(which), 30)))
    for kind, (_, which) in sides.items():
        yield markers(kind, drawing.spots[which].tolist(), scale)
    if not sides:
        dots = "".join(f"M{x:.1f} {y:.1f}h0" for x, y in drawing.spots[points].tolist())
        ink = SLATE if drawing.paths.get("kept") else INK  # in a reply, what stayed steps back
        size = 6 * scale**1.4
        yield f'<path class="points" d="{dots}" stroke="{ink}" stroke-width="{size:.1f}"/>'


def _scale(count: float, roomy: int) -> float:
    return round(float(np.clip((roomy / max(count, 1)) ** 0.3, 0.4, 1)), 2)


def _sides(point_table: PointTable, points: IndexArray) -> dict[str, tuple[str, IndexArray]]:
    """By kind of marker, its label and its points. Sorted, so that a side keeps its shape."""
    if point_table.traits.side is None:
        return {}
    side = point_table.traits.side[points].tolist()
    ordered = sorted(set(side), key=repr)
    last = len(SIDES) - 1
    shape_of = {label: min(at, last) for at, label in enumerate(ordered)}
    shapes = np.array([shape_of[label] for label in side])
    return {
        f"side{at}": (marker.label or shortened(str(label)), points[shapes == at])
        for at, (marker, label) in enumerate(zip(SIDES, ordered, strict=False))
    }


def _thin_out(
    whole: Changes, unpaired: IndexArray, on_line: bool
) -> tuple[Changes, dict[str, IndexArray], list[str]]:
    """As many pairs and marked points as keep the file small, with a note for each cut."""
    notes = []

    def sample(count: int, most: int, name: str) -> IndexArray:
        if count > most:
            notes.append(f"Drawn: an even sample of {most:,} of {count:,} {name}.")
        size = min(count, most)
        return (np.arange(size) * count // max(size, 1)).astype(np.int32)

    def longest(pairs: Pairs, most: int, name: str) -> Pairs:
        if len(pairs.a) <= most:
            return pairs
        notes.append(f"Drawn: the longest {most:,} of {len(pairs.a):,} {name}.")
        return pairs.at(np.argpartition(pairs.cost, -most)[-most:])

    if on_line:
        kept = longest(whole.kept, MAX_ARCS, "pairs")
    else:
        kept = whole.kept.at(sample(len(whole.kept.a), MAX_SEGMENTS, "pairs"))
    removed = longest(whole.removed, MAX_CHANGES, "broken pairs")
    added = longest(whole.added, MAX_CHANGES, "new pairs")
    marked = {
        kind: points[sample(len(points), MAX_CHANGES, plural)]
        for kind, points, plural in (
            ("arrival", whole.arrivals, "arrivals"),
            ("departure", whole.departures, "departures"),
            ("moved", whole.moved, "moved points"),
            ("unpaired", unpaired, "unpaired points"),
        )
        if len(points)
    }
    return Changes(kept, removed, added), marked, notes
