"""`lpkit.linprog` beside SciPy's."""

import inspect
import itertools
import signal
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, sparse
from scipy.optimize import OptimizeResult, OptimizeWarning

import lpkit
from lpkit.rules.pricing.random_edge import RandomEdge

pytestmark = pytest.mark.filterwarnings("error")
LEGACY = ("simplex", "revised simplex", "interior-point")
GROUPS = ("ineqlin", "eqlin", "lower", "upper")
MATRIX_FORMS = [np.array, np.ndarray.tolist, np.asfortranarray, pd.DataFrame, sparse.csr_matrix]
MATRIX_FORMS += [sparse.coo_array, sparse.csc_array, sparse.lil_array, sparse.dok_array]
VECTOR_FORMS = [np.array, list, tuple, pd.Series, np.atleast_2d, np.vstack, np.squeeze]


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def random_call(rng):
    """Real numbers in general position, so that the optimum and its marginals are unique."""
    size = int(rng.integers(1, 8))
    call = {"c": pick(rng, VECTOR_FORMS)(rng.normal(size=size))}
    for kind, rows in (("ub", rng.integers(7)), ("eq", rng.integers(min(size, 3)))):
        if rows:
            A = rng.normal(size=(rows, size)) * (rng.random((rows, size)) < 0.8)
            call[f"A_{kind}"] = pick(rng, MATRIX_FORMS)(A)
            call[f"b_{kind}"] = pick(rng, VECTOR_FORMS)(rng.normal(1, 1, rows))
    pairs = [
        (pick(rng, [None, -np.inf, 0, -low, -low]), pick(rng, [None, np.inf, high, high]))
        for low, high in rng.uniform(1, 5, (size, 2))
    ]
    forms = [None, [], [[]], pairs[0], pairs[:1], [[-2], [3]], pairs, np.array(pairs, float)]
    return call | {"bounds": pick(rng, forms)}


def dense_call(size=10):
    rng = np.random.default_rng(0)
    return {"c": -rng.random(size), "A_ub": rng.random((size, size)), "b_ub": np.ones(size)}


def test_the_arguments_are_scipys():
    ours, theirs = (
        [(each.name, each.default) for each in inspect.signature(function).parameters.values()]
        for function in (lpkit.linprog, optimize.linprog)
    )
    assert ours[:-1] == theirs


@pytest.mark.parametrize(
    "method", ["highs", "highs-ds", "HiGHS-IPM", "simplex", "revised simplex", "interior-point"]
)
def test_agreement_with_scipy(method):
    rng, statuses = np.random.default_rng(list(method.encode())), set()
    for _ in range(120):
        call = random_call(rng)
        ours = lpkit.linprog(**call, method=method, options=pick(rng, [None, {"presolve": False}]))
        theirs = optimize.linprog(**call, options={"presolve": False})
        assert (ours.status, ours.success) == (theirs.status, theirs.success), call
        assert isinstance(ours, OptimizeResult) and ours.keys() >= theirs.keys()
        fields = [(ours, theirs, name) for name in ("x", "fun", "slack", "con")]
        for group, name in itertools.product(GROUPS, ("residual", "marginals")):
            fields.append((ours[group], theirs[group], name))
        for found, expected, name in fields:
            if expected[name] is None:
                assert found[name] is None
            else:
                assert found[name] == pytest.approx(expected[name], 1e-6, 1e-6), (name, call)
        statuses.add(ours.status)
    assert statuses == {0, 2, 3}


