"""Pyomo's own tests of a solver, for both of its interfaces, run from the installed package."""

import inspect
import json
import unittest
import warnings

import pyomo.environ as pyo
import pytest
from pyomo.common.collections import Bunch
from pyomo.repn.beta.matrix import _LinearMatrixConstraintData as MatrixRow
from pyomo.solvers.tests import testcases
from pyomo.solvers.tests.models.base import all_models

from lpkit.interfaces.pyomo import ClassicSolver, RedesignedSolver

with warnings.catch_warnings(action="ignore", category=pytest.PytestUnknownMarkWarning):
    from pyomo.contrib.solver.tests.solvers import test_solvers as redesigned_suite

pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings("ignore::pytest.PytestUnknownMarkWarning"),
]

NOT_APPLICABLE = {
    "test_exp": "is nonlinear",
    "test_log": "is nonlinear",
    "test_fixed_vars_4": "is nonlinear",
    "test_external_function": "is nonlinear",
    "test_mutable_quadratic_coefficient": "is quadratic",
    "test_mutable_quadratic_objective_qcp": "is quadratic",
    "test_mutable_quadratic_objective_qp": "is quadratic",
    "test_sos": "has special ordered sets",
    "test_presolve_with_zero_coef": "tests the presolve of Pyomo's writer of NL files",
    "test_node_limit": "gives an option of HiGHS",
}


def for_any_solver():
    """Pyomo makes a copy of each test for each of its solvers. This finds what they copy."""
    found = {}
    for name in ("TestDualSignConvention", "TestSolvers", "TestLegacySolverInterface"):
        suite = getattr(redesigned_suite, name)
        for copy in filter(inspect.isfunction, vars(suite).values()):
            if copy.__name__.startswith("test_"):
                test = inspect.getclosurevars(copy).nonlocals["func"]
                found[test.__qualname__] = pytest.param(suite, test, id=test.__qualname__)
    return found.values()


@pytest.mark.parametrize(("suite", "test"), list(for_any_solver()))
def test_redesigned_interface(suite, test, monkeypatch):
    if test.__name__ in NOT_APPLICABLE:
        pytest.skip(NOT_APPLICABLE[test.__name__])
    # The tests check duals only for the solvers in this list, and add "_v2" to a classic name.
    monkeypatch.setattr(redesigned_suite, "dual_solvers", [("lpkit", RedesignedSolver)])
    monkeypatch.setitem(pyo.SolverFactory._cls, "lpkit_v2", ClassicSolver)
    arguments = ("lpkit", RedesignedSolver, None)
    test(suite(), *arguments[: len(inspect.signature(test).parameters) - 1])


@pytest.fixture(scope="module")
def classic_suite():
    """On import, it would look for all of Pyomo's solvers, and make tests for each."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(testcases, "generate_scenarios", list)
        from pyomo.solvers.tests.checks import test_writers
    return test_writers


def answers_of_highs(model, suffixes, path):
    """Pyomo does not install its files of right answers, so HiGHS writes them."""
    answers = model().results_file
    # HiGHS cannot read the models of `pyomo.kernel`, but each shares its answers with a plain one.
    twin = next(each for each in map(all_models, all_models()) if each().results_file == answers)()
    twin.generate_model(suffixes)
    twin.warmstart_model()
    with pytest.MonkeyPatch.context() as patch:  # Pyomo's HiGHS needs these of a compiled row
        patch.setattr(MatrixRow, "expr", property(lambda row: row.body))
        patch.setattr(MatrixRow, "to_bounded_expression", lambda r, *_, **__: (r.lb, r.body, r.ub))
        pyo.SolverFactory("highs").solve(twin.model)
    twin.save_current_solution(path, suffixes=twin.test_suffixes)
    may_be_left_out = {"suffix defaults": {"dual": [0]}}  # the dual of a row without bounds
    path.write_text(json.dumps(json.loads(path.read_text()) | may_be_left_out))


@pytest.mark.parametrize("symbolic_labels", [False, True])
@pytest.mark.parametrize("name", sorted(all_models()))
def test_classic_interface(name, symbolic_labels, classic_suite, tmp_path, monkeypatch):
    model = all_models(name)
    if lacking := model.capabilities - {"linear", "integer"}:
        pytest.skip(f"needs {', '.join(sorted(lacking))}")
    monkeypatch.setattr(classic_suite, "thisDir", str(tmp_path))
    suffixes = [] if "integer" in model.capabilities else ["dual", "rc"]
    instance = model()
    if not instance.solve_should_fail and "unbounded" not in name:
        instance.results_file = tmp_path / "answers.json"
        answers_of_highs(model, suffixes, instance.results_file)
    case = Bunch(status="ok", model=lambda: instance, demo_limits=(None,) * 3, exclude_suffixes={})
    case.testcase = Bunch(import_suffixes=suffixes, io_options={}, options={})
    test = classic_suite.create_method(name, name, "lpkit", "python", case, symbolic_labels)
    test(unittest.TestCase())
