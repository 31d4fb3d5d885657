"""Which media types come in, and which one goes out."""

from functools import lru_cache

from starlette.datastructures import Headers

from steadymatch.formats.shared.options import CSV, GEOJSON, JSON, SVG, XLSX
from steadymatch.planning.problems import Problem, quote

READABLE = (JSON, CSV, GEOJSON, XLSX)
WRITABLE = (JSON, CSV, GEOJSON, SVG, XLSX)


def body_type(headers: Headers) -> str:
    """A body that declares no type is taken as JSON."""
    if headers.get("content-encoding", "identity").lower() != "identity":
        raise Problem("unsupported_media_type", "The body is compressed; send it as it is.")
    kind = headers.get("content-type", "").partition(";")[0].strip().lower() or JSON
    if kind not in READABLE:
        raise Problem(
            "unsupported_media_type",
            f"A body of type {quote(kind)} cannot be read; set Content-Type to one of "
            f"{', '.join(READABLE)}.",
        )
    return kind


def answer_type(accept: str) -> str:
    return answer_types(accept)[0]


@lru_cache(maxsize=64)
def answer_types(accept: str) -> tuple[str, ...]:
    """Those accepted, by quality; among equals one that is named, and then the first listed."""
    ranges: dict[str, tuple[float, int]] = {}
    for position, entry in enumerate((accept.strip(", \t") or "*/*").lower().split(",")):
        name, *parameters = (part.strip() for part in entry.split(";"))
        quality = next((part[2:] for part in parameters if part.startswith("q=")), "1")
        valid = quality.isascii() and quality.replace(".", "", 1).isdecimal()
        ranges.setdefault(name, (float(quality) if valid else 1, position))

    def rank(kind: str) -> tuple[float, int, int]:
        for vagueness, name in enumerate((kind, kind.split("/")[0] + "/*", "*/*")):
            if name in ranges:
                return ranges[name][0], -vagueness, -ranges[name][1]
        return 0, 0, 0

    kinds = [kind for kind in sorted(WRITABLE, key=rank, reverse=True) if rank(kind)[0] > 0]
    if not kinds:
        raise Problem("not_acceptable", f"Accept names no type on offer: {', '.join(WRITABLE)}.")
    return tuple(kinds)
