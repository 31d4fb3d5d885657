"""The scalar options of each route."""

from typing import Any

from pydantic import Field

from steadymatch.formats.scalars import Options, scalars_of
from steadymatch.planning.inputs import Metric, Stage1Input, Stage2Input
from steadymatch.planning.options import options_of

_MatchOptions: Any = scalars_of(Stage1Input)
ReplyOptions: Any = scalars_of(Stage2Input)


class PointsOption(Options):
    include_points: bool = False
    """Add `points` to a JSON response: those now present, as objects that can be sent again."""


class Stage1Options(PointsOption, _MatchOptions):  # type: ignore[misc]
    pass


class Stage2Options(PointsOption, ReplyOptions):  # type: ignore[misc]
    session_id: str = Field(max_length=256)
    """From stage 1, or from a stage 2 with `commit`."""


class ReadOptions(Options):
    metric: Metric | None = Field(None, description=options_of(Stage1Input)["metric"].help)


class ViewOptions(PointsOption):
    include_matching: bool = Field(
        True, description=options_of(Stage1Input)["include_matching"].help
    )
