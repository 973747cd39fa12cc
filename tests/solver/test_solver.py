"""A solver that is edited gives what a fresh solve of its problem gives."""

import copy
import gc
import pickle
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule
from scipy import sparse

import lpkit
from lpkit.rules import NONE, DualRule, PrimalRule
from tests import oracles

INF = np.inf
SEEDS = st.integers(0, 10**6)
OPTIONS = [
    *[{}] * 4,
    {"algorithm": "primal"},
    {"algorithm": "dual", "pricing": "steepestedge"},
    {"pricing": "steepestedge"},
    {"pricing": "partial"},
    {"pricing": "bland", "algorithm": "primal"},
    {"ratio_test": "harris", "scale": "none"},
    {"algorithm": "ip"},
    {"presolver": "none"},
    {"objsense": "max"},
]


def random_bounds(rng, count):
    centre = rng.integers(-2, 3, count)
    return centre - rng.choice([0, 1, 3, INF], count), centre + rng.choice([0, 1, 3, INF], count)


def random_block(rng, rows, columns):
    """Small whole numbers, so that rows and columns are often empty or dependent."""
    return rng.integers(-2, 3, (rows, columns)) * (rng.random((rows, columns)) < 0.5) * 1.0


class Edits(RuleBasedStateMachine):
    """Plays each edit on the solver and on dense arrays."""

    @initialize(seed=SEEDS)
    def start(self, seed):
        p = oracles.random_problem(seed, 6)
        self.solver, self.sense, self.offset = lpkit.Solver(p), p.sense, p.offset
        self.A, self.columns = p.A.toarray(), np.array([p.c, p.lower, p.upper])
        self.rows, self.kept = np.array([p.row_lower, p.row_upper]), []

    def some(self, rng, axis):
        return rng.permutation(self.A.shape[axis])[: rng.choice([1, 1, 2, 4])]

    @rule(seed=SEEDS)
    def set_costs(self, seed):
        at = self.some(rng := np.random.default_rng(seed), 1)
        self.columns[0, at] = rng.integers(-3, 4, len(at))
        self.solver.set_costs([self.solver.problem.var_names[j] for j in at], self.columns[0, at])

    @rule(seed=SEEDS)
    def set_bounds(self, seed):
        at = self.some(rng := np.random.default_rng(seed), 1)
        self.columns[1:, at] = random_bounds(rng, len(at))
        self.solver.set_bounds(at, *self.columns[1:, at])

    @rule(seed=SEEDS)
    def set_row_bounds(self, seed):
        at = self.some(rng := np.random.default_rng(seed), 0)
        self.rows[:, at] = random_bounds(rng, len(at))
        self.solver.set_row_bounds(at.tolist(), *self.rows[:, at])

    @precondition(lambda self: self.A.size)
    @rule(seed=SEEDS)
    def set_coefficient(self, seed):
        i, j, value = np.random.default_rng(seed).integers([0, 0, -1], [*self.A.shape, 3])
        self.A[i, j] = value
        self.solver.set_coefficient(i, j, value)

    @rule(seed=SEEDS, count=st.sampled_from([1, 1, 2, 20]))
    def add_columns(self, seed, count):
        block = random_block(rng := np.random.default_rng(seed), len(self.A), count)
        new = np.array([rng.integers(0, 4, count), *random_bounds(rng, count)])
        form = [np.array, sparse.csc_array, sparse.coo_matrix][seed % 3]
        self.solver.add_columns(new[0], form(block), new[1], new[2])
        self.A, self.columns = np.c_[self.A, block], np.c_[self.columns, new]

    @rule(seed=SEEDS, count=st.sampled_from([1, 1, 2, 20]))
    def add_rows(self, seed, count):
        block = random_block(rng := np.random.default_rng(seed), count, self.A.shape[1])
        new = np.add(random_bounds(rng, count), [[-count], [count]])
        self.solver.add_rows([np.array, sparse.csr_array, sparse.csc_array][seed % 3](block), *new)
        self.A, self.rows = np.r_[self.A, block], np.c_[self.rows, new]

    @rule(seed=SEEDS)
    def delete_columns(self, seed):
        at = self.some(np.random.default_rng(seed), 1)
        self.solver.delete_columns(at)
        self.A, self.columns = np.delete(self.A, at, 1), np.delete(self.columns, at, 1)

    @rule(seed=SEEDS)
    def delete_rows(self, seed):
        at = self.some(np.random.default_rng(seed), 0)
        self.solver.delete_rows(at)
        self.A, self.rows = np.delete(self.A, at, 0), np.delete(self.rows, at, 1)

    @rule(how=st.sampled_from(["limit", "callback", "exception"]))
    def interrupt(self, how):
        def fail(line):
            raise ZeroDivisionError

        options = {"limit": {"maxiter": 1}, "callback": {"callback": lambda line: True}}
        with suppress(ZeroDivisionError):
            self.solver.solve(**options.get(how, {"callback": fail}))

    @rule(options=st.sampled_from(OPTIONS))
    def solve(self, options):
        solution = self.solver.solve(**options)
        sense = options.get("objsense", self.sense)
        c, lower, upper = self.columns
        mirror = lpkit.Problem(c, self.A, *self.rows, lower, upper, sense, self.offset)
        fresh = lpkit.solve(self.solver.problem, objsense=sense)
        assert solution.status == fresh.status
        assert {"fresh_start", "other_simplex", "exact_arithmetic"}.isdisjoint(solution.recovery)
        if solution.status == "OPTIMAL":
            assert solution.objective == pytest.approx(fresh.objective, abs=1e-7)
        oracles.assert_proved(mirror, solution)
        self.kept.append((self.solver.solve(**options), mirror))

    solve_too, solve_often = solve, solve

    @invariant()
    def has_the_edited_problem(self):
        p = self.solver.problem
        assert np.array_equal(p.A.toarray(), self.A)
        assert np.array_equal([p.c, p.lower, p.upper], self.columns)
        assert np.array_equal([p.row_lower, p.row_upper], self.rows)

    def teardown(self):
        """Their letters, logs and problems are first read here, after all the later edits."""
        for solution, mirror in getattr(self, "kept", ()):
            oracles.assert_proved(mirror, solution)
            assert np.array_equal(solution.problem.A.toarray(), mirror.A.toarray())
            assert np.array_equal(solution.problem.c, mirror.c)
            assert len(solution.primalout()) == len(mirror.c)
            entered = {line.entering for line in solution.log if line.algorithm in ("P", "D")}
            slacks = (f"{name} (S)" for name in solution.problem.row_names)
            assert entered <= {"", *solution.problem.var_names, *slacks}


