"""An outcome as a file."""

from steadymatch.core.stop import Stop
from steadymatch.formats.csv.writer import outcome_csv
from steadymatch.formats.geojson.writer import outcome_geojson
from steadymatch.formats.shared.options import CSV, GEOJSON, SVG, XLSX
from steadymatch.formats.svg.picture import outcome_svg
from steadymatch.planning.inputs import Form
from steadymatch.planning.problems import Problem, quote
from steadymatch.planning.results import Outcome


def _outcome_xlsx(outcome: Outcome, stop: Stop | None = None) -> bytes:
    from steadymatch.formats.xlsx.writer import outcome_xlsx

    return outcome_xlsx(outcome, stop)


_WRITERS = {CSV: outcome_csv, GEOJSON: outcome_geojson, SVG: outcome_svg, XLSX: _outcome_xlsx}


def render(outcome: Outcome, media_type: str, stop: Stop | None = None) -> bytes:
    require_renderable(outcome.point_table.form, media_type)
    return _WRITERS[media_type](outcome, stop)


def require_renderable(form: Form | None, media_type: str) -> None:
    """Refuse a format that cannot show these points. This needs no solve, so call it early."""
    if media_type not in _WRITERS:
        cause = f"There is no output as {quote(media_type)}"
    elif media_type == GEOJSON and form not in ("geo", None):
        cause = "GeoJSON needs points with a latitude and a longitude"
    elif media_type == SVG and form in ("location", "node", "placeless"):
        cause = "Points that are known only by their costs have no place to be drawn at"
    else:
        return
    raise Problem("not_acceptable", f"{cause}; ask for JSON, CSV or a workbook.")
