"""A program that imports version 1.0's names finds them, and they are today's own objects."""

import json
import pickle
import sys
from dataclasses import replace
from importlib import import_module
from unittest import mock

import numpy as np
import pytest

from steadymatch.released.names import MODULES, NAMES
from tests.servers import ROOT

RELEASED = json.loads((ROOT / "tests/release/names.json").read_bytes())["modules"]
RELEASED.pop("app.main")  # it sets up logging for the whole process; test_wheel.py serves it


@pytest.mark.parametrize("name", RELEASED)
def test_every_released_name_imports(name):
    """If one does not, say where it went in steadymatch/released/names.py."""
    module = import_module(name)
    assert [entry for entry in RELEASED[name] if not hasattr(module, entry)] == []


def test_the_table_lists_only_released_names():
    assert MODULES.keys() <= RELEASED.keys()
    assert all(names.keys() <= set(RELEASED[module]) for module, names in NAMES.items())


def test_no_source_runs_under_its_old_name():
    for name in RELEASED:
        import_module(name)
    old = [module for name, module in sys.modules.items() if name.startswith("app.")]
    homes = {getattr(value, "__module__", None) for m in old for value in vars(m).values()}
    assert "steadymatch.core.blossom.search" in homes
    assert not [home for home in homes if str(home).startswith("app.")]


def test_an_old_module_does_not_replace_a_new_package():
    from steadymatch.core import replies as package

    old = {}
    exec("from app.core import replies\nfrom app.core.jit import *", old)
    assert (old["replies"].Change, old["wide"]) == (package.change.Change, np.int64)
    assert sys.modules["steadymatch.core"].replies is package


def test_a_patch_through_an_old_name_reaches_the_code():
    real = import_module("steadymatch.planning.problems")
    before = real.MAX_FAULTS
    with mock.patch("app.planning.problems.MAX_FAULTS", before + 1):
        assert before + 1 == real.MAX_FAULTS
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("app.planning.problems.MAX_FAULTS", before + 2)
        assert before + 2 == real.MAX_FAULTS
    assert before == real.MAX_FAULTS


def test_a_released_program_runs():
    from app.core.stop import Stop
    from app.planning.inputs import Points, Stage1Input, Stage2Input
    from app.planning.stage1 import stage1
    from app.planning.stage2 import stage2

    def points(*places):
        return Points("coordinates", np.array(places, float)[:, None])

    session = stage1(Stage1Input(points(0, 9)), Stop().encore())
    reply, _ = stage2(session, Stage2Input(points(1, 8)), Stop())
    assert (reply.cost, reply.recourse, sorted(reply.roster.ids)) == (2, 1, [0, 1, 2, 3])
    fields = {name: value for name, value in vars(reply).items() if name != "point_table"}
    assert type(reply)(roster=reply.roster, **fields).roster is replace(reply).point_table
    assert pickle.loads(b"capp.planning.results\nRoster\n.") is type(reply.roster)


@pytest.mark.parametrize("kind", ["line", "matrix", "graph"])
def test_the_released_steps_of_stage_1_run(kind):
    from app.core.stop import Stop
    from app.planning.ground import lay_ground
    from app.planning.inputs import Graph, Limits, Points, Stage1Input
    from app.planning.intake import take_in
    from app.planning.session import in_order
    from app.planning.stage1 import Draft, settle
    from app.planning.strategies import pick_strategy

    x, rows, ids = np.array([0.0, 1, 5, 7]), np.arange(4, dtype=np.int32), list("abcd")
    request = {
        "line": Stage1Input(Points("coordinates", x[:, None], ids), k=0),
        "matrix": Stage1Input(
            Points("location", rows[:, None] * 1.0, ids), k=0, matrix=abs(x - x[:, None])
        ),
        "graph": Stage1Input(
            Points("node", np.zeros((4, 1)), ids, nodes=ids),
            k=0,
            graph=Graph(ids, rows[:-1], rows[1:], np.diff(x), False),
        ),
    }[kind]
    stop, none = Stop(), np.zeros((0, 2), np.int32)
    ground = lay_ground(request, Limits(), stop).taking(request.points, "/points")
    taken, values, skipped = take_in(request.points, ground, "/points", False, 0, np.zeros(0, int))
    strategy = pick_strategy(request, ground.metric)
    draft = Draft(ground.reaching(values, stop), taken, values, 4, none, none, strategy, 0)
    session = settle(draft, stop, skipped, [])
    a, b, _ = in_order(session.pairs, session.outcome().roster, session.metric)
    assert (session.ids[a].tolist(), session.ids[b].tolist()) == (["a", "c"], ["b", "d"])
    assert session.ground.space(session.values, session.forbidden).distance(a, b).tolist() == [1, 2]
    assert (session.ground.metric, session.points_ever) == (kind, 4)


def test_the_released_rules_for_guarantees_run():
    from app.core.stop import Stop
    from app.planning.guarantees import Circumstances, for_stage1, for_stage2
    from app.planning.inputs import Points, Stage1Input
    from app.planning.stage1 import stage1

    session = stage1(Stage1Input(Points("coordinates", np.arange(4.0)[:, None])), Stop())
    assert for_stage1("laminar", 10, 1, True, False) == (session.guarantee, [])
    case = Circumstances(1, 2, True, False, False, budget=2, recourse=1, cost=3, optimal_cost=3)
    assert for_stage2(session, case) == (session.guarantee, [])
    assert for_stage2(session, case._replace(budget=1))[1][0].code == "budget_too_small"


def test_adopting_keeps_the_points_numbers():
    from app.core.spaces.space import Kind, Space
    from app.core.stop import Stop
    from app.planning.strategies import adopt

    space = Space(Kind.EUCLIDEAN, np.array([[0.0, 0], [1, 0], [5, 0]]))
    choice = adopt(space, np.array([-1, 2, 1], np.int32), None, Stop())
    assert (choice.a.tolist(), choice.b.tolist(), choice.optimal_cost) == ([1], [2], 1)