TestEdits = Edits.TestCase
TestEdits.settings = settings(
    max_examples=50,
    stateful_step_count=40,
    derandomize=True,
    deadline=None,
    phases=[Phase.generate],  # every step is drawn from a seed, which leaves little to shrink
    suppress_health_check=list(HealthCheck),
)


@pytest.fixture
def diet():
    solver = lpkit.Solver(lpkit.example("diet"))
    solver.solve()
    return solver


def test_the_edit_decides_between_primal_and_dual(diet):
    assert diet.solve().iterations == 0
    sides = lpkit.example("diet_rhs")
    diet.set_costs("br", 0)
    solution = diet.solve()
    assert (solution.algorithm, solution.warm_start) == ("primal", "used") and solution.iterations
    diet.set_costs(sides.var_names, sides.c)
    diet.solve()
    diet.set_row_bounds(sides.row_names, sides.row_lower, sides.row_upper)
    solution = diet.solve()
    assert (solution.algorithm, solution.objective) == ("dual", pytest.approx(9.174413))
    assert list(solution.log.to_frame().entering) == ["calories (S)", ""]


def test_options_of_one_solve_do_not_stay(diet):
    diet.set_costs(0, -1)
    told = diet.solve(solver="dual", pricing="full")
    assert (told.algorithm, told.pricing) == ("dual", "full")
    assert diet.solve().pricing == "devex"
    diet.set_costs(1, -1)
    assert diet.solve(algorithm=None).algorithm == "primal"


