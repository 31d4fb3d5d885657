"""The same calls over HTTP. Nothing here loads the solver."""
