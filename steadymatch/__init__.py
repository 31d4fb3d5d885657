"""Steadymatch: cheap pairs that stay stable when the input changes."""
