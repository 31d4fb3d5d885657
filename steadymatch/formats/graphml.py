"""A road network from GraphML, as OSMnx and networkx save it."""

import io
import math

import numpy as np

from steadymatch.core.stop import Stop
from steadymatch.formats.shared.refusals import MAX_ID_LENGTH, long_id, polled, too_many, unsettled
from steadymatch.planning.inputs import Graph
from steadymatch.planning.problems import Problem, listed, quote


def read_graphml(data: bytes, weight: str, max_edges: int, stop: Stop) -> Graph:
    """`weight` names the attribute that holds an edge's length. Nodes are named by text."""
    import networkx

    if b"<!ENTITY" in data:
        raise Problem("malformed_body", "The GraphML declares entities; remove its DOCTYPE.")
    if data.count(b"<edge ") > max_edges:
        raise too_many("edges", max_edges)
    try:
        # Any key makes each edge a new one, even where a file repeats an edge's id.
        network = networkx.read_graphml(
            io.BytesIO(data), edge_key_type=lambda _: object(), force_multigraph=True
        )
    except (networkx.NetworkXError, SyntaxError, ValueError, LookupError, TypeError) as error:
        message = f"The file is not valid GraphML ({str(error)[:200]}); save it again."
        raise Problem("malformed_body", message) from None
    index = {node: at for at, node in enumerate(network)}
    if long := [node for node in index if len(node) > MAX_ID_LENGTH]:
        raise Problem("invalid_request", long_id(long[0]))
    default = network.graph.get("edge_default", {}).get(weight)
    edges = np.zeros((network.number_of_edges(), 3))
    for at, (source, target, attributes) in polled(network.edges(data=True), stop):
        edge, value = f"The edge from {quote(source)} to {quote(target)}", attributes.get(weight)
        if value is None and default is None:
            raise unsettled(
                "weight",
                f"{edge} has no {quote(weight)}. Set weight to the attribute that holds its "
                f"length; it has {listed(list(attributes)) or 'none'}.",
            )
        edges[at] = index[source], index[target], _length(default if value is None else value, edge)
    ends = edges[:, 0].astype(np.int32), edges[:, 1].astype(np.int32)
    return Graph(list(index), *ends, edges[:, 2].copy(), network.is_directed())


def _length(value: str | float, edge: str) -> float:
    try:
        if not isinstance(value, bool) and 0 <= float(value) < math.inf:
            return float(value)
    except (ValueError, OverflowError):
        pass
    raise Problem("invalid_request", f"{edge} has the length {quote(value)}; give it 0 or more.")