@pytest.mark.parametrize(
    ("edit", "arguments", "message"),
    [
        ("set_costs", ([0, 6], [1, 2]), "6 variables, and none with the index 6"),
        ("set_costs", ([0, 1], [1, np.nan]), "a cost cannot be nan"),
        ("set_costs", ([0, 1], [1, 2, 3]), "needs 2 entries"),
        ("set_costs", ([True, False], 1), "by its index or its name"),
        ("set_costs", (0.5, 1), "by its index or its name"),
        ("set_bounds", (["br", "nothing"], 0, 1), "no variable 'nothing'"),
        ("set_bounds", ([0, 1], 1, [2, None]), "upper cannot be nan"),
        ("set_row_bounds", (0, INF, INF), "lower cannot be inf"),
        ("set_coefficient", (0, 0, INF), "cannot be inf"),
        ("add_columns", ([1], np.ones((3, 1))), "a row for each constraint, of which there are 4"),
        ("add_columns", ([1, 2], np.ones((4, 1))), "c has shape"),
        ("add_columns", (1, np.ones(4), 0, 1, "br"), "already has a variable 'br'"),
        ("add_rows", (sparse.csr_array(np.full((1, 6), np.nan)), 0, 1), "cannot be nan"),
        ("add_rows", (np.ones((2, 6)), 0, 1, ["a", "a"]), "repeats the name"),
        ("delete_rows", ([0, 9],), "none with the index 9"),
        ("delete_columns", (np.array([0, -7], np.int32),), "none with the index -7"),
    ],
)
def test_a_refused_edit_changes_nothing(diet, edit, arguments, message):
    before = pickle.dumps(diet.problem)
    with pytest.raises(lpkit.DataError, match=message):
        getattr(diet, edit)(*arguments)
    assert pickle.dumps(diet.problem) == before and diet.solve().iterations == 0


def test_the_solver_shares_nothing_with_its_caller():
    problem, column = lpkit.example("diet"), sparse.csc_array(np.ones((4, 1)))
    solver = lpkit.Solver(problem)
    solver.add_columns(9, column)
    problem.A.data[:] = problem.c[:] = column.data[:] = solver.problem.A.data[:] = 0
    solution = solver.solve()
    solution.problem.A.data[:] = solution.problem.c[:] = solution.x[:] = 0
    assert solver.solve().objective == pytest.approx(12.081337881)
    assert pickle.loads(pickle.dumps(solver.solve())).var_status == solution.var_status


@pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda solver: pickle.loads(pickle.dumps(solver))]
)
def test_a_copy_goes_its_own_way_from_the_same_basis(diet, duplicate):
    diet.solve()
    diet.add_rows(np.ones(6), 0, 100, "weight")
    other = duplicate(diet)
    assert other.solve().iterations == 0
    other.set_row_bounds("calories", 150, INF)
    other.delete_rows("weight")
    assert other.solve().objective == pytest.approx(9.174413198)
    assert diet.solve().objective == pytest.approx(12.081337881)
    assert diet.problem.row_names[-1] == "weight"


@pytest.mark.parametrize("solves_before", [0, 1, 2])
def test_the_edits_of_a_callback_belong_to_the_next_solve(solves_before):
    solver = lpkit.Solver(oracles.covering_problem(10, 20))
    for _ in range(solves_before):
        solver.solve()
    solver.set_costs(range(20), np.arange(20, 0, -1))
    before = solver.problem
    during = solver.solve(callback=lambda line: solver.add_rows(before.c, 80, INF))
    oracles.assert_proved(before, during)
    after = solver.solve()
    assert after.objective == pytest.approx(oracles.highs_verdict(solver.problem)[1])
    assert during.objective < 80 == pytest.approx(after.objective)


def test_a_callback_cannot_solve_its_own_solver(diet):
    diet.set_row_bounds("calories", 150, INF)
    with pytest.raises(RuntimeError, match="already solving"):
        diet.solve(callback=lambda line: diet.solve())
    assert diet.solve().objective == pytest.approx(9.174413198)


def test_a_sparse_vector_is_one_line_and_an_empty_list_is_none(diet):
    A = diet.problem.A.toarray()
    diet.add_rows([], 0, 1)
    diet.add_columns([], [])
    diet.add_rows(sparse.coo_array(A[1]), 0, INF)
    A = np.r_[A, A[[1]]]
    diet.add_columns(9, sparse.coo_array(A[:, 2]))
    assert np.array_equal(diet.problem.A.toarray(), np.c_[A, A[:, 2]])


def test_new_names_are_never_taken_twice():
    solver = lpkit.Solver(lpkit.Problem([1, 1], [[1, 1]], 1, INF, var_names=["x3", "y"]))
    solver.add_columns(1, [[1, 1]])
    solver.delete_columns("x4")
    solver.add_columns(1, [1], names="mine")
    solver.add_columns(1, [1])
    assert solver.problem.var_names == ["x3", "y", "x5", "mine", "x6"]


