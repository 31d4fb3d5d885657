"""Distances, and the searches over all pairs that the solver needs."""
