"""An outcome as a file."""

from steadymatch.formats.csv.writer import outcome_csv
from steadymatch.formats.geojson.writer import outcome_geojson
from steadymatch.formats.shared.options import CSV, GEOJSON, SVG
from steadymatch.formats.svg.picture import outcome_svg
from steadymatch.planning.inputs import Form
from steadymatch.planning.problems import Problem, quote
from steadymatch.planning.results import Outcome

_WRITERS = {CSV: outcome_csv, GEOJSON: outcome_geojson, SVG: outcome_svg}


def render(outcome: Outcome, media_type: str) -> bytes:
    require_renderable(outcome.point_table.form, media_type)
    return _WRITERS[media_type](outcome)


def require_renderable(form: Form | None, media_type: str) -> None:
    """Refuse a format that cannot show these points. This needs no solve, so call it early."""
    if media_type not in _WRITERS:
        cause = f"There is no output as {quote(media_type)}"
    elif media_type == GEOJSON and form not in ("geo", None):
        cause = "GeoJSON needs points with a latitude and a longitude"
    elif media_type == SVG and form in ("location", "node"):
        cause = "The points of a matrix or a graph have no place to be drawn at"
    else:
        return
    raise Problem("not_acceptable", f"{cause}; ask for JSON or CSV.")
