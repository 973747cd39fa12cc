"""PuLP's own tests of a solver, run from the installed package with lpkit as the solver."""

import pytest
from pulp.tests import test_pulp

from lpkit.interfaces.pulp import LPKIT

pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::UserWarning:pulp"),
]

# These check nothing, or less, unless the solver is one that they name. So lpkit borrows a name.
BORROWED_NAMES = {
    "test_colum_based_empty_constraints": "CPLEX_CMD",
    "test_column_based_modelling_resolve": "COINMP_DLL",
    "test_dual_variables_reduced_costs": "PULP_CBC_CMD",
    "test_initial_value": "GUROBI",
    "test_logPath": "PULP_CBC_CMD",
    "test_sequential_solve": "GUROBI",
}
NOT_APPLICABLE = {
    "test_measuring_solving_time": "only for the solvers that it names, and runs for 10 seconds",
    "test_time_limit_no_solution": "only for named solvers, known to find nothing in a second",
    "test_options_parsing_SCIP_HIGHS": "gives options of SCIP and HiGHS",
    "test_parse_cplex_mipopt_solution": "reads a file of CPLEX",
}


class TestLPKIT(test_pulp.BaseSolverTest.PuLPTest):
    solveInst = LPKIT

    @pytest.fixture(autouse=True)
    def in_an_empty_folder(self, tmp_path, monkeypatch):
        monkeypatch.chdir(tmp_path)

    def setUp(self):
        if self._testMethodName in NOT_APPLICABLE:
            self.skipTest(NOT_APPLICABLE[self._testMethodName])
        super().setUp()
        self.solver.name = BORROWED_NAMES.get(self._testMethodName, LPKIT.name)
