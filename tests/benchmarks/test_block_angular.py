"""`make bench`: decomposition on one thread, on two and on Dask, beside the dual simplex.

The settings take turns, and the best of three runs counts. Two threads need two idle cores.
"""

import time

import pytest

import lpkit
from lpkit.study.generators import company, multicommodity
from tests import oracles
from tests.methods.decomposition.test_workers import cluster, scheduler  # noqa: F401

GENERATED = {
    "company": lambda: company(plants=32, products=30, periods=30, materials=6, seed=1),
    "multicommodity": lambda: multicommodity(side=12, commodities=50, seed=1),
}
PUBLIC = ("ken-11", "ken-18", "pds-06", "pds-10", "osa-14", "cre-a", "cre-d")


@pytest.mark.parametrize("name", [*PUBLIC, *GENERATED])
def test_decomposition_beside_the_dual_simplex(name, scheduler):  # noqa: F811
    if name in GENERATED:
        problem = GENERATED[name]()
    else:
        problem = lpkit.read(oracles.collection_file(name, "kennington"))
    settings = {
        "dual": {"algorithm": "dual"},
        "decomp": {"algorithm": "decomp"},
        "two threads": {"algorithm": "decomp", "nthreads": 2},
        "Dask": {"algorithm": "decomp", "scheduler": scheduler},
    }
    seconds, solutions = dict.fromkeys(settings, float("inf")), {}
    for _ in range(3):
        for label, options in settings.items():
            start = time.perf_counter()
            solutions[label] = lpkit.solve(problem, **options)
            seconds[label] = min(seconds[label], time.perf_counter() - start)
    dual, here, *elsewhere = solutions.values()
    assert here.status == "OPTIMAL" and here.objective == pytest.approx(dual.objective, rel=1e-9)
    assert not here.recovery
    for there in elsewhere:
        assert (there.x == here.x).all() and there.notes == here.notes
    times = ", ".join(f"{label} {best:.3f} s" for label, best in seconds.items())
    print(f"\n{name}: {times}; {here.iterations} iterations", *here.notes, sep="\n  ")
