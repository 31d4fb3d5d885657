"""One peer's solve: `worker PEER METRIC POINTS.npy DRIVER` prints its seconds and its cost."""

import importlib
import resource
import subprocess
import sys
from time import perf_counter

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import ConvexHull, Delaunay, KDTree
from scipy.spatial.distance import pdist

from benchmarks.peers.assignment import assign
from steadymatch.core.arrays import FloatArray, IntArray

BYTES_CAP = 6 * 2**30
EARTH_RADIUS = 6_371_008.8
NEIGHBOURS = 10


def complete_graph(points: FloatArray, metric: str) -> tuple[IntArray, IntArray, FloatArray]:
    """Every pair that has a cost."""
    if metric == "list":
        return points[:, 0].astype(np.int64), points[:, 1].astype(np.int64), points[:, 2]
    a, b = np.triu_indices(len(points), 1)
    return a, b, points[a, b] if metric == "matrix" else pdist(points)


def sparse_graph(points: FloatArray, metric: str) -> tuple[IntArray, IntArray, FloatArray]:
    """Ten nearest neighbours, and the Delaunay edges in the plane or on the sphere."""
    count = len(points)
    a: list[ArrayLike] = [np.arange(count).repeat(NEIGHBOURS + 1)]
    b: list[ArrayLike] = [np.ravel(KDTree(points).query(points, NEIGHBOURS + 1)[1])]
    if metric == "haversine" or points.shape[1] == 2:
        triangles = (ConvexHull if metric == "haversine" else Delaunay)(points).simplices
        a.append(triangles.ravel())
        b.append(np.roll(triangles, 1, axis=1).ravel())
    one, other = np.concatenate(a), np.concatenate(b)
    keys = np.sort((np.minimum(one, other) * count + np.maximum(one, other))[one != other])
    low, high = np.divmod(keys[np.append(True, keys[1:] != keys[:-1])], count)
    return low, high, np.linalg.norm(points[low] - points[high], axis=1)


def unit_vectors(degrees: FloatArray) -> FloatArray:
    lat, lon = np.radians(degrees).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def main(peer: str, metric: str, path: str, driver: str) -> None:
    resource.setrlimit(resource.RLIMIT_AS, (BYTES_CAP, BYTES_CAP))
    points = np.load(path)
    if peer in ("scipy", "POT"):
        print(*assign(peer, metric, points))
        return
    if peer == "PyMatching":
        print(*importlib.import_module("benchmarks.peers.roads").join(points))
        return
    library = importlib.import_module("numpy" if driver else peer)  # before the clock starts
    start = perf_counter()
    if metric == "haversine":
        points = unit_vectors(points)
    a, b, lengths = (sparse_graph if peer == "LEMON sparse" else complete_graph)(points, metric)
    if metric == "haversine":
        lengths = 2 * EARTH_RADIUS * np.arcsin(np.minimum(lengths / 2, 1))
    weights = np.rint(lengths * (2**40 / lengths.max())).astype(np.int64)

    if driver:
        seconds = perf_counter() - start
        table = np.column_stack([a, b, weights]).tobytes()
        output = subprocess.check_output([driver, str(b.max() + 1)], input=table).split()
        seconds += float(output[0])
        matched = [int(edge) for edge in output[1:]]
    else:
        edges = list(zip(a.tolist(), b.tolist(), (2**41 - weights).tolist(), strict=True))
        if peer == "networkx":
            graph = library.Graph()
            graph.add_weighted_edges_from(edges)
            pairs = library.max_weight_matching(graph, maxcardinality=True)
        else:
            graph = library.PyGraph()
            graph.extend_from_weighted_edge_list(edges)
            pairs = library.max_weight_matching(graph, max_cardinality=True, weight_fn=int)
        seconds = perf_counter() - start
        chosen = [min(pair) * len(points) + max(pair) for pair in pairs]
        matched = np.searchsorted(a * len(points) + b, chosen).tolist()
    print(seconds, lengths[matched].sum() if matched else np.inf)


if __name__ == "__main__":
    main(*sys.argv[1:])
