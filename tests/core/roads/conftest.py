import pytest

from steadymatch.core.blossom import solver
from steadymatch.core.roads import finder


@pytest.fixture
def searching(monkeypatch):
    """Even a few points are searched for, and start with so few edges that pricing must work."""
    monkeypatch.setattr(finder, "FEW", 0)
    monkeypatch.setattr(finder, "_FIRST_QUOTA", 1)
    monkeypatch.setattr(solver, "NEIGHBOURS", 1)
