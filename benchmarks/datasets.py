"""Public data sets, read from a folder that the user supplies. The docs list their sources."""

import csv
import json
from pathlib import Path

import numpy as np

from steadymatch.core.arrays import FloatArray
from steadymatch.formats.shared.times import parse_time


def _columns(path: Path, *names: str) -> list[list[str]]:
    with path.open(newline="", encoding="utf-8-sig") as file:
        return [[row[name] for name in names] for row in csv.DictReader(file)]


def _features(path: Path) -> FloatArray:
    shapes = [feature["geometry"] for feature in json.loads(path.read_bytes())["features"]]
    return np.array([shape["coordinates"][1::-1] for shape in shapes if shape], float)


def earthquakes(folder: Path) -> FloatArray:
    """Latitude and longitude, in date order."""
    return np.array(_columns(folder / "earthquakes_23k.csv", "Latitude", "Longitude"), float)


def places(folder: Path) -> dict[str, FloatArray]:
    """Latitude and longitude."""
    return {
        "London cycle docks": _features(folder / "london_cycle_hire.geojson"),
        "Walmart stores": np.array(_columns(folder / "walmart_openings.csv", "LAT", "LON"), float),
        "Indian stations": _features(folder / "india_stations_first6000.geojson"),
        "Earthquakes": earthquakes(folder),
    }


def departure_times(folder: Path) -> FloatArray:
    """Seconds since midnight."""
    rows = _columns(folder / "trensurb_stop_times.txt", "departure_time")
    return np.array([parse_time(text)[1] for (text,) in rows])
