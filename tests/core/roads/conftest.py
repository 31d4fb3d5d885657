import pytest

from steadymatch.core.blossom import solver
from steadymatch.core.roads import finder, pricing


@pytest.fixture
def searching(monkeypatch):
    """Even a few points are searched for, and start with so few edges that pricing must work."""
    monkeypatch.setattr(finder, "FEW", 0)
    monkeypatch.setattr(finder, "MOST_TO_TABULATE", 0)
    monkeypatch.setattr(pricing, "FIRST_QUOTA", 1)
    monkeypatch.setattr(solver, "NEIGHBOURS", 1)
