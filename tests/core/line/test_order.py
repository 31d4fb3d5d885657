import numpy as np
import pytest

from steadymatch.core.line.order import sort_order
from tests.core.line.samples import FAMILIES

CROWDED = {
    "signed zeros": lambda rng, count: rng.choice([-0.0, 0.0, -1.0, 5e-324], count),
    "last bits and an outlier": lambda rng, count: np.append(
        1 + rng.integers(0, 999, count) * 2.0**-52, -1e150
    ),
    "descending": lambda rng, count: -np.arange(count) // 2,
}


@pytest.mark.parametrize("family", FAMILIES | CROWDED)
@pytest.mark.parametrize("count", [0, 1, 100, 1024, 20_000])
def test_sort_order_is_the_stable_argsort(family, count):
    rng = np.random.default_rng(count)
    values = (FAMILIES | CROWDED)[family](rng, count).astype(float)
    for given in (values, rng.permutation(values)):
        order = sort_order(given)
        assert order.dtype == np.int32
        assert np.array_equal(order, given.argsort(kind="stable"))
