"""A session's points as JSON objects, in the form in which they could be sent again."""

from typing import Any

from steadymatch.core.arrays import IndexArray
from steadymatch.formats.shared.objects import point_fields
from steadymatch.planning.costs.graph import GraphCosts
from steadymatch.planning.session import Session


def point_objects(session: Session, positions: IndexArray) -> list[dict[str, Any]]:
    values, instance = session.values[positions], session.instance
    points = [{"id": name} for name in session.ids[positions].tolist()]
    if isinstance(session.costs, GraphCosts):
        nodes = session.costs.nodes[values[:, 0].astype(int)].tolist()
        points = [point | {"node": node} for point, node in zip(points, nodes, strict=True)]
    fields = point_fields(session.form, values, instance.traits.take(positions), instance.timezone)
    return [point | more for point, more in zip(points, fields, strict=True)]
