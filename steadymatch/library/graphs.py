"""A networkx or osmnx graph, taken as it is. Of all its attributes only the weight is read."""

from typing import Any

from steadymatch.library.values import is_from, node_name
from steadymatch.planning.problems import quote, refuse


def is_graph(value: object) -> bool:
    return is_from(value, "networkx", "Graph")


def node_link(graph: Any, weight: str) -> dict[str, Any]:
    """The graph as a JSON request holds one."""
    names = _names(graph, "/graph")
    edges = []
    for source, target, attributes in graph.edges(data=True):
        # The reader lists the other attributes of an edge that has no weight.
        kept = {weight: attributes[weight]} if weight in attributes else _keys(attributes)
        edges.append(kept | {"source": names[source], "target": names[target]})
    nodes = [{"id": name} for name in names.values()]
    return {"directed": graph.is_directed(), "nodes": nodes, "edges": edges}


def edge_costs(graph: Any, weight: str) -> list[tuple[Any, Any, Any]]:
    """Each edge as a pair that may be formed."""
    names = _names(graph, "/costs")
    costs = []
    for a, b, attributes in graph.edges(data=True):
        if weight not in attributes:
            message = (
                f"The edge from {quote(a)} to {quote(b)} has no {quote(weight)}; set `weight` to "
                f"the attribute that holds its cost. It has {quote(list(attributes))}."
            )
            raise refuse("invalid_request", "/costs", message)
        if a != b:
            costs.append((names[a], names[b], attributes[weight]))
    return costs


def _keys(attributes: dict[Any, Any]) -> dict[str, Any]:
    return dict.fromkeys(map(str, attributes))


def _names(graph: Any, path: str) -> dict[Any, Any]:
    names = {node: node_name(node) for node in graph}
    if len(set(names.values())) < len(names):
        message = "Two nodes of the graph are written alike; relabel them as integers or strings."
        raise refuse("invalid_request", path, message)
    return names
