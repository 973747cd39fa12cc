"""What holds for PuLP, Pyomo and CVXPY alike."""

import subprocess
import sys
from pathlib import Path

import cvxpy as cp
import numpy as np
import pulp
import pyomo.environ as pyo
import pytest
from pytest import approx
from scipy import optimize

import lpkit
import lpkit.interfaces.pyomo
from lpkit.interfaces.outcome import ENDINGS
from tests.interfaces import diet

HIGHS = optimize.linprog(**diet.in_scipy())
OPTIMUM = HIGHS.fun + diet.FIXED_COST
senses = pytest.mark.parametrize("sense", ["min", "max"])
builders = pytest.mark.parametrize("build", [diet.in_pulp, diet.in_pyomo, diet.in_cvxpy])


def through_pulp(model, **options):
    model.solve(lpkit.interfaces.pulp.LPKIT(msg=False, **options))
    return model.solverModel


def through_pyomo(model, **options):
    solver = pyo.SolverFactory("lpkit")
    solver.solve(model, options=options)
    return solver.solution


def through_redesigned_pyomo(model, **options):
    solver = lpkit.interfaces.pyomo.SolverFactory("lpkit")
    return solver.solve(model, solver_options=options).extra_info.solution


def through_cvxpy(model, **options):
    model.solve(solver=lpkit.interfaces.cvxpy.LPKIT(), **options)
    return model.solver_stats.extra_stats


plug_ins = pytest.mark.parametrize(
    ("build", "solve"),
    [
        (diet.in_pulp, through_pulp),
        (diet.in_pyomo, through_pyomo),
        (diet.in_pyomo, through_redesigned_pyomo),
        (diet.in_cvxpy, through_cvxpy),
    ],
)


def test_the_diet_has_a_dual_for_each_kind_of_row():
    names = [name for name, _, relation, _ in diet.one_sided_rows() if relation != "=="]
    tight = [name for name, dual in zip(names, HIGHS.ineqlin.marginals, strict=True) if dual]
    assert tight == ["protein_most", "fat_least", "calories_most"]
    assert HIGHS.eqlin.marginals.all()


def test_diet_in_scipy():
    ours = lpkit.linprog(**diet.in_scipy())
    assert [ours.fun, *ours.x] == approx([HIGHS.fun, *HIGHS.x])
    for part in ("ineqlin", "eqlin", "lower", "upper"):
        assert ours[part].marginals == approx(HIGHS[part].marginals)


def pulp_numbers(sense, solver):
    model = diet.in_pulp(sense)
    assert model.solve(solver) == pulp.LpStatusOptimal
    columns, rows = model.variables(), model.constraints()
    primal = [model.objective.value(), *(column.varValue for column in columns)]
    dual = [*(row.pi for row in rows), *(column.dj for column in columns)]
    return np.array(primal), np.array(dual), np.array([row.slack for row in rows])


@senses
def test_diet_in_pulp(sense):
    primal, dual, slacks = pulp_numbers(sense, lpkit.interfaces.pulp.LPKIT(msg=False))
    theirs = pulp_numbers(sense, pulp.HiGHS(msg=False))
    assert primal[0] == approx(diet.sign(sense) * OPTIMUM)
    assert primal == approx(theirs[0])
    # PuLP's HiGHS departs from its CBC: it has the duals of a minimum, and no negative slacks.
    assert dual == approx(diet.sign(sense) * theirs[1])
    assert abs(slacks) == approx(theirs[2], abs=1e-9)


@senses
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_pulp_gets_the_signs_of_its_default_solver(sense):
    cbc = pulp.PULP_CBC_CMD(msg=False)
    if not cbc.available():
        pytest.skip("PuLP has no CBC for this system")
    ours = pulp_numbers(sense, lpkit.interfaces.pulp.LPKIT(msg=False))
    assert np.concatenate(ours) == approx(np.concatenate(pulp_numbers(sense, cbc)), abs=1e-5)


@senses
@pytest.mark.parametrize("factory", [pyo.SolverFactory, lpkit.interfaces.pyomo.SolverFactory])
def test_diet_in_pyomo(sense, factory):
    def numbers(name):
        model = diet.in_pyomo(sense)
        pyo.assert_optimal_termination(factory(name).solve(model))
        columns = [number for x in model.buy.values() for number in (x.value, model.rc[x])]
        return [model.cost(), *columns, *(model.dual[row] for row in model.row.values())]

    assert numbers("lpkit") == approx(numbers("highs"))
    assert numbers("lpkit")[0] == approx(diet.sign(sense) * OPTIMUM)


