"""Matching on a road network without the distances of all pairs. docs/roads.md has the method."""