def test_crossed_bounds_lose_no_edit(diet):
    diet.delete_rows("fat")
    diet.set_bounds("mi", 2, 1)
    assert diet.solve().status == "INFEASIBLE"
    diet.set_bounds("mi", 0, 1)
    assert diet.solve().objective == pytest.approx(lpkit.solve(diet.problem).objective)


@pytest.mark.parametrize("base", [PrimalRule, DualRule])
def test_a_rule_of_your_own_sees_every_change_of_the_matrix(base):
    class Largest(base):
        def allocate(self, lp):
            self.entries = lp.matrix.start[-1]

        def choose(self, lp):
            assert self.entries == lp.matrix.start[-1]
            return int(self.violations(lp).argmax()) if self.violations(lp).any() else NONE

    solver, seen = lpkit.Solver(oracles.covering_problem(10, 20), pricing=Largest()), []
    for _ in range(25):
        x = solver.solve(callback=lambda line: seen.append(len(line.x))).x
        solver.add_rows(-1.0 * (np.arange(len(x)) == x.argmax()), -0.9 * x.max(), INF)
        solver.add_columns(30, np.ones(len(solver.problem.row_names)))
    solution = solver.solve()
    assert (solution.pricing, solution.algorithm) == ("Largest", base.algorithm)
    assert solution.objective == pytest.approx(oracles.highs_verdict(solver.problem)[1])
    assert max(seen) > 30


def test_an_integer_program_starts_from_its_last_solution():
    knapsack = lpkit.Problem([5, 4, 3], [[2, 3, 1]], 0, 5, 0, 1, "max", integer=True)
    solver = lpkit.Solver(knapsack, presolver="none")
    assert solver.solve().objective == 9
    solver.set_costs(2, 4.5)
    solution = solver.solve()
    assert (solution.objective, solution.warm_start) == (9.5, "used")
    assert solver.solve(relaxint=True).objective == pytest.approx(9.5 + 8 / 3)


def test_distant_bounds_are_still_set_aside():
    solver = lpkit.Solver(lpkit.Problem([1, 1], [[1, 1]], 1.3, INF, -1e18, 1e18))
    for side in (1.3, 2.7):
        solver.set_row_bounds(0, side, INF)
        solution = solver.solve()
        assert (solution.status, solution.objective, solution.notes) == ("OPTIMAL", side, [])


def churn(solver, rng, rounds):
    """Each round replaces the oldest cut and the oldest extra column."""
    for _ in range(rounds):
        solver.add_rows(rng.random(16), rng.random(), INF)
        solver.add_columns(1 + rng.random(), rng.random(13))
        solver.delete_rows(6)
        solver.delete_columns(8)
        yield solver.solve()


def churning_solver():
    A = np.random.default_rng(0).random((12, 16))
    return lpkit.Solver(lpkit.Problem(np.ones(16), A, 0.5, INF))


def test_a_long_run_leaves_memory_flat_and_residuals_small():
    solver, rng, used = churning_solver(), np.random.default_rng(1), []
    tracemalloc.start()
    for _ in range(3):
        worst = max(s.primal_infeasibility + s.dual_infeasibility for s in churn(solver, rng, 500))
        gc.collect()
        sys._clear_type_cache()  # it keeps up to 4,096 of the names that Numba looks up
        used.append(tracemalloc.get_traced_memory()[0])
        assert worst < 1e-12
    tracemalloc.stop()
    assert used[2] - used[1] < 10_000


def test_solvers_on_two_threads_do_not_disturb_each_other():
    def optima(seed):
        return [s.objective for s in churn(churning_solver(), np.random.default_rng(seed), 300)]

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(optima, (1, 2))) == [optima(1), optima(2)]


def test_a_basis_that_suits_neither_method_is_mended_without_a_phase_one():
    problem = lpkit.read(oracles.collection_file("adlittle"))
    pivots = {}
    for phase1 in ("automatic", "boxes"):
        solver = lpkit.Solver(problem)
        x, pivots[phase1] = solver.solve().x, 0
        for j in np.flatnonzero(x > 1e-3):
            solver.set_bounds(j, 0, 0.9 * x[j])
            solution = solver.solve(phase1=phase1)
            assert solution.objective == pytest.approx(lpkit.solve(solver.problem).objective)
            pivots[phase1] += solution.iterations
            solver.set_bounds(j, 0, problem.upper[j])
    assert 2 * pivots["automatic"] < pivots["boxes"]
