"""CVXPY's own tests of a solver, run from the installed package with lpkit as the solver.

Its classes for quadratic and conic models cannot apply: lpkit refuses such models.
"""

import pytest
from cvxpy.tests import solver_test_helpers as helpers

from lpkit.interfaces.cvxpy import LPKIT

pytestmark = pytest.mark.slow

NOT_APPLICABLE = {
    "test_lp_7": "needs the multiple-precision arithmetic of the solver SDPA",
    "test_soc": "has a second-order cone",
    "test_soc_exp_mixed": "has a second-order cone",
    "test_exp_cone": "has an exponential cone",
    "test_power_cone_3d": "has a power cone",
    "test_power_cone_nd": "has a power cone",
    "test_psd_cone": "has a semidefinite cone",
}
TESTS = {
    name: getattr(suite, name)
    for suite in (helpers.StandardTestLPs, helpers.StandardTestInfeasibleProblems)
    for name in vars(suite)
    if name.startswith("test_")
}


@pytest.mark.parametrize("name", TESTS)
def test_standard(name):
    if name in NOT_APPLICABLE:
        pytest.skip(NOT_APPLICABLE[name])
    TESTS[name](solver=LPKIT())
