"""The page: a heading, the drawing, its legend, and what was left out."""

from collections.abc import Iterator

import numpy as np

from steadymatch.core.arrays import IndexArray
from steadymatch.formats.shared.changes import Changes, changes
from steadymatch.formats.shared.wording import amount, counted, ratio_text
from steadymatch.formats.svg.line import draw_line
from steadymatch.formats.svg.marks import (
    INK,
    MARGIN,
    MARKERS,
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
from steadymatch.planning.results import Outcome, Pairs, Stage2Outcome

MAX_SEGMENTS = 12_000
MAX_ARCS = 1_500
MAX_CHANGES = 1_000  # of each kind: broken pairs, new pairs, arrivals, departures
MAX_LABELS = 30
MAX_TOOLTIPS = 400
FONT = "Inter, system-ui, -apple-system, 'Segoe UI', Helvetica, Arial, sans-serif"


def outcome_svg(outcome: Outcome) -> bytes:
    point_table, whole = outcome.point_table, changes(outcome)
    on_line = point_table.values.shape[1] == 1
    shown, notes = _thin_out(whole, on_line)
    plain_kind = "kept" if isinstance(outcome, Stage2Outcome) else "paired"
    if not len(point_table.ids):
        drawing = Drawing([], {}, np.zeros((0, 2)), TOP, ["There are no points."])
    elif on_line:
        drawing = draw_line(point_table, whole, shown, plain_kind)
    else:
        drawing = draw_plane(point_table, shown, plain_kind)
    if outcome.skipped:
        notes.append(f"Not drawn: {counted(len(outcome.skipped), 'skipped point')}.")

    pairs = (shown.kept, shown.removed, shown.added)
    points = np.unique(np.concatenate([*(end for p in pairs for end in p[:2]), outcome.unpaired]))
    crowding = len(points) ** 2 / 25 if on_line else len(points)
    scale = float(np.clip((400 / max(crowding, 1)) ** 0.3, 0.4, 1))
    paths = {kind: path for kind, path in drawing.paths.items() if path}
    marked = {
        "unpaired": outcome.unpaired,
        "departure": shown.departures,
        "arrival": shown.arrivals,
    }
    marked = {kind: which for kind, which in marked.items() if len(which)}
    dots = "".join(f"M{x:.1f} {y:.1f}h0" for x, y in drawing.spots[points].tolist())
    ink = SLATE if "kept" in paths else INK  # in a reply, what stayed steps back
    heading, summary = _heading(outcome)
    notes += drawing.notes
    height = round(drawing.bottom + 56 + 18 * len(notes))
    elements = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height}" width="{WIDTH}" '
        f'height="{height}" role="img" font-family="{FONT}" stroke-linecap="round" '
        'stroke-linejoin="round">',
        f"<title>{plain(heading)}</title><desc>{plain(summary)}</desc>",
        f'<rect width="{WIDTH}" height="{height}" rx="12" fill="#fff"/>',
        text(MARGIN, 46, heading, 21, colour=INK),
        text(MARGIN, 72, summary, 14),
        *drawing.backdrop,
        f'<clipPath id="frame"><rect x="{MARGIN}" width="{WIDTH - 2 * MARGIN}" height="{height}"/>',
        '</clipPath><g id="drawing" clip-path="url(#frame)">',
        *(stroke(k, path, 1 if k in ("added", "removed") else scale) for k, path in paths.items()),
        f'<path class="points" d="{dots}" stroke="{ink}" stroke-width="{6 * scale**1.4:.1f}"/>',
        *(markers(kind, drawing.spots[which].tolist()) for kind, which in marked.items()),
        "</g>",
        *_names(outcome, drawing, points, on_line),
        *_legend([*paths, *marked], drawing.bottom + 28),
        *(text(MARGIN, drawing.bottom + 56 + 18 * at, note) for at, note in enumerate(notes)),
        "</svg>\n",
    ]
    return "\n".join(elements).encode()


def _thin_out(whole: Changes, on_line: bool) -> tuple[Changes, list[str]]:
    """As much as keeps the file small, with a note for each cut."""
    notes = []

    def thin(pairs: Pairs, most: int, name: str, longest: bool = True) -> Pairs:
        count = len(pairs.a)
        if count <= most:
            return pairs
        which = "the longest" if longest else "an even sample of"
        notes.append(f"Drawn: {which} {most:,} of {count:,} {name}.")
        if longest:
            return pairs.at(np.argpartition(pairs.cost, -most)[-most:])
        return pairs.at(np.arange(most) * count // most)

    def first(points: IndexArray, name: str) -> IndexArray:
        if len(points) > MAX_CHANGES:
            notes.append(f"Marked: the first {MAX_CHANGES:,} of {len(points):,} {name}.")
        return points[:MAX_CHANGES]

    shown = Changes(
        thin(whole.kept, MAX_ARCS if on_line else MAX_SEGMENTS, "pairs", longest=on_line),
        thin(whole.removed, MAX_CHANGES, "broken pairs"),
        thin(whole.added, MAX_CHANGES, "new pairs"),
        first(whole.arrivals, "arrivals"),
        first(whole.departures, "departures"),
    )
    return shown, notes


def _heading(outcome: Outcome) -> tuple[str, str]:
    pairs = counted(len(outcome.matching.a), "pair")
    costs = f"Cost {amount(outcome.cost, outcome.point_table.form)}, {ratio_text(outcome.ratio)}."
    if not isinstance(outcome, Stage2Outcome):
        return pairs, f"{costs} Strategy: {outcome.strategy}."
    events = [(len(outcome.arrivals), "arrival"), (len(outcome.departures), "departure")]
    cause = " and ".join(counted(count, name) for count, name in events if count) or "No change"
    heading = f"{cause}, {counted(outcome.recourse, 'pair')} broken"
    return heading, f"{pairs}. {costs} Solving again would break {outcome.optimal_recourse:,}."


def _names(outcome: Outcome, drawing: Drawing, points: IndexArray, on_line: bool) -> Iterator[str]:
    """Ids beside a few points, where they have room; as tooltips on a few hundred."""
    if len(points) > MAX_TOOLTIPS:
        return
    taken: list[tuple[float, float, float]] = []  # each label's middle, baseline and half width
    for name, (x, y) in zip(
        outcome.point_table.ids[points], drawing.spots[points].tolist(), strict=True
    ):
        yield (
            f'<circle cx="{x:.1f}" cy="{y:.1f}" r="7" fill-opacity="0">'
            f"<title>{plain(str(name))}</title></circle>"
        )
        if len(points) <= MAX_LABELS and isinstance(name, str):
            label = name if len(name) <= 16 else name[:15] + "…"
            half, y = 3.3 * len(label), y + (20 if on_line else -11)
            if all(abs(x - u) > half + w or abs(y - v) > 12 for u, v, w in taken):
                taken.append((x, y, half))
                yield text(x, y, label, 11, "middle", INK)


def _legend(kinds: list[str], y: float) -> Iterator[str]:
    x = MARGIN + 2.0
    for kind in kinds:
        if kind in STROKES:
            yield stroke(kind, f"M{x:.1f} {y:.1f}h26")
            x, label = x + 34, STROKES[kind].label
        else:
            yield markers(kind, [[x + 8, y]])
            x, label = x + 23, MARKERS[kind].label
        yield text(x, y + 4.5, label, 13, colour=INK)
        x += 6.6 * len(label) + 24
