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
    "app.planning.intake": "steadymatch.planning.points",
    "app.planning.situation": "steadymatch.planning.changes",
    "app.store.codec": "steadymatch.formats.stored.codec",
}

# What `python -m` runs for a module.
SCRIPTS = {"app.cli": "steadymatch"}

_RETIRED = "steadymatch.released.retired"

# For an old module: a name's new name in today's module, or "module:name" if it lives elsewhere.
NAMES = {
    "app.api.application": {"WEB": "steadymatch.service.api.playground:WEB"},
    "app.api.bodies": {"T": f"{_RETIRED}:T"},
    "app.api.intake": {"Intake": "Uploads"},
    "app.api.options": {
        "AnyOptions": f"{_RETIRED}:AnyOptions",
        "Count": f"{_RETIRED}:Count",
        "Duration": f"{_RETIRED}:Duration",
        "StageOptions": f"{_RETIRED}:StageOptions",
        "invalid": "steadymatch.formats.scalars:invalid",
        "unknown_name": "steadymatch.formats.scalars:unknown_name",
        "validate": f"{_RETIRED}:validate",
    },
    "app.api.schemas": {"Cost": "Distance"},
    "app.api.work": {"Work": "Handlers"},
    "app.core.jit": {"cache_root": "steadymatch.core.cache:cache_root", "wide": "int64"},
    "app.planning.answer": {"Answerer": "ReplyChooser"},
    "app.planning.results": {"Roster": "PointTable"},
    "app.planning.situation": {"Situation": "ChangedSession"},
    "app.store.base": {"Unreadable": "steadymatch.formats.stored.record:Unreadable"},
}

# For a class of today: its renamed attributes, methods and constructor's keywords.
MEMBERS = {
    "steadymatch.core.stop:Stop": {"encore": "follow_up"},
    "steadymatch.planning.results:Outcome": {"roster": "point_table"},
    "steadymatch.planning.results:Stage2Outcome": {"roster": "point_table"},
}
