"""The exact solver: a sparse primal-dual blossom algorithm, priced against all pairs.

The primal asks for the cheapest matching that leaves e vertices exposed. The dual gives each vertex
a potential y and each blossom B, an odd set in a laminar family, a width z(B) >= 0, such that

    slack(u, v) = weight(u, v) - y(u) - y(v) + 2 * sum(z(B) for B holding both u and v) >= 0.

Every such matching then weighs at least sum(y) - (the e largest y) - sum(z(B) * (|B| - 1)).
A price for staying exposed is a cap on y. docs/solver.md has the whole proof.
"""
