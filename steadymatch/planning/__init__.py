"""The two stages as use cases: ids to indices, choice of strategy, guarantees."""
