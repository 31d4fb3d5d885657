"""Matching on the line. `x` is always sorted, and a point is named by its rank in `x`."""
