"""What a rule can build on: matrices, the built-in rules, random numbers and the log."""

import copy
import pickle
import random

import numba
import numpy as np
import pytest

import lpkit
from lpkit import pricing
from lpkit.cli import main
from lpkit.plots import logs_figure, read_log
from lpkit.rules import (
    BASIC,
    NONE,
    DualRule,
    FloatMatrix,
    Floats,
    PrimalRule,
    SparseVector,
    combine_rows,
    dot_column,
    kernel,
    solve_inverse_row,
)
from lpkit.rules.pricing.shadow_vertex import ShadowVertex
from lpkit.study.running.provenance import strategy_checksum
from tests import oracles

PROBLEM = oracles.covering_problem(40, 80)


def pivots(problem=PROBLEM, **options):
    return [(line.entering, line.leaving) for line in lpkit.solve(problem, **options).log]


@kernel
def best_of(merits: Floats) -> int:
    return np.argmax(merits) if merits.max() > 0 else NONE


# Matrices


@kernel
def last_corner(matrix: FloatMatrix) -> float:
    return matrix[matrix.shape[0] - 1, matrix.shape[1] - 1]


class Learned(PrimalRule):
    weights: FloatMatrix

    def __init__(self, weights):
        self.weights = weights

    @kernel
    def apply(self, features: Floats, hidden: Floats) -> float:
        self.weights[0, 1] += 1.0
        hidden[:] = self.weights @ features
        return np.dot(self.weights[1], features) + last_corner(self.weights)


def test_a_matrix_is_shared_with_kernels_and_survives_copies():
    weights, features = np.random.default_rng(0).random((2, 3)), np.arange(3.0)
    rule, expected = Learned(weights.copy()), weights + np.eye(2, 3, 1) * [0, 1, 0]
    checksum = strategy_checksum({"pricing": rule})
    for twin in (copy.deepcopy(rule), pickle.loads(pickle.dumps(rule)), copy.copy(rule)):
        assert strategy_checksum({"pricing": twin}) == checksum
        result = twin.apply(features, hidden := np.empty(2))
        assert result == pytest.approx(weights[1] @ features + weights[1, 2])
        np.testing.assert_allclose(hidden, expected @ features)
        np.testing.assert_array_equal(twin.weights, expected)
    for other in (expected, weights.reshape(3, 2)):
        assert strategy_checksum({"pricing": Learned(other)}) != checksum


@pytest.mark.parametrize("array", [np.ones(4), np.ones((2, 3)).T, np.ones((2, 2), int), [[1.0]]])
def test_a_matrix_of_another_layout_is_refused(array):
    for use in (Learned, last_corner):
        with pytest.raises(TypeError, match="two-dimensional, contiguous array of float64"):
            use(array)


def test_the_products_with_the_matrix_are_those_of_dense_algebra():
    class Multiplies(PrimalRule):
        def choose(self, lp):
            matrix, is_nonbasic = lp.matrix.to_scipy().toarray(), lp.basis_status != BASIC
            row, result = SparseVector(lp.rows), SparseVector(lp.variables)
            solve_inverse_row(lp, 1, row, False)
            combine_rows(lp.nonbasic_rows, row, result)
            expected = np.linalg.solve(matrix[:, lp.basic], matrix)[1]
            np.testing.assert_allclose(result.value[is_nonbasic], expected[is_nonbasic], atol=1e-9)
            assert dot_column(lp.matrix, 2, row.value) == pytest.approx(expected[2], abs=1e-9)
            return best_of(lp.dual_violation)

    assert lpkit.solve(oracles.example("diet"), pricing=Multiplies(), textbook=True).iterations


# The built-in rules


class Counting(pricing.Devex):
    updates: int
    largest: float
    is_early: bool
    log_columns = ("updates", "largest", "is_early")

    @kernel
    def update(self, lp, row, entering):
        lpkit.pricing.Devex.update(self, lp, row, entering)
        self.updates += 1
        self.largest, self.is_early = lp.dual_violation[entering], lp.iterations < 3


class CountingTwice(Counting):
    @kernel
    def update(self, lp, row, entering):
        Counting.update(self, lp, row, entering)
        self.updates += 1


class DualCounting(pricing.DualSteepestEdge):
    updates: int
    log_columns = ("updates",)

    @kernel
    def update(self, lp, row, entering):
        pricing.DualSteepestEdge.update(self, lp, row, entering)
        self.updates += 1


@pytest.mark.parametrize(
    ("rule", "algorithm", "parent"),
    [
        (Counting, "primal", "devex"),
        (CountingTwice, "primal", "devex"),
        (DualCounting, "dual", "steepestedge"),
    ],
)
def test_a_subclass_that_calls_its_parent_takes_its_path(rule, algorithm, parent):
    assert pivots(pricing=rule()) == pivots(algorithm=algorithm, pricing=parent)


