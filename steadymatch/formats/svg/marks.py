"""How each thing looks. Colour never stands alone: width, dashes and shape say the same."""

from html import escape
from typing import NamedTuple

from steadymatch.core.arrays import FloatArray
from steadymatch.formats.shared.text import xml_safe

WIDTH = 960
MARGIN = 36
TOP = 96  # where the drawing starts, below the heading

INK, MUTED, GRID = "#1b2433", "#5b6678", "#e6e9ef"
SLATE, BLUE, ORANGE, GREEN = "#66748a", "#1463d8", "#d9640a", "#0b7d5c"


class Stroke(NamedTuple):
    label: str
    colour: str
    width: float
    dashes: str = "none"


class Marker(NamedTuple):
    label: str
    shape: str  # a path that starts at the point
    fill: str
    outline: str


STROKES = {
    "paired": Stroke("pair", BLUE, 2.4),
    "kept": Stroke("kept pair", "#8c98ab", 2),
    "heavy": Stroke("heavy pair", INK, 2.6),
    "light": Stroke("light pair", "#7f8da3", 1.2),
    "removed": Stroke("broken pair", ORANGE, 2.2, "5 5"),
    "added": Stroke("new pair", BLUE, 3.2),
}
MARKERS = {
    "unpaired": Marker("unpaired", "m-9 0a9 9 0 1 0 18 0a9 9 0 1 0-18 0", "none", INK),
    "departure": Marker("departure", "m-7.5-7.5l15 15m0-15l-15 15", "none", ORANGE),
    "arrival": Marker("arrival", "m0-9l9 9-9 9-9-9z", "#fff", BLUE),
    "moved": Marker("moved", "m-13-5l5 5-5 5m21-10l5 5-5 5", "none", GREEN),
}
# The points of each side, in turn. The last is for all further sides.
SIDES = (
    Marker("", "m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0", INK, INK),
    Marker("", "m-3.2-3.2h6.4v6.4h-6.4z", "#fff", "#a3269b"),
    Marker("", "m0-4.5l4.2 7.3h-8.4z", GREEN, GREEN),
    Marker("", "m0 4.5l4.2-7.3h-8.4z", "#fff", "#8a6100"),
    Marker("other sides", "m-4 0h8m-4-4v8", "none", INK),
)


class Drawing(NamedTuple):
    """What a layout makes of the points and pairs."""

    backdrop: list[str]  # elements
    paths: dict[str, str]  # path data by key of STROKES
    spots: FloatArray  # x and y on the page, for each point of the point_table
    bottom: float
    notes: list[str]


def stroke(kind: str, path: str, scale: float = 1) -> str:
    _, colour, width, dashes = STROKES[kind]
    return (
        f'<path class="{kind}" d="{path}" fill="none" stroke="{colour}" '
        f'stroke-width="{width * scale:.2f}" stroke-dasharray="{dashes}"/>'
    )


def markers(kind: str, spots: list[list[float]], scale: float = 1) -> str:
    """`kind` is a key of MARKERS, or "side" and a position in SIDES."""
    _, shape, fill, outline = MARKERS.get(kind) or SIDES[int(kind.removeprefix("side"))]
    width = 2 if kind in MARKERS else 1.4
    path = "".join(f"M{x / scale:.1f} {y / scale:.1f}{shape}" for x, y in spots)
    return (
        f'<path class="{kind}" d="{path}" fill="{fill}" stroke="{outline}" '
        f'stroke-width="{width}" transform="scale({scale})"/>'
    )


def rule(path: str, colour: str = GRID) -> str:
    return f'<path d="{path}" fill="none" stroke="{colour}"/>'


def text(
    x: float, y: float, words: str, size: int = 12, anchor: str = "start", colour: str = MUTED
) -> str:
    weight = ' font-weight="600"' if size > 16 else ""
    return (
        f'<text x="{x:.1f}" y="{y:.1f}" font-size="{size}" text-anchor="{anchor}" '
        f'fill="{colour}"{weight}>{plain(words)}</text>'
    )


def plain(words: str) -> str:
    """Text that stays text, with nothing that XML forbids."""
    return escape(xml_safe(words))
