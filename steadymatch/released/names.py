"""Where each name of version 1.0 is today. Add a line here when one moves or is renamed."""

# A module that is not listed has kept its name, and moved with its package.
MODULES = {
    "app": "steadymatch.service",
    "app.api.intake": "app.api.uploads",
    "app.api.work": "app.api.handlers",
    "app.cli": "steadymatch.cli.main",
    "app.core": "steadymatch.core",
    "app.core.budgeted": "steadymatch.core.replies.search",
    "app.core.certified": "steadymatch.core.strategies.certified",
    "app.core.discount": "steadymatch.core.replies.discount",
    "app.core.improve": "steadymatch.core.replies.improve",
    "app.core.known_k": "steadymatch.core.strategies.known_k",
    "app.core.replies": "steadymatch.core.replies.change",
    "app.formats": "steadymatch.formats",
    "app.formats.changes": "steadymatch.formats.shared.changes",
    "app.formats.columns": "steadymatch.formats.csv.columns",
    "app.formats.csv_matrix": "steadymatch.formats.csv.matrix",
    "app.formats.csv_out": "steadymatch.formats.csv.writer",
    "app.formats.csv_points": "steadymatch.formats.csv.points",
    "app.formats.geojson_in": "steadymatch.formats.geojson.reader",
    "app.formats.geojson_out": "steadymatch.formats.geojson.writer",
    "app.formats.graph": "steadymatch.formats.json.graph",
    "app.formats.header": "steadymatch.formats.csv.header",
    "app.formats.json_in": "steadymatch.formats.json.points",
    "app.formats.json_lists": "steadymatch.formats.json.lists",
    "app.formats.json_out": "steadymatch.formats.json.writer",
    "app.formats.json_point": "steadymatch.formats.json.point",
    "app.formats.json_text": "steadymatch.formats.json.text",
    "app.formats.numbers": "steadymatch.formats.csv.numbers",
    "app.formats.options": "steadymatch.formats.shared.options",
    "app.formats.refusals": "steadymatch.formats.shared.refusals",
    "app.formats.table": "steadymatch.formats.csv.table",
    "app.formats.text": "steadymatch.formats.shared.text",
    "app.formats.time_column": "steadymatch.formats.csv.time_column",
    "app.formats.times": "steadymatch.formats.shared.times",
    "app.formats.wording": "steadymatch.formats.shared.wording",
    "app.match": "steadymatch.cli",
    "app.match.job": "steadymatch.cli.match",
    "app.match_command": "steadymatch.cli.arguments",
    "app.planning": "steadymatch.planning",
    "app.planning.answer": "steadymatch.planning.reply",
    "app.planning.ground": "steadymatch.planning.costs.base",
    "app.planning.intake": "steadymatch.planning.points",
    "app.planning.situation": "steadymatch.planning.changes",
    "app.store.codec": "steadymatch.formats.stored.codec",
}

# What `python -m` runs for a module.
SCRIPTS = {"app.cli": "steadymatch"}

_RETIRED = "steadymatch.released.retired"
_STEPS = "steadymatch.released.planning"


def _in(module: str, *names: str) -> dict[str, str]:
    return {name: f"{module}:{name}" for name in names}


# For an old module: a name's new name in today's module, or "module:name" if it lives elsewhere.
NAMES = {
    "app.api.application": _in("steadymatch.service.api.playground", "WEB"),
    "app.api.bodies": _in(_RETIRED, "T"),
    "app.api.intake": {"Intake": "Uploads"},
    "app.api.options": {
        **_in("steadymatch.formats.scalars", "invalid", "unknown_name"),
        **_in(_RETIRED, "AnyOptions", "Count", "Duration", "StageOptions", "validate"),
    },
    "app.api.schemas": {"Cost": "Distance"},
    "app.api.work": {"Work": "Handlers"},
    "app.core.blossom.repair": _in(_RETIRED, "clip", "level"),
    "app.core.jit": {"wide": "int64", **_in("steadymatch.core.cache", "cache_root")},
    "app.core.spaces.pricing": _in(
        "steadymatch.core.spaces.tree_pricing", "FIRST_PLACE", "HIGHEST", "LAST_PLACE"
    ),
    "app.formats.csv_out": _in("steadymatch.formats.shared.listing", "BLOCK", "Columns"),
    "app.formats.csv_points": _in("steadymatch.formats.csv.cells", "BLOCK", "MAX_REPEATED_HEADERS"),
    "app.formats.geojson_in": _in("steadymatch.formats.geojson.document", "MAX_PROPERTIES_BYTES"),
    "app.formats.svg.line": _in(_RETIRED, "draw_line"),
    "app.formats.svg.plane": _in(_RETIRED, "draw_plane"),
    "app.formats.svg.picture": _in(
        "steadymatch.formats.svg.captions", "MAX_LABELS", "MAX_TOOLTIPS"
    ),
    "app.planning.answer": {"Answerer": "ReplyChooser"},
    "app.planning.ground": _in(_STEPS, "Ground", "lay_ground"),
    "app.planning.guarantees": _in(
        "steadymatch.released.guarantees", "Circumstances", "for_stage1", "for_stage2"
    ),
    "app.planning.intake": {
        **_in("steadymatch.planning.constraints", "require_even", "require_within"),
        **_in("steadymatch.planning.constraints", "skipped_as_unreachable", "unreachable"),
        **_in("steadymatch.planning.costs.places", "LARGEST_COORDINATE"),
        **_in(_STEPS, "Intake", "take_in"),
    },
    "app.planning.results": {"Roster": "PointTable"},
    "app.planning.session": _in(_STEPS, "in_order"),
    "app.planning.situation": {"Situation": "ChangedSession"},
    "app.planning.stage1": _in(_STEPS, "Draft", "settle"),
    "app.planning.strategies": _in(_STEPS, "adopt", "pick_strategy"),
    "app.store.base": _in("steadymatch.formats.stored.record", "Unreadable"),
}

# For a class of today: where an old attribute, method or keyword is now, or "module:name" for a
# method or property to add.
MEMBERS = {
    "steadymatch.core.replies.discount:DiscountSearch": _in(_RETIRED, "frontier_cost"),
    "steadymatch.core.replies.search:LineSearch": _in(_RETIRED, "frontier_cost"),
    "steadymatch.core.stop:Stop": {"encore": "follow_up"},
    "steadymatch.planning.changes:ChangedSession": {
        **_in(_STEPS, "ground"),
        "arrivals": "points.arrivals",
        "departures": "points.departures",
        "gone": "points.gone",
        "points_ever": "instance.points_ever",
        "roster": "instance.point_table",
        "skipped": "points.skipped",
    },
    "steadymatch.planning.reply:ReplyChooser": {"situation": "changed"},
    "steadymatch.planning.results:Outcome": {"roster": "point_table"},
    "steadymatch.planning.results:Stage2Outcome": {"roster": "point_table"},
    "steadymatch.planning.session:Session": {
        **_in(_STEPS, "ground"),
        "points_ever": "instance.points_ever",
    },
    "steadymatch.planning.choice:Choice": {"optimal_cost": "optimum.cost"},
}
