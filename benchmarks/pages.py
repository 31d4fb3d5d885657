"""Tables and plots for the pages under docs/."""

import os
import platform
import re
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

ROOT = Path(__file__).resolve().parent.parent
DOCS = ROOT / "docs"
COLOURS = ("#0072b2", "#e69f00", "#56b4e9", "#cc79a7", "#555555", "#d55e00")
MARKERS = "osD^vP"


def markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def figures(value: float) -> str:
    """Three significant figures, or all of a whole part that has more."""
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def machine() -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "numba"))
    return (
        f"{named[1] if named else platform.machine()}, {os.cpu_count()} cores, "
        f"Python {platform.python_version()}, {libraries}"
    )


def rewrite(page: str, marker: str, text: str) -> None:
    """Replace what stands between `<!-- marker -->` and `<!-- /marker -->`."""
    start, end = f"<!-- {marker} -->", f"<!-- /{marker} -->"
    before, rest = (DOCS / page).read_text(encoding="utf-8").split(start)
    after = rest.split(end)[1]
    (DOCS / page).write_text(f"{before}{start}\n{text}\n{end}{after}", encoding="utf-8")


def save(figure: Figure, name: str, into_docs: bool) -> Path:
    """As SVG, in docs/ or else in build/. The same figure always gives the same file."""
    path = (DOCS if into_docs else ROOT / "build") / name
    path.parent.mkdir(exist_ok=True)
    with matplotlib.rc_context({"svg.hashsalt": name, "svg.fonttype": "none"}):
        figure.savefig(path, metadata={"Date": None})
    return path
