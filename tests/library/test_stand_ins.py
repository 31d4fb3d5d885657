"""The stand-ins against the originals. Ties may fall either way, so totals are compared."""

import inspect
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import scipy.optimize
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

import steadymatch

QUICK = settings(max_examples=300, deadline=None, derandomize=True, database=None)
NODES = st.sampled_from([0, 1, 2, 3, -4, "0", "a", (0, 1), 2.5, frozenset()])
WEIGHTS = [
    st.none() | st.integers(-3, 6),
    st.integers(-800, 800).map(lambda n: n / 8),
    st.integers(-5, 5).map(np.int16),
    st.builds(lambda big, small: big * 10**12 + small, st.integers(-2, 2), st.integers(0, 3)),
    st.builds(int.__add__, st.sampled_from([0, 2**47, 2**53, -(2**60), 10**30]), st.integers(0, 9)),
    st.integers(-9, 9).map(lambda n: Fraction(n, 4)),
]
CALLS = [
    ("min_weight_matching", {}),
    ("max_weight_matching", {}),
    ("max_weight_matching", {"maxcardinality": True}),
]


@st.composite
def graphs(draw):
    graph = nx.Graph()
    graph.add_nodes_from(draw(st.lists(NODES, max_size=3)))
    edges = st.tuples(NODES, NODES, draw(st.sampled_from(WEIGHTS)))
    for a, b, weight in draw(st.lists(edges, max_size=25)):
        graph.add_edge(a, b, **{} if weight is None else {"w": weight})
    return graph


def total(graph, matching):
    return sum(graph.edges[edge].get("w", 1) for edge in matching)


def agree(graph):
    for name, options in CALLS:
        ours, theirs = (getattr(m, name)(graph, weight="w", **options) for m in (steadymatch, nx))
        assert type(ours) is set and nx.is_matching(graph, ours)
        assert total(graph, ours) == total(graph, theirs), (name, options)
        if options or name == "min_weight_matching":
            assert len(ours) == len(theirs)


@QUICK
@given(graphs())
def test_matchings_weigh_what_those_of_networkx_do(graph):
    before = graph.copy()
    agree(graph)
    assert nx.utils.graphs_equal(graph, before)


@pytest.mark.parametrize("base", [0, 10**12])
def test_larger_graphs(base):
    graph, random = nx.gnm_random_graph(151, 330, seed=1), np.random.default_rng(base)
    nx.set_edge_attributes(
        graph, {e: base + int(random.integers(-9, 99)) for e in graph.edges}, "w"
    )
    agree(graph)


def outcome(function, *args, **keywords):
    try:
        return function(*args, **keywords)
    except Exception as error:
        return type(error), str(error)


@pytest.mark.parametrize(("name", "options"), CALLS)
def test_the_arguments_and_errors_of_networkx(name, options):
    ours, theirs = getattr(steadymatch, name), getattr(nx, name)
    for parameter in inspect.signature(ours).parameters.values():
        assert parameter.default == inspect.signature(theirs).parameters[parameter.name].default
    assert [*inspect.signature(theirs).parameters][:2] == [*inspect.signature(ours).parameters][:2]
    wrong = [kind([(0, 1)]) for kind in (nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph)]
    wrong += [nx.Graph([(0, 1, {"weight": weight})]) for weight in ("3", None)]
    for graph in (*wrong, [(0, 1)]):
        error = outcome(theirs, graph, **options)
        assert isinstance(error, tuple) and outcome(ours, graph, **options) == error


@pytest.mark.parametrize(("name", "options"), CALLS)
@pytest.mark.parametrize("weight", [np.nan, np.inf])
def test_a_weight_that_is_no_number_is_refused(name, options, weight):
    with pytest.raises(ValueError, match="NaN or infinite"):
        getattr(steadymatch, name)(nx.Graph([(0, 1, {"weight": weight}), (1, 2)]), **options)


CELLS = [
    st.integers(-3, 3),
    st.integers(-800, 800).map(lambda n: n / 8),
    st.sampled_from([0, 1, 5, np.inf]),
    st.sampled_from([0, 1, 5, -np.inf]),
    st.sampled_from([1, 2, 3, 7, 1e12, 1e12 + 1]),
    st.integers(-9, 9).map(lambda n: n * 2.0**1000),
    st.integers(-9, 9).map(lambda n: n * 2.0**-1000),
]
SHAPES = array_shapes(min_dims=2, max_dims=2, min_side=0, max_side=7)


@QUICK
@given(
    st.one_of(arrays(float, SHAPES, elements=c, fill=st.nothing()) for c in CELLS), st.booleans()
)
def test_assignments_cost_what_those_of_scipy_do(costs, maximize):
    costs.flags.writeable = False
    theirs = outcome(scipy.optimize.linear_sum_assignment, costs, maximize)
    ours = outcome(steadymatch.linear_sum_assignment, costs, maximize)
    if theirs[0] is ValueError:
        assert ours == theirs
        return
    rows, columns = ours
    assert (rows.dtype, columns.dtype) == (theirs[0].dtype, theirs[1].dtype)
    assert len(set(rows)) == len(set(columns)) == len(rows) == min(costs.shape)
    assert list(rows) == sorted(rows)
    assert costs[ours].sum() == costs[theirs].sum()


@pytest.mark.parametrize("shape", [(150, 150), (40, 300), (300, 40)])
def test_larger_assignments(shape):
    costs = np.random.default_rng(2).normal(size=shape)
    costs[costs > 1] = 1e18
    theirs = scipy.optimize.linear_sum_assignment(costs)
    assert np.array_equal(steadymatch.linear_sum_assignment(cost_matrix=costs), theirs)


@pytest.mark.parametrize(
    "costs",
    [
        *(5, [], [[]], [1, 2], [[[1]]], [[1, 2], [3]]),
        *([[cell]] for cell in (np.nan, None, "a", "1", 1j, True, 2**70)),
        *(np.ones((1, 1), kind) for kind in (bool, np.uint64, np.float16, complex, object, str)),
    ],
)
def test_odd_input_is_taken_or_refused_as_scipy_does(costs):
    theirs = outcome(scipy.optimize.linear_sum_assignment, costs)
    assert repr(outcome(steadymatch.linear_sum_assignment, costs)) == repr(theirs)
