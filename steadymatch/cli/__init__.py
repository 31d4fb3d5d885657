"""The work behind `steadymatch match`."""
