"""A small `linprog` call, where reading the arguments costs as much as solving."""

import numpy as np
import pytest
from scipy import optimize

import lpkit


@pytest.mark.parametrize("library", [lpkit, optimize], ids=["lpkit", "scipy"])
def test_ten_by_ten(benchmark, library):
    rng = np.random.default_rng(0)
    arguments = (-rng.random(10), rng.random((10, 10)), np.ones(10))
    benchmark.group = "linprog 10 by 10"
    result = benchmark.pedantic(library.linprog, arguments, rounds=500, warmup_rounds=5)
    assert result.fun == pytest.approx(optimize.linprog(*arguments).fun)
