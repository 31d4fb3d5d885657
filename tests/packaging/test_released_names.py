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
