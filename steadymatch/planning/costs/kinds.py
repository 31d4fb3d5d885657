"""Which kind of cost a request or a stored session has."""

from steadymatch.core.stop import Stop
from steadymatch.planning.costs.base import Costs, Request
from steadymatch.planning.costs.graph import GraphCosts
from steadymatch.planning.costs.listed import ListCosts
from steadymatch.planning.costs.matrix import MatrixCosts
from steadymatch.planning.costs.places import PlaceCosts
from steadymatch.planning.costs.table import TableCosts
from steadymatch.planning.inputs import Limits, Metric, Stage1Input, Stage2Input, Symmetrize
from steadymatch.planning.problems import refuse

# Each of these metrics is also the stage 1 field that brings its costs.
_KINDS: dict[Metric, type[Costs]] = {
    "matrix": MatrixCosts,
    "graph": GraphCosts,
    "costs": ListCosts,
    "table": TableCosts,
}


def kind_of(metric: Metric | None) -> type[Costs]:
    return _KINDS.get(metric, PlaceCosts) if metric else PlaceCosts


def first_costs(request: Stage1Input, limits: Limits, stop: Stop) -> Costs:
    """The costs that a stage 1 request describes, before it has any point."""
    given = _source(request)
    if given and request.metric not in (None, given):
        message = f"With `{given}` the metric is {given}. Leave `metric` out."
        raise refuse("invalid_request", "/metric", message)
    if request.matrix is not None:
        costs = MatrixCosts("matrix", "location", symmetrize=request.symmetrize)
        return costs.with_rows(request.matrix, "/matrix", limits, stop, request.points)
    if request.graph is not None:
        return GraphCosts.of(request.graph, request.symmetrize)
    if given:
        return _placeless(given, request.symmetrize)
    if request.metric in _KINDS:
        message = f"The metric {request.metric} needs `{request.metric}`. Send that too."
        raise refuse("invalid_request", "/metric", message)
    return PlaceCosts(request.metric, symmetrize=request.symmetrize)


def next_costs(costs: Costs, request: Stage2Input, limits: Limits, stop: Stop) -> Costs:
    """A session's costs, ready for the points of a stage 2 request."""
    given = _source(request)
    if given and costs.metric is None:
        costs = _placeless(given, costs.symmetrize)
    for metric, kind in _KINDS.items():
        for field in kind.changed_by:
            if getattr(request, field) is not None and field not in costs.changed_by:
                message = (
                    f"`{field}` is for a session made from `{metric}`, and this one's metric is "
                    f"{costs.metric}. Leave it out, or start a session with `{metric}`."
                )
                raise refuse("invalid_request", f"/{field}", message)
    return costs.extended(request, limits, stop)


def _source(request: Request) -> Metric | None:
    given = [name for name in _KINDS if getattr(request, name, None) is not None]
    if len(given) > 1:
        message = f"Send `{given[0]}` or `{given[1]}`, not both."
        raise refuse("invalid_request", f"/{given[1]}", message)
    return given[0] if given else None


def _placeless(metric: Metric, symmetrize: Symmetrize) -> Costs:
    return _KINDS[metric](metric, "placeless", symmetrize=symmetrize)
