"""The mathematics, on numpy arrays and integer indices."""
