"""How each thing looks. Colour never stands alone: width, dashes and shape say the same."""

import re
from html import escape
from typing import NamedTuple

from steadymatch.core.arrays import FloatArray

WIDTH = 960
MARGIN = 36
TOP = 96  # where the drawing starts, below the heading

INK, MUTED, GRID = "#1b2433", "#5b6678", "#e6e9ef"
SLATE, BLUE, ORANGE = "#66748a", "#1463d8", "#d9640a"

_NOT_XML = re.compile("[^\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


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
    "unpaired": Marker("unpaired", "m-8 0a8 8 0 1 0 16 0a8 8 0 1 0-16 0", "none", INK),
    "departure": Marker("departure", "m-5-5l10 10m0-10l-10 10", "none", ORANGE),
    "arrival": Marker("arrival", "m0-6.5l6.5 6.5-6.5 6.5-6.5-6.5z", "#fff", BLUE),
}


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


def markers(kind: str, spots: list[list[float]]) -> str:
    _, shape, fill, outline = MARKERS[kind]
    path = "".join(f"M{x:.1f} {y:.1f}{shape}" for x, y in spots)
    return f'<path class="{kind}" d="{path}" fill="{fill}" stroke="{outline}" stroke-width="2.2"/>'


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
    return escape(_NOT_XML.sub("\ufffd", words))
