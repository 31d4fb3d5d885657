"""The `steadymatch` command."""
