"""What a column's name says about it."""

import re
import unicodedata
from functools import lru_cache

from steadymatch.formats.csv.table import clean
from steadymatch.formats.shared.refusals import unsettled
from steadymatch.planning.problems import listed, quote


def by_word(words: dict[str, str]) -> dict[str, str]:
    """From the words of each role, the role of each word."""
    return {word: role for role, text in words.items() for word in text.split()}


# Words are without accents. These always count:
_ROLES = by_word(
    {
        "id": "id identifier",
        "lat": "lat latitude latitud latitudine breitengrad",
        "lon": "lon lng long longitude longitud longitudine langengrad laengengrad",
        "x": "x easting",
        "y": "y northing",
        "z": "z",
        "time": "time timestamp datetime",
        "date": "date",
    }
)
# These count only where the others give no place, for Länge may be that of a parcel.
_LIKELY_ROLES = by_word(
    {
        "lat": "lat latitude ylat breite geobreite breedte breedtegraad noorderbreedte",
        "lon": "lon lng longitude xlon xlong lange laenge geolange geolaenge lengte lengtegraad "
        "oosterlengte",
        "x": "x xcoord xkoord xcoordinate xkoordinate xcoordinaat xpos east rechtswert ostwert "
        "ost oost abscisse est este leste",
        "y": "y ycoord ykoord ycoordinate ykoordinate ycoordinaat ypos north hochwert nordwert "
        "nord noord ordonnee norte",
        "time": "zeit uhrzeit zeitstempel tijd tijdstip heure horodatage hora ora orario",
        "date": "day datum tag dag jour fecha data dia giorno",
        "place": "wkt geom geometry geometrie location position point coordinates coords latlon "
        "latlng latlong koordinaten coordinaten coordonnees coordenadas coordinate",
    }
)
_PADDING = frozenset(
    ["coord", "coordinate", "deg", "degrees", "decimal", "dd", "wgs", "utc", "gmt", "m", "km"]
)
_WORD = re.compile(r"[^\W\d_]+")
_LENGTH_UNIT = re.compile(r"(?<![a-z])[cm]?m\W*$")
TOTALS = ("total", "totals", "sum", "grand total")


def fold(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", clean(name[:300])).casefold().split())


def all_words(name: str) -> tuple[str, ...]:
    """The words of a name, in lower case and without accents."""
    return _split(name[:100])


@lru_cache(maxsize=4096)
def _split(name: str) -> tuple[str, ...]:
    name = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID\b)", " ", name)
    letters = unicodedata.normalize("NFKD", fold(name))
    return tuple(_WORD.findall("".join(c for c in letters if not unicodedata.combining(c))))


def words(name: str) -> list[str]:
    """Without what stands in brackets, units and the like."""
    return [word for word in all_words(re.sub(r"[(\[].*", "", name[:100])) if word not in _PADDING]


def column_role(name: str) -> str | None:
    """A name's last word tells: stop_lat, pickupLongitude, "X (m)". An id is named just so."""
    own = words(name)
    if own == ["date", "time"]:
        return "time"
    role = _ROLES.get(own[-1]) if own else None
    if role in ("x", "y"):  # "X (Longitude)" and LAT_Y are degrees
        said = {_ROLES.get(word) or _LIKELY_ROLES.get(word) for word in all_words(name)}
        if len(degrees := said & {"lat", "lon"}) == 1 and not _LENGTH_UNIT.search(fold(name)):
            return degrees.pop()
    return None if role in ("id", "z") and len(own) > 1 else role


def likely_role(name: str) -> str | None:
    """What any word of a name suggests, in the languages of western Europe."""
    roles = [_LIKELY_ROLES[word] for word in all_words(name) if word in _LIKELY_ROLES]
    role = min(roles, key=["lat", "lon", "x", "y", "time", "date", "place"].index, default=None)
    if role in ("lat", "lon") and _LENGTH_UNIT.search(fold(name)):
        return None
    return role


def named_columns(role: str, wanted: str, names: list[str]) -> list[int]:
    """The columns that an option means: by exact name, by name in any case, or by number."""
    option = f"{role}_column"
    matches = [at for at, name in enumerate(names) if name == wanted]
    matches = matches or [at for at, name in enumerate(names) if fold(name) == fold(wanted)]
    if len(matches) > 1:
        numbers = listed([at + 1 for at in matches])
        raise unsettled(option, f"Columns {numbers} share a name; set {option} to a number.")
    if matches or fold(wanted) == "none":
        return matches
    if re.fullmatch("[1-9][0-9]{0,4}", wanted) and int(wanted) <= len(names):
        return [int(wanted) - 1]
    if role in ("time", "earliest", "latest") and wanted.count("+") == 1:
        return [at for part in wanted.split("+") for at in named_columns(role, part, names)]
    raise unsettled(
        option,
        f"There is no column {quote(wanted)}. The candidates are {listed(names)}. Set {option}.",
    )


def spelled(columns: list[int], names: list[str]) -> str:
    """Columns as an option would name them."""
    return "+".join(
        names[at] if 0 < len(names[at]) <= 100 and names.count(names[at]) == 1 else str(at + 1)
        for at in columns
    )
