"""A node-link graph, as networkx and osmnx export it. Attributes other than length are ignored."""

import math
from functools import lru_cache
from typing import Any

import msgspec
import numpy as np

from steadymatch.core.arrays import FloatArray
from steadymatch.core.stop import Stop
from steadymatch.formats.json.lists import check_entries, id_complaint
from steadymatch.formats.json.point import ShortId
from steadymatch.formats.json.text import ABSENT, Decoder, Piece, pieces
from steadymatch.planning.inputs import Graph, Id
from steadymatch.planning.problems import quote, refuse


class _Outline(msgspec.Struct):
    directed: bool = False
    nodes: msgspec.Raw = ABSENT
    edges: msgspec.Raw = ABSENT
    links: msgspec.Raw = ABSENT


class _Node(msgspec.Struct, gc=False):
    id: ShortId


_OUTLINE = Decoder(_Outline)
_NODES = Decoder(list[_Node])


def read_graph(text: msgspec.Raw, weight: str, max_edges: int, stop: Stop) -> Graph:
    """`weight` names the attribute that holds an edge's length, as a number or as text."""
    try:
        outline = _OUTLINE.decode(text)
    except msgspec.ValidationError:
        outline = _Outline()
    if outline.nodes == ABSENT or (outline.edges == ABSENT) == (outline.links == ABSENT):
        message = (
            'The graph needs "nodes", either "edges" or "links", and true or false in any '
            '"directed"; send what networkx.node_link_data returns.'
        )
        raise refuse("invalid_request", "/graph", message)
    index = _read_nodes(outline.nodes, 2 * max_edges, stop)
    name = "links" if outline.edges == ABSENT else "edges"
    path, blocks = f"/graph/{name}", [np.zeros((0, 3))]
    for piece in pieces(getattr(outline, name), _edge_decoder(weight), path, max_edges, stop):
        block = _all_at_once(piece.entries, index) if piece.typed else None
        blocks.append(_one_by_one(piece, index, weight, path) if block is None else block)
    sources, targets, lengths = np.concatenate(blocks).T
    ends = sources.astype(np.int32), targets.astype(np.int32)
    return Graph(list(index), *ends, lengths.copy(), outline.directed)


def _all_at_once(edges: list[Any], index: dict[Id, int]) -> FloatArray | None:
    """A row of source, target and length for each edge; None if any is at fault."""
    rows = np.empty((len(edges), 3))
    try:
        rows[:, 0] = np.fromiter([index[edge.source] for edge in edges], np.int32)
        rows[:, 1] = np.fromiter([index[edge.target] for edge in edges], np.int32)
        rows[:, 2] = np.fromiter([float(edge.length) for edge in edges], np.float64)
    except (KeyError, ValueError):
        return None
    return rows if ((rows >= 0) & (rows < np.inf)).all() else None


def _one_by_one(piece: Piece, index: dict[Id, int], weight: str, path: str) -> FloatArray:
    """The same rows, or a refusal that names the first fault."""
    rows = []
    for position, edge in enumerate(piece.entries, piece.start):
        try:
            source, target, length = (
                (edge.source, edge.target, edge.length) if piece.typed else _edge(edge, weight)
            )
            rows.append((index[source], index[target], _length(length)))
        except KeyError as error:
            message = f'The node {quote(error.args[0])} is not in "nodes"; add it there.'
            raise refuse("invalid_request", f"{path}/{position}", message) from None
        except ValueError as error:
            raise refuse("invalid_request", f"{path}/{position}", str(error)) from None
    return np.array(rows, np.float64)


def _read_nodes(array: msgspec.Raw, limit: int, stop: Stop) -> dict[Id, int]:
    index: dict[Id, int] = {}
    for piece in pieces(array, _NODES, "/graph/nodes", limit, stop):
        check_entries(piece, "/graph/nodes", _node_complaint)
        for node in piece.entries:
            index.setdefault(node.id if piece.typed else node["id"], len(index))
    return index


def _node_complaint(node: object) -> str | None:
    if isinstance(node, dict) and "id" in node:
        return id_complaint(node["id"])
    return f'{quote(node)} is not a node; send an object with an "id".'


@lru_cache(maxsize=16)
def _edge_decoder(weight: str) -> "Decoder[Any]":
    fields: list[Any] = [("source", ShortId), ("target", ShortId), ("length", float | str)]
    try:
        edge: Any = msgspec.defstruct("Edge", fields, rename={"length": weight}, gc=False)
    except ValueError:
        message = f"{quote(weight)} cannot be the length attribute; rename it in the graph."
        raise refuse("invalid_request", "/weight", message) from None
    return Decoder(list[edge])


def _edge(edge: object, weight: str) -> tuple[Id, Id, object]:
    if not (isinstance(edge, dict) and "source" in edge and "target" in edge):
        raise ValueError(f'{quote(edge)} is not an edge; give it a "source" and a "target".')
    if complaint := id_complaint(edge["source"]) or id_complaint(edge["target"]):
        raise ValueError(complaint)
    if weight not in edge:
        others = [key for key in edge if key not in ("source", "target", "key")]
        raise ValueError(
            f"This edge has no {quote(weight)}; set `weight` to the attribute that holds its "
            f"length. It has {quote(others)}."
        )
    return edge["source"], edge["target"], edge[weight]


def _length(value: Any) -> float:
    try:
        length = float(value)
    except (TypeError, ValueError, OverflowError):
        length = math.nan
    if isinstance(value, bool) or not 0 <= length < math.inf:
        raise ValueError(f"{quote(value)} is not a length; send a finite number, 0 or more.")
    return length