def test_a_subclass_may_change_any_weight_at_any_time():
    class Shaken(pricing.Full):
        def update(self, lp, row, entering):
            self.weight[:] = 1 + 99 * np.random.rand(lp.variables)

        def choose(self, lp):
            choice = super().choose(lp)
            assert choice == best_of(lp.dual_violation**2 / self.weight)
            return choice

    diagonal = lpkit.Problem(-np.arange(1.0, 201), np.eye(200), -np.inf, 1)
    assert lpkit.solve(diagonal, pricing=Shaken(), textbook=True).iterations == 200


@pytest.mark.parametrize("parent", [pricing.Full, pricing.Devex, pricing.SteepestEdge])
def test_a_subclass_is_not_exchanged_for_its_parents_dual_form(parent):
    with pytest.raises(lpkit.OptionError, match="needs algorithm=primal"):
        lpkit.solve(PROBLEM, algorithm="dual", pricing=type("Mine", (parent,), {})())


def test_a_parents_attribute_cannot_get_another_type():
    with pytest.raises(TypeError, match=r"Mine\.merit needs another name"):
        type("Mine", (pricing.Full,), {"__annotations__": {"merit": float}})


def test_the_parents_arrays_must_be_there():
    class Forgetful(pricing.Devex):
        def allocate(self, lp):
            pass

    class Short(pricing.Devex):
        def allocate(self, lp):
            super().allocate(lp)
            self.weight = np.ones(lp.rows)

    class WithoutSlacks(ShadowVertex):
        def allocate(self, lp):
            self.auxiliary = np.zeros(lp.columns)

    for rule, message in (
        (WithoutSlacks(), "needs 120 entries in auxiliary, and has 80"),
        (Forgetful(), r"call super\(\).allocate"),
        (Short(), "needs 120 weights"),
    ):
        with pytest.raises(lpkit.StrategyError, match=message):
            lpkit.solve(PROBLEM, pricing=rule, textbook=True)


@pytest.mark.parametrize("algorithm", ["primal", "dual"])
def test_a_switch_goes_back_and_forth(algorithm):
    base = PrimalRule if algorithm == "primal" else DualRule

    class First(base):
        def choose(self, lp):
            return next(iter(np.flatnonzero(self.violations(lp))), NONE)

    class Alternating(pricing.Switch):
        first, second = pricing.Full() if base is PrimalRule else pricing.DualFull(), First()

        def wants_second(self, lp):
            return lp.iterations % 5 == 4

    class ByDefinition(First):
        def choose(self, lp):
            return super().choose(lp) if lp.iterations % 5 == 4 else best_of(self.violations(lp))

    assert pivots(pricing=Alternating()) == pivots(pricing=ByDefinition())
    Alternating.second = pricing.DualDevex() if base is PrimalRule else pricing.Devex()
    with pytest.raises(lpkit.StrategyError, match="both be primal"):
        pivots(pricing=Alternating())


def test_a_switch_passes_on_the_notes_of_its_rules():
    class Noting(pricing.Full):
        def notes(self):
            return "Noted."

    class Pair(pricing.Switch):
        first, second = Noting(), Noting()

    assert lpkit.solve(PROBLEM, pricing=Pair()).notes[0] == "Noted."


# Random numbers


class Drawing(PrimalRule):
    first: float
    of_numpy: float
    of_random: float
    log_columns = ("first", "of_numpy", "of_random")

    def allocate(self, lp):
        self.first = np.random.normal()

    @kernel
    def choose(self, lp):
        return best_of(lp.dual_violation)

    @kernel
    def update(self, lp, row, entering):
        self.of_numpy, self.of_random = np.random.normal(), random.random()


class PlainDrawing(Drawing):
    update = Drawing.update.function


class Wandering(pricing.Full):
    spread: FloatMatrix = np.array([[1.0, 9.0], [2.0, 5.0]])
    drawn: float
    log_columns = ("drawn",)

    @kernel
    def choose(self, lp):
        for j in range(lp.variables):
            self.weight[j] = np.random.uniform(self.spread[lp.phase - 1, 0], self.spread[0, 1])
        self.drawn = self.weight[0]
        return pricing.Full.choose(self, lp)


@numba.njit
def draw_compiled(seed):
    if seed:
        np.random.seed(seed)
        random.seed(seed)
    return np.random.normal(), random.random()


def draw_everywhere(seed=0):
    if seed:
        np.random.seed(seed)
        random.seed(seed)
    return np.random.normal(), random.random(), draw_compiled(seed)


