"""The HTTP service: a thin shell around the `steadymatch` library."""
