"""The kinds of cost, each a small class behind the interface in `base`."""