def optimum_by_cases(call, kinds):
    """Each semi-continuous or semi-integer variable is either zero or an ordinary variable."""
    cases = [
        [pair, (0, 0)][: 1 + kind // 2] for pair, kind in zip(call["bounds"], kinds, strict=True)
    ]
    results = [
        optimize.linprog(**call | {"bounds": case}, integrality=kinds % 2)
        for case in itertools.product(*cases)
    ]
    return min((result.fun for result in results if result.success), default=None)


def test_every_kind_of_integrality():
    rng, solved = np.random.default_rng(1), 0
    pairs = [(0, 4), (2, 5), (1.5, None), (-6, -2), (None, -1.5), (-3, 3)]
    for _ in range(40):
        A = np.vstack([rng.normal(size=(2, 3)), np.eye(3), -np.eye(3)])
        call = {"c": rng.normal(size=3), "A_ub": A, "b_ub": np.r_[rng.normal(2, 3, 2), [9.5] * 6]}
        call["bounds"], kinds = [pick(rng, pairs) for _ in range(3)], rng.integers(4, size=3)
        ours = lpkit.linprog(**call, integrality=kinds, options={"mip_rel_gap": 0})
        assert ours.fun == pytest.approx(optimum_by_cases(call, kinds), abs=1e-5), (call, kinds)
        if ours.success:
            solved += 1
            assert (len(ours.x), len(ours.slack), len(ours.lower.marginals)) == (3, 8, 3)
    assert solved > 20


def test_a_wide_semi_continuous_variable_does_not_leak():
    assert lpkit.linprog([1], [[-1]], [-0.5], bounds=(2, 1e8), integrality=2).x == pytest.approx(2)


def test_integer_fields():
    call = {"c": [-1, -1], "A_ub": [[2, 2]], "b_ub": [3], "integrality": 1}
    result = lpkit.linprog(**call)
    assert (result.fun, result.mip_dual_bound, result.mip_gap) == (-1, -1, 0)
    assert list(result.ineqlin.marginals) == [0]
    with pytest.warns(OptimizeWarning, match="Ignoring `integrality`"):
        assert lpkit.linprog(**call, method="highs-ds").fun == -1.5


@pytest.mark.parametrize(
    "change",
    [{"c": value} for value in (None, [], "ab", [[1, 2], [3, 4]], [1, None], [1, [2]], [1j, 1])]
    + [{"A_ub": value} for value in (None, [], [1, 2], [[1]], [[1, np.inf]], [["a", 1]])]
    + [{"A_ub": sparse.csr_array([[1, np.nan]])}, {"A_eq": [[1, 1]]}, {"b_eq": [1]}]
    + [{"b_ub": value} for value in (None, [1, 2], [np.inf], ["a"], sparse.csr_array([[1]]))]
    + [{"bounds": value} for value in (3, (1, 2, 3), [(0, 1)] * 3, [(0, 1), (0,)], "ab", {1})]
    + [{"bounds": [[[0, 1]]]}, {"integrality": [1, 0, 1]}]
    + [{"x0": value, "method": "revised simplex"} for value in ([1], [1, np.nan], "ab")]
    + [{"method": "magic"}],
    ids=str,
)
def test_input_errors_are_of_scipys_type(change):
    call = {"c": [1, 2], "A_ub": [[1, 1]], "b_ub": [1]} | change
    with pytest.raises((TypeError, ValueError)) as theirs:
        optimize.linprog(**call)
    with pytest.raises(theirs.type):
        lpkit.linprog(**call)


@pytest.mark.parametrize("bounds", [(2, 1), (np.inf, None), (None, -np.inf)])
def test_empty_bounds_are_infeasible(bounds):
    assert lpkit.linprog([1], bounds=bounds).status == optimize.linprog([1], bounds=bounds).status


@pytest.mark.parametrize(
    "options, nit, kind",
    [
        ({"maxiter": 1}, 1, "Iteration"),
        ({"maxiter": 0}, 0, "Iteration"),
        ({"time_limit": 0}, 0, "Time"),
    ],
)
@pytest.mark.parametrize("method", ["highs", "highs-ipm", *LEGACY])
def test_limits(options, nit, kind, method):
    call = dense_call()
    result = lpkit.linprog(**call, options=options, method=method)
    assert (result.status, result.success, result.nit) == (1, False, nit)
    assert result.message.startswith(f"{kind} limit")
    assert result.solution.status == f"{kind.upper()}_LIMIT_REACHED"
    if method in LEGACY:
        assert result.fun == pytest.approx(call["c"] @ result.x)
        assert result.slack == pytest.approx(1 - call["A_ub"] @ result.x)
    else:
        assert result.x is None


def test_a_bounds_object_is_as_good_as_pairs():
    c = [1, -1, 1]
    assert list(lpkit.linprog(c, bounds=optimize.Bounds([1, -np.inf, 3], 4)).x) == [1, 4, 3]
    assert list(lpkit.linprog(c[:2], bounds=optimize.Bounds(-1, 2)).x) == [-1, 2]
    with pytest.raises(ValueError, match="each of the 3"):
        lpkit.linprog(c, bounds=optimize.Bounds([0, 0], 1))


def test_only_the_legacy_methods_know_sparse_and_rr():
    options = {"sparse": True, "rr": False}
    assert lpkit.linprog(**dense_call(), method="interior-point", options=options).success
    with pytest.warns(OptimizeWarning, match="Unrecognized"):
        lpkit.linprog(**dense_call(), options=options)


def test_a_node_limit_does_not_stop_a_linear_program():
    assert lpkit.linprog(**dense_call(), options={"mip_max_nodes": 0}).success


def test_options_reach_the_solver(capsys):
    options = {"simplex_dual_edge_weight_strategy": "devex", "presolve": True, "disp": True}
    assert lpkit.linprog(**dense_call(), options=options).solution.pricing == "devex"
    assert "presolver value AUTOMATIC" in capsys.readouterr().out
    assert lpkit.linprog([1], [[1]], [-5e-7]).status == 2
    assert lpkit.linprog([1], [[1]], [-5e-7], options={"tol": 1e-5}).status == 0


@pytest.mark.parametrize(
    "change, message",
    [
        ({"options": {"colour": 1}}, "Unrecognized options detected: {'colour': 1}"),
        ({"options": {"maxiter": -1}}, "Invalid option value"),
        ({"options": {"tol": 1e-12}}, "set to 1e-09"),
        ({"options": {"bland": True}}, "bland has no effect"),
        ({"options": {"maxiter": 1}, "integrality": 1}, "maxiter has no effect"),
        ({"options": {"pc": False}, "method": "interior-point"}, "pc has no effect"),
        ({"x0": np.zeros(10)}, "x0 is used only"),
    ],
)
def test_warnings(change, message):
    with pytest.warns(OptimizeWarning, match=message) as caught:
        assert lpkit.linprog(**dense_call(), **change).success
    assert caught[0].filename == __file__


def test_own_options_and_strategies():
    call = dense_call()
    first = lpkit.linprog(**call, pricing=RandomEdge())
    assert first.solution.algorithm == "primal"
    assert first.fun == pytest.approx(optimize.linprog(**call).fun)
    assert (
        lpkit.linprog(**call, method="ps", options={"pricing": "bland"}).solution.pricing == "bland"
    )
    assert lpkit.linprog(**call, start=first.solution).nit == 0 < first.nit
    assert lpkit.linprog(**call, method="revised simplex", x0=first.x).nit == 0
    assert list(lpkit.linprog([2], bounds=(0, 1), objsense="max").upper.marginals) == [2]
    with pytest.raises(lpkit.OptionError, match="did you mean pricing"):
        lpkit.linprog(**call, prizing="devex")


@pytest.mark.parametrize("method", ["highs", "simplex", "highs-ipm"])
def test_the_callback_sees_every_iteration(method):
    call, states = dense_call(), []
    result = lpkit.linprog(**call, method=method, callback=states.append)
    assert {state.nit for state in states} >= set(range(1, result.nit + 1)) != set()
    for state in states:
        assert state.fun == pytest.approx(call["c"] @ state.x)
        assert state.slack == pytest.approx(1 - call["A_ub"] @ state.x)
        assert (state.status, state.success, len(state.con)) == (0, state.complete, 0)
    assert [state.complete for state in states] == [False] * (len(states) - 1) + [method in LEGACY]
    assert states[-1].fun == pytest.approx(result.fun, abs=1e-5)


def test_a_callback_can_stop_the_solve_and_ctrl_c_raises():
    result = lpkit.linprog(**dense_call(), callback=lambda state: True)
    assert (result.status, result.nit) == (1, 1)
    with pytest.raises(KeyboardInterrupt):
        lpkit.linprog(**dense_call(), callback=lambda state: signal.raise_signal(signal.SIGINT))


def test_importing_lpkit_loads_neither_linprog_nor_the_lp_format():
    program = "import sys, lpkit; "
    program += "assert not {'lpkit.interfaces.scipy', 'lpkit.io.formats.lp'} & {*sys.modules}"
    subprocess.run([sys.executable, "-c", program], check=True)
