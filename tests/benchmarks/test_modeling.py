"""`make bench`: building a model of 500,000 nonzeros, beside PuLP.

lpkit's time runs up to the `Problem`. PuLP's ends at its own objects, before any matrix or file.
"""

import gc
import time

import numpy as np
import pulp
import pytest

import lpkit

COLUMNS, NONZEROS = 50_000, 500_000


def random_rows(length):
    rng = np.random.default_rng(0)
    columns = (rng.choice(COLUMNS, length, replace=False) for _ in range(NONZEROS // length))
    return [
        list(zip(row.tolist(), rng.uniform(1, 9, length).tolist(), strict=True)) for row in columns
    ]


def with_lpkit(rows):
    model = lpkit.Model()
    x = model.add_variables("x", COLUMNS, lb=0)
    for row in rows:
        model.add_constraint(sum(a * x[j] for j, a in row) <= 1)
    model.maximize(sum(x))
    return model.problem()


def with_pulp(rows):
    model = pulp.LpProblem(sense=pulp.LpMaximize)
    x = [pulp.LpVariable(f"x_{j}", lowBound=0) for j in range(COLUMNS)]
    for row in rows:
        model += pulp.lpSum(a * x[j] for j, a in row) <= 1
    model += pulp.lpSum(x)
    return model


def seconds_for(build, rows):
    gc.collect()
    start = time.process_time()
    build(rows)
    return time.process_time() - start


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("length", [5, 50, 5000])
def test_building(benchmark, length):
    rows = random_rows(length)
    assert benchmark.pedantic(with_lpkit, (rows,)).A.nnz == NONZEROS
    if benchmark.stats:
        pairs = [(seconds_for(with_pulp, rows), seconds_for(with_lpkit, rows)) for _ in range(2)]
        peer, own = np.min(pairs, axis=0)
        benchmark.extra_info["times as fast as PuLP"] = peer / own
        print(f"\nRows of {length}: {own:.2f} s, {peer / own:.2f} times as fast as PuLP")
