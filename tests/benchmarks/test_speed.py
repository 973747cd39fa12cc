"""`make bench`: kernels and whole solves, each in a group with its peer."""

import bz2
import functools

import highspy
import numpy as np
import pytest
from scipy import sparse

import lpkit
from lpkit.core.lp_data import AT_LOWER, BASIC, minimisation_of
from lpkit.methods.simplex.accuracy.termination import evaluate_basis
from lpkit.methods.simplex.state import Simplex
from lpkit.methods.simplex.steps import solve_column, solve_inverse_row
from lpkit.numerics.jit import compile_clock
from lpkit.numerics.linalg import lu as factors
from tests import oracles
from tests.rules.test_own_strategies import MyDevex

NAMES = ["generated", "afiro", "scfxm2", "ship12l", "25fv47", "degen3"]
side_by_side = pytest.mark.parametrize("solver", ["lpkit", "highs"])


def model(name):
    if name == "generated":
        return oracles.covering_problem(400, 800)
    return lpkit.read(oracles.collection_file(name))


@side_by_side
@pytest.mark.parametrize("algorithm", ["dual", "primal"])
@pytest.mark.parametrize("name", NAMES)
def test_whole_solve(benchmark, name, algorithm, solver):
    benchmark.group, problem = f"solve {name} {algorithm}", model(name)
    options = {"solver": "simplex", "simplex_strategy": 1 if algorithm == "dual" else 4}

    def highs_optimum(highs):
        highs.run()
        return highs.getInfo().objective_function_value

    def own_optimum(problem):
        return lpkit.solve(problem, algorithm=algorithm, feastol=1e-7, opttol=1e-7).objective

    def loaded():
        return [problem if solver == "lpkit" else oracles.highs_with(problem, **options)], {}

    run = own_optimum if solver == "lpkit" else highs_optimum
    optimum = benchmark.pedantic(run, setup=loaded, rounds=5, warmup_rounds=1)
    assert optimum == pytest.approx(oracles.highs_verdict(problem)[1], rel=1e-6)


@pytest.fixture(scope="module", params=["generated", "25fv47"])
def optimal_basis(request):
    """HiGHS at its optimum, and lpkit's engine on the same basis."""
    problem = model(request.param)
    highs = oracles.highs_with(problem, presolve="off")
    highs.run()
    statuses = [*highs.getBasis().col_status, *highs.getBasis().row_status]
    is_basic = np.array([status == highspy.HighsBasisStatus.kBasic for status in statuses])
    lp = Simplex(minimisation_of(problem), np.where(is_basic, BASIC, AT_LOWER).astype(np.uint8))
    while not evaluate_basis(lp):
        lp.lu.make_room()
    return request.param, lp, highs


@pytest.mark.parametrize("solver", ["lpkit", "superlu"])
def test_factorize(benchmark, optimal_basis, solver):
    name, lp, _ = optimal_basis
    benchmark.group = f"factorize {name}"
    if solver == "lpkit":
        assert benchmark(factors.factorize, lp.lu, lp.matrix, lp.basic) == factors.FACTORIZED
    else:
        assert benchmark(sparse.linalg.splu, lp.matrix.to_scipy()[:, lp.basic]).nnz >= lp.rows


@side_by_side
@pytest.mark.parametrize("direction", ["ftran", "btran"])
def test_hundred_solves(benchmark, optimal_basis, direction, solver):
    name, lp, highs = optimal_basis
    benchmark.group = f"100 {direction} {name}"
    solve = {
        ("lpkit", "ftran"): lambda k: solve_column(lp, k, lp.pivot_column, False),
        ("lpkit", "btran"): lambda k: solve_inverse_row(lp, k, lp.inverse_row, False),
        ("highs", "ftran"): highs.getReducedColumn,
        ("highs", "btran"): highs.getBasisInverseRow,
    }[solver, direction]
    benchmark(lambda: [solve(k) for k in range(100)])
    solve_column(lp, lp.basic[0], lp.pivot_column, False)
    assert lp.pivot_column.value[0] == pytest.approx(1)


@side_by_side
def test_read(benchmark, solver, tmp_path):
    benchmark.group, path = "read ken-18", tmp_path / "plain.mps"
    path.write_bytes(bz2.decompress(oracles.collection_file("ken-18", "kennington").read_bytes()))

    def highs_rows():
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.readModel(str(path))
        return highs.getNumRow()

    read = highs_rows if solver == "highs" else lambda: lpkit.read(path).A.shape[0]
    assert benchmark.pedantic(read, rounds=3, warmup_rounds=1) == 105127


def test_devex_as_a_rule_of_ones_own(benchmark):
    """The rules take turns, since a machine's speed drifts by more than they differ. Times are per
    iteration, since their paths part where rounding breaks a tie."""
    solve = functools.partial(lpkit.solve, model("25fv47"), algorithm="primal")
    expected = solve(pricing="devex")
    before = compile_clock.real
    solution = solve(pricing=MyDevex())
    compilation = compile_clock.real - before
    assert solution.status == "OPTIMAL" and solution.objective == pytest.approx(expected.objective)

    ratios = []
    benchmark.pedantic(
        lambda: ratios.append(solve(pricing=MyDevex()).time / solve(pricing="devex").time),
        rounds=31,
    )
    ratio = float(np.median(ratios)) * expected.iterations / solution.iterations
    benchmark.extra_info.update({"own over built-in": ratio, "seconds of compilation": compilation})
    print(f"\nOwn Devex: {ratio:.2f} of the time, {compilation:.1f} s of compilation")
