"""Telling degrees from other units, without a database of reference systems."""

import re

import numpy as np

from steadymatch.core.arrays import FloatArray
from steadymatch.planning.problems import quote, refuse
from steadymatch.planning.results import Notice

_CODE = re.compile(r'(?:EPSG[:/]+(?:[\d.]*[:/])?|"code"\s*:\s*"?)(\d{4,6})\b', re.IGNORECASE)
_DEGREES = re.compile(
    r"CRS:?(84|83|27)|WGS.?84\W*$|longlat|\b(4326|6318|6668|7844)\b", re.IGNORECASE
)
_PROJECTED = re.compile(r"PROJCS|PROJCRS|UTM|\+proj=(?!longlat)", re.IGNORECASE)
_GEOGRAPHIC_CODES = range(4000, 5000)  # a few are projected, which their coordinates then show
_PROJECTED_CODES = (range(2000, 3800), range(3825, 3888), range(20_100, 1_000_000))
_IN_GRADS = (4807, 4810, 4811, 4816, 4819, 4821, 4901, 4902)


def check_crs(crs: str, places: FloatArray) -> list[Notice]:
    """Refuse a `crs` whose name or coordinates rule degrees out; warn of an unknown one."""
    found = _CODE.search(crs)
    code = int(found[1]) if found else 0
    beyond = np.abs(places).max(axis=1, initial=0) > 360
    if (
        2 * np.count_nonzero(beyond) > len(places)
        or code in _IN_GRADS
        or any(code in codes for codes in _PROJECTED_CODES)
        or _PROJECTED.search(crs)
    ):
        raise refuse(
            "invalid_request",
            "/crs",
            "The file's crs is not longitude and latitude in degrees. Export it in WGS 84 "
            "(EPSG:4326), or as a CSV with x and y columns.",
        )
    if code in _GEOGRAPHIC_CODES or _DEGREES.search(crs):
        return []
    message = (
        f"The crs {quote(code or crs[-50:])} is not known here. Its coordinates fit degrees, and "
        "were read as longitude and latitude. If they are not, export the file in WGS 84."
    )
    return [Notice("assumed_degrees", message)]
