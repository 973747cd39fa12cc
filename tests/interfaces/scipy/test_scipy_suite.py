"""SciPy's own tests of `linprog` and `milp`, from the installed package, on lpkit's functions."""

import re
import warnings

import pytest
from scipy import optimize

import lpkit

with warnings.catch_warnings():
    warnings.simplefilter("ignore", pytest.PytestUnknownMarkWarning)  # SciPy has marks of its own
    SUITES = {
        name: pytest.importorskip(f"scipy.optimize.tests.test_{name}")
        for name in ("linprog", "milp")
    }

for suite in SUITES.values():  # pytest collects whatever it finds here under such a name
    globals().update(
        {name: test for name, test in vars(suite).items() if name.startswith(("test_", "Test"))}
    )

# A warning fails a test, as in SciPy. Some tests ask for a tolerance below lpkit's smallest.
pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings("error", "ignore:Option tol is set to 1e-09"),
]

# Each reason has patterns for "Class::test" or, outside a class, for "::test".
NOT_APPLICABLE = {
    "it wants HiGHS's status numbers in the message": [
        "::test_highs_status_message",
        "::test_result",
    ],
    "the legacy methods are not deprecated in lpkit": ["::test_deprecation"],
    "it wants a refusal of something that lpkit can do": [
        ".*HiGHS.*::test_callback",
        "TestLinprog(Simplex|RS).*::test_sparse_constraints",
        ".*::test_nontrivial_problem_with_bad_guess",  # lpkit repairs an infeasible x0
        "TestLinprogRS.*::test_unbounded_below_no_presolve_corrected",  # a model without rows
    ],
    "it wants SciPy's tableau simplex to cycle, crash or lose accuracy, and lpkit's does not": [
        "TestLinprogSimplex(Default|NoPresolve)::test_cyclic_bland",
        "TestLinprogSimplexNoPresolve::test_bounds_infeasible_2",
        ".*::test_bug_(6139|8174)_low_tol",
    ],
    "it wants a limit of 3 iterations to be reached, and lpkit's dual simplex needs no more": [
        "TestLinprogHiGHSSimplexDual::test_maxiter",
    ],
    "it wants presolve to call a model unbounded; lpkit leaves the proof to the algorithm": [
        "TestLinprog(Simplex|IP|RS).*::test_unbounded_no_nontrivial_constraints_[12]",
        "TestLinprog(IP.*|HiGHSIPM)::test_empty_constraint_2",
        "TestLinprogIP.*::test_zero_column_2",
    ],
}


@pytest.fixture(autouse=True)
def with_lpkit_in_place_of_scipy(request, monkeypatch):
    if any(request.node.get_closest_marker(mark) for mark in ("slow", "xslow")):
        pytest.skip("SciPy marks it as slow")
    name = f"{request.cls.__name__ if request.cls else ''}::{request.node.originalname}"
    for reason, patterns in NOT_APPLICABLE.items():
        if any(re.fullmatch(pattern, name) for pattern in patterns):
            pytest.skip(f"does not apply: {reason}")
    for function, suite in SUITES.items():
        monkeypatch.setattr(suite, function, getattr(lpkit, function))
        monkeypatch.setattr(optimize, function, getattr(lpkit, function))