@senses
def test_diet_in_cvxpy(sense):
    def numbers(solver):
        model = diet.in_cvxpy(sense)
        model.solve(solver=solver)
        duals = [float(row.dual_value) for row in model.constraints]
        return [model.value, model.solution.opt_val, *model.variables()[0].value, *duals]

    ours = numbers(lpkit.interfaces.cvxpy.LPKIT())
    assert ours == approx(numbers(cp.HIGHS))
    assert ours[0] == approx(diet.sign(sense) * OPTIMUM)


@plug_ins
def test_integer_diet(build, solve):
    whole = optimize.linprog(**diet.in_scipy(), integrality=np.equal(diet.FOODS, "potato"))
    assert whole.fun > HIGHS.fun + 0.01
    assert solve(build(integer=True)).objective == approx(whole.fun + diet.FIXED_COST)
    assert solve(build(integer=True), relaxint=True).objective == approx(OPTIMUM)


class LastImproving(lpkit.rules.PrimalRule):
    def __init__(self, choices):
        self.choices = choices

    def choose(self, lp):
        self.choices.append(max(np.flatnonzero(lp.dual_violation), default=lpkit.rules.NONE))
        return self.choices[-1]


@plug_ins
def test_a_users_rule_and_callback_are_passed_through(build, solve):
    choices, seen = [], []
    rule = LastImproving(choices)
    solution = solve(build(), pricing=rule, textbook=True, callback=lambda at: seen.append(at))
    assert solution.objective == approx(OPTIMUM)
    assert len(choices) >= len(seen) == solution.iterations > 0


@plug_ins
def test_a_wrong_option_is_refused(build, solve):
    with pytest.raises(lpkit.OptionError, match="did you mean pricing"):
        solve(build(), prising="devex")


@builders
@senses
def test_a_hosts_model_stands_for_a_problem(build, sense, tmp_path):
    model, optimum = build(sense), approx(diet.sign(sense) * OPTIMUM)
    assert lpkit.solve(model).objective == optimum
    assert lpkit.Solver(model).solve().objective == optimum
    lpkit.write(model, tmp_path / "diet.mps")
    assert lpkit.solve(lpkit.read(tmp_path / "diet.mps")).objective == optimum
    stepper = lpkit.Stepper(model)
    stepper.run()
    assert stepper.solution.objective == optimum


def test_compare_takes_the_hosts_models():
    models = [diet.in_pulp(), diet.in_pyomo(), diet.in_cvxpy()]
    runs = lpkit.compare(models, algorithm=["dual"], pricing=["devex"]).runs
    assert list(runs["objective"]) == approx([OPTIMUM] * 3)


@builders
def test_one_model_is_not_taken_for_a_list(build):
    assert len(lpkit.study.collections.models.load_models(build(), None)) == 1


def test_every_status_has_an_ending():
    assert set(ENDINGS) == set(lpkit.Status)


def test_lpkit_needs_no_host_and_says_how_to_get_one():
    script = """
import sys
sys.modules.update(pulp=None, pyomo=None, cvxpy=None)  # an import of any of them now fails
import lpkit
lpkit.solve, lpkit.compare, lpkit.Stepper
for name in ("pulp", "pyomo", "cvxpy"):
    try:
        getattr(lpkit.interfaces, name)
    except ModuleNotFoundError as error:
        print(error)
"""
    root = Path(lpkit.__file__).parents[1]
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=root, text=True)
    assert all(f"'lpkit-solver[{name}]'" in printed for name in ("pulp", "pyomo", "cvxpy"))


class SmallPortions(lpkit.branching.LazyConstraints):
    def separate(self, x):
        return [lpkit.branching.Cut({j: 1}, upper=1.05) for j in np.flatnonzero(x > 1.05)]


SMALL = diet.in_scipy() | {"bounds": np.c_[diet.LOWER, np.minimum(diet.UPPER, 1.05)]}
WITH_SMALL_PORTIONS = optimize.linprog(**SMALL).fun + diet.FIXED_COST


@plug_ins
def test_a_plug_in_heeds_lazy_constraints(build, solve):
    model = build()
    objectives = [solve(model, lazy=it).objective for it in (None, SmallPortions(), None)]
    assert objectives == approx([OPTIMUM, WITH_SMALL_PORTIONS, OPTIMUM])
    assert WITH_SMALL_PORTIONS > OPTIMUM + 0.01


def test_linprog_heeds_lazy_constraints():
    result = lpkit.linprog(**diet.in_scipy(), lazy=SmallPortions())
    assert result.fun + diet.FIXED_COST == approx(WITH_SMALL_PORTIONS)
