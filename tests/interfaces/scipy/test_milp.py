"""`lpkit.milp` beside SciPy's."""

import inspect

import numpy as np
import pytest
from scipy import optimize, sparse
from scipy.optimize import Bounds, LinearConstraint

import lpkit

pytestmark = pytest.mark.filterwarnings("error")
SEARCH = ("mip_node_count", "mip_dual_bound", "mip_gap")


def knapsacks():
    rng = np.random.default_rng(0)
    weights = rng.integers(10, 99, (5, 25))
    rows = LinearConstraint(weights, ub=weights.sum(axis=1) // 2)
    values = weights.sum(axis=0) + rng.integers(50, size=25)
    return {"c": -values, "integrality": 1, "bounds": Bounds(0, 1), "constraints": rows}


def test_the_arguments_are_scipys():
    ours, theirs = (
        [(each.name, each.kind, each.default) for each in inspect.signature(f).parameters.values()]
        for f in (lpkit.milp, optimize.milp)
    )
    assert ours[:-1] == theirs


def test_agreement_with_scipy():
    rng, statuses = np.random.default_rng(2), set()
    for _ in range(60):
        A, sides = rng.normal(size=(3, 4)), rng.normal(0, 3, 3)
        rows = [
            LinearConstraint(sparse.csr_array(A[:2]), sides[:2], sides[:2] + 2),
            (A[2], -np.inf, sides[2]),
        ]
        call = {"c": rng.normal(size=4), "integrality": rng.integers(4, size=4)}
        call |= {"bounds": Bounds(rng.integers(3, size=4), 6), "constraints": rows}
        ours = lpkit.milp(**call, options={"mip_rel_gap": 0})
        theirs = optimize.milp(**call, options={"mip_rel_gap": 0, "presolve": False})
        assert ours.keys() == {*theirs, "solution"}
        assert (ours.status, ours.success) == (theirs.status, theirs.success), call
        assert ours.fun == pytest.approx(theirs.fun, abs=1e-5), call
        assert ours.x == pytest.approx(theirs.x, abs=1e-5), call
        statuses.add(ours.status)
    assert statuses == {0, 2}


@pytest.mark.parametrize(
    "call, status, message",
    [
        ({"c": 1, "bounds": (1, -1)}, 2, "The problem is infeasible."),
        ({"c": -1}, 3, "The problem is unbounded."),
        ({"c": -1, "integrality": 1}, 3, "The problem is unbounded."),
        (knapsacks() | {"options": {"time_limit": 0}}, 1, "Time limit reached."),
        (knapsacks() | {"options": {"node_limit": 0}, "heuristics": "none"}, 1, "Node limit"),
    ],
)
def test_without_a_point_every_field_is_none(call, status, message):
    result = lpkit.milp(**call)
    assert (result.status, result.success) == (status, False)
    assert result.message.startswith(message)
    assert [result[name] for name in ("x", "fun", *SEARCH)] == [None] * 5


def test_a_node_limit_gives_the_best_point_so_far():
    call = knapsacks()
    result = lpkit.milp(**call, options={"node_limit": 2})
    assert (result.status, result.mip_node_count) == (1, 2)
    assert [type(result[name]) for name in ("fun", *SEARCH)] == [float, int, float, float]
    assert set(result.x.round(9)) == {0, 1} and min(call["constraints"].residual(result.x)[1]) >= 0
    assert result.mip_dual_bound < result.fun == pytest.approx(call["c"] @ result.x)


@pytest.mark.parametrize("gap", [0.5, 0.02])
def test_the_gap_is_relative_to_the_objective(gap):
    result = lpkit.milp(**knapsacks(), options={"mip_rel_gap": gap})
    assert result.success and 0 < result.mip_gap <= gap
    assert result.mip_gap == pytest.approx((result.mip_dual_bound - result.fun) / result.fun)


def test_a_linear_program_has_no_search():
    ours, theirs = lpkit.milp([1, -1], bounds=(1, 2)), optimize.milp([1, -1], bounds=(1, 2))
    assert [ours[name] for name in ("fun", *SEARCH)] == [theirs[name] for name in ("fun", *SEARCH)]


def test_options(capsys):
    with pytest.warns(RuntimeWarning, match="Unrecognized options") as caught:
        lpkit.milp(1, options={"colour": 1})
    assert caught[0].filename == __file__
    options = {"disp": True, "presolve": False, "nodesel": "depth"}
    assert lpkit.milp(**knapsacks(), options=options, maxsols=1).solution.status == "SOLUTION_LIM"
    log = capsys.readouterr().out
    assert "depth node selection" in log and "presolver removed" not in log
