"""The calls that a Python program makes. Only `sessions` and `stand_ins` load the solver."""
