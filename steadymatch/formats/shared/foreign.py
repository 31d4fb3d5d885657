"""Kinds of file that are not read: each is named, with the way to one that is."""

import io
import re
import zipfile
from contextlib import suppress

from steadymatch.formats.shared.options import XLSX

HEAD = 4096  # characters that tell a text's kind


def _by_ogr(kind: str, source: str, flag: str = "-t_srs") -> str:
    return (
        f"The file is {kind}; export its points as GeoJSON, with a map program or with "
        f"`ogr2ogr {flag} EPSG:4326 points.geojson {source}`."
    )


def _routed(service: str, costs: str) -> str:
    return (
        f"The file is a reply from {service}; take {costs}, a list for each origin, and send "
        'that in JSON as "matrix", or as the "costs" of a "table" with "rows" and "columns".'
    )


_XML = r"\s*(?:<[?!][^>]*>\s*)*<(?:\w+:)?"
_JSON = r"\s*[\[{].*"
_TEXTS = {
    _XML + r"gpx\b": _by_ogr("GPX", "file.gpx waypoints"),
    _XML + r"kml\b": _by_ogr("KML", "file.kml"),
    _XML + r"osm\b": _by_ogr("OpenStreetMap XML", "file.osm points"),
    _XML + r"graphml\b": (
        "The file is GraphML, which `steadymatch match` reads; to the service, send what "
        'networkx.node_link_data makes of it, in JSON as "graph".'
    ),
    _XML + r"(?i:html)\b": "The file is a web page; save its table as CSV, or download it again.",
    r"\s*<\?xml\b": "The file is XML; save its rows as CSV.",
    r"(?:[A-Z_]+ *:[^\n]*\n\s*)+NODE_COORD_SECTION": (
        "The file is TSPLIB; keep only the lines between NODE_COORD_SECTION and EOF, put the "
        "line `id x y` above them, and set delimiter=space."
    ),
    r"(?:[A-Z_]+ *:[^\n]*\n\s*)+EDGE_WEIGHT_SECTION": (
        "The file is TSPLIB; keep only the weights, with a line for each row, and set "
        "metric=matrix, header=none and delimiter=space."
    ),
    _JSON + r'"sources_to_targets"\s*:': _routed(
        "Valhalla", 'each "time" or "distance" in "sources_to_targets"'
    ),
    _JSON + r'"(?:origin|destination)_addresses"\s*:': _routed(
        "Google's Distance Matrix", 'each element\'s "duration" or "distance" value in "rows"'
    ),
    _JSON + r'"(?:origin|destination)Index"\s*:': _routed(
        "Google's Routes", 'each "distanceMeters", by "originIndex" and "destinationIndex"'
    ),
    _JSON + r'"(?:durations|distances|times)"\s*:\s*\[\s*\[|' + _JSON + r'"hint"\s*:.*"location"': (
        _routed("a routing service such as OSRM", 'its "durations" or "distances"')
    ),
    _JSON + r'"type"\s*:\s*"Topology"': _by_ogr("TopoJSON", "file.topojson", flag="-a_srs"),
    _JSON + r'"geometryType"\s*:\s*"esri': _by_ogr("Esri JSON", "file.json"),
}
_BINARIES = {
    b"\xd0\xcf\x11\xe0": (
        "The file is an old or a locked Excel workbook; save it as CSV, or as .xlsx without a "
        "password."
    ),
    b"\x1f\x8b": "The file is a gzip archive; unpack it.",
    b"%PDF-": "The file is a PDF; save its table as CSV.",
    b"PAR1\x15": "The file is Parquet; save it as CSV, or match its data frame in Python.",
    b"SQLite format 3\0": _by_ogr("a GeoPackage or another SQLite file", "file.gpkg"),
    b"\0\0\x27\x0a": _by_ogr("a shapefile", "file.shp"),
}
_ARCHIVES = {  # by the end of a member's name
    "xl/workbook.xml": f"The file is a workbook; send it with the Content-Type {XLSX}.",
    "xl/workbook.bin": "The file is a binary workbook; save it as .xlsx or CSV.",
    "content.xml": "The file is an OpenDocument workbook; save it as .xlsx or CSV.",
    ".kml": _by_ogr("KMZ, a zip archive of KML", "doc.kml").replace("; ", "; unpack it and ", 1),
    ".shp": _by_ogr("a zipped shapefile", "/vsizip/file.zip"),
    "stops.txt": "The file is a GTFS feed; unpack it and send stops.txt as CSV.",
}
ZIP = b"PK\x03\x04"


def foreign_text(head: str) -> str | None:
    """What to tell the sender of a text that begins so, if it is of a kind that is not read."""
    found = (words for start, words in _TEXTS.items() if re.match(start, head[:HEAD], re.DOTALL))
    return next(found, None)


def foreign_binary(data: bytes) -> str | None:
    if not data.startswith(ZIP):
        return next((words for mark, words in _BINARIES.items() if data.startswith(mark)), None)
    for member in members(data):
        for ending, words in _ARCHIVES.items():
            if member.filename.lower().endswith(ending):
                return words
    return "The file is a zip archive or a damaged workbook; send its table as CSV."


def members(archive: bytes) -> list[zipfile.ZipInfo]:
    """What a zip archive holds; nothing if it is damaged, or has more than any workbook."""
    if archive.count(b"PK\x01\x02") <= 10_000:
        with suppress(zipfile.BadZipFile, NotImplementedError, ValueError):
            return zipfile.ZipFile(io.BytesIO(archive)).infolist()
    return []