@pytest.mark.parametrize("rule", [Drawing, PlainDrawing])
@pytest.mark.parametrize("callback", [None, lambda line: np.random.rand()])
def test_random_numbers_follow_the_seed(rule, callback):
    log = lpkit.solve(PROBLEM, pricing=rule(), seed=7, callback=callback).log.to_frame()
    log = log[log["entering"] != log["leaving"]]  # `update` sees no bound swap
    normal, uniform = np.random.RandomState(7).normal(size=len(log) + 1), random.Random(7)
    assert len(log) > 30 and log["first"].iloc[0] == normal[0]
    np.testing.assert_allclose(log["of_numpy"], normal[1:])
    assert log["of_random"].tolist() == [uniform.random() for _ in range(len(log))]


@pytest.mark.parametrize("options", [{}, {"algorithm": "concurrent", "nthreads": 4}])
def test_the_programs_own_random_numbers_are_left_alone(options):
    draw_everywhere(3)
    expected = draw_everywhere()
    draw_everywhere(3)
    for rule in (Drawing(), PlainDrawing()):
        lpkit.solve(PROBLEM, pricing=rule, **options)
    assert draw_everywhere() == expected


def test_the_stepper_and_a_worker_take_the_path_of_solve():
    diet, rule = oracles.example("diet"), Wandering()
    solution = lpkit.solve(diet, pricing=rule, textbook=True, seed=9)
    stepped = lpkit.Stepper(diet, pricing=rule, seed=9).run()
    columns = ["entering", "leaving", "drawn"]
    assert stepped.log.to_frame()[columns].equals(solution.log.to_frame()[columns])
    study = lpkit.compare(PROBLEM, pricing=rule, seed=9, workers=1, progress=False)
    assert study.runs["iterations"][0] == lpkit.solve(PROBLEM, pricing=rule, seed=9).iterations


def test_a_branching_rule_follows_the_seed():
    drawn = []

    class Any(lpkit.branching.BranchingRule):
        def choose(self, choice):
            drawn.append(np.random.rand())
            return 0

    weights = np.random.default_rng(1).integers(20, 99, (3, 14))
    knapsack = lpkit.Problem(-weights.sum(0), weights, 0, 401, upper=1, integer=[True] * 14)
    lpkit.solve(knapsack, varsel=Any(), seed=5)
    assert drawn and drawn == np.random.RandomState(5).rand(len(drawn)).tolist()


# The log


def test_a_rules_numbers_are_logged_saved_and_drawn(tmp_path):
    seen = []
    log = lpkit.solve(PROBLEM, pricing=Counting(), textbook=True).log
    lpkit.solve(PROBLEM, pricing=Counting(), textbook=True, callback=lambda it: seen.append(it))
    frame = log.to_frame()
    lines = frame[:-1]
    so_far = (lines["entering"] != lines["leaving"]).cumsum().tolist()
    assert lines["updates"].tolist() == so_far == [it.updates for it in seen]
    assert lines["is_early"].iloc[[0, -1]].tolist() == [1, 0]
    assert frame[list(Counting.log_columns)].iloc[-1].isna().all()
    gains = -frame["objective"].diff().shift(-1)
    last = lines[(lines["phase"] == 2) & (lines["flips"] == 0)]
    np.testing.assert_allclose(last["largest"] * last["step"], gains[last.index], atol=1e-9)

    log.save(path := tmp_path / "log.csv")
    np.testing.assert_array_equal(read_log(path)["largest"], frame["largest"])
    panel = logs_figure({"mine": read_log(path)}, columns=["largest"]).axes[-1]
    for ax in (panel, log.plot(panel.figure.add_subplot(), "largest")):
        assert ax.get_ylabel() == "largest"
        np.testing.assert_array_equal(ax.lines[0].get_ydata(), lines["largest"])
    command = ["plot", str(path), "--out", str(tmp_path / "log.svg"), "--column"]
    assert (main([*command, "largest"]), main([*command, "entering"])) == (0, 2)


def test_a_ratio_test_and_an_inner_rule_have_columns_too():
    class Listing(lpkit.ratio.Harris):
        breakpoints: int
        log_columns = ("breakpoints",)

        def choose(self, points):
            self.breakpoints = points.count
            return super().choose(points)

    class Late(pricing.Switch):
        first, second = pricing.DualFull(), DualCounting()

        def wants_second(self, lp):
            return lp.iterations >= 2

    frame = lpkit.solve(PROBLEM, pricing=Late(), ratio_test=Listing()).log.to_frame()
    assert frame["updates"][:4].tolist() == [0, 0, 1, 2] and frame["breakpoints"].min() >= 1


@pytest.mark.parametrize(
    ("name", "cause"), [("weight", "annotation"), ("step", "already"), ("Score", "lower case")]
)
def test_a_column_that_cannot_be_logged_is_refused(name, cause):
    members = {"__annotations__": {"step": float, "Score": float}, "log_columns": (name,)}
    with pytest.raises(lpkit.StrategyError, match=cause):
        lpkit.solve(PROBLEM, pricing=type("Mine", (pricing.Full,), members)())
