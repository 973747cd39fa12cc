"""The first basis, the method and the ties are a book's."""

from fractions import Fraction as F

import numpy as np
import pytest

import lpkit
from lpkit.cli import main
from lpkit.study import worst_cases
from tests.oracles import assert_proved, highs_verdict

BEALE_ROWS = [[1, 0, 0, 0.25, -8, -1, 9], [0, 1, 0, 0.5, -12, -0.5, 3], [0, 0, 1, 0, 0, 1, 0]]
BEALE = lpkit.Problem([0, 0, 0, -0.75, 20, -0.5, 6], BEALE_ROWS, [0, 0, 1], [0, 0, 1])
BEALE_CYCLE = [("x4", "x1"), ("x5", "x2"), ("x6", "x4"), ("x7", "x5"), ("x1", "x6"), ("x2", "x7")]
SHOP = lpkit.Problem([3, 5], [[1, 0], [0, 2], [3, 2]], -np.inf, [4, 12, 18], sense="max")


def equations(c, A, b, **more):
    return lpkit.Problem(c, A, b, b, **more)


def basic_in(stepper):
    return [row[0] for row in stepper.revised().rows if "prices" not in row[0]]


@pytest.fixture
def steps(tmp_path, capsys):
    def run(problem, *flags):
        lpkit.write(problem, tmp_path / "model.mps")
        main(["steps", str(tmp_path / "model.mps"), *flags])
        return "".join(capsys.readouterr())

    return run


@pytest.mark.parametrize(
    ("problem", "method"),
    [
        (SHOP, "primal simplex, phase II"),
        (lpkit.Problem([3, 2], [[1, 1], [2, 1]], [4, 6], np.inf), "dual simplex, phase II"),
        (lpkit.Problem([3, -2], [[1, 1]], 4, 5), "primal simplex, phase I)"),
        (lpkit.Problem([3, -2], [[1, 1]], 4, np.inf, upper=3), "primal simplex, phase I)"),
        (equations([3, 2, 0], [[-2, -3, 1]], [-4]), "dual simplex, phase II"),
        (equations([3, 2, 0], [[2, 3, -1]], [4]), "dual simplex, phase II"),
    ],
)
def test_python_and_the_command_open_alike(problem, method, steps):
    table = lpkit.Stepper(problem).tableau()
    assert method in table.title
    assert steps(problem).startswith(table.text())


@pytest.mark.parametrize("phase_one", [None, "artificial", "auxiliary", "big_m"])
def test_beales_equations_have_their_own_columns_and_cycle(phase_one):
    stepper = lpkit.Stepper(BEALE, phase_one=phase_one)
    first = stepper.tableau(fractions=True)
    assert first.header == ["basic", *BEALE.var_names, "value"]
    assert [row[1:-1] for row in first.rows] == [*BEALE_ROWS, BEALE.c.tolist()]
    assert len(stepper.basis().rows) == 7
    lines = [stepper.step() for _ in BEALE_CYCLE]
    assert [(line.entering, line.leaving) for line in lines] == BEALE_CYCLE
    assert stepper.cycle == 6
    assert stepper.tableau(fractions=True).rows == first.rows


@pytest.mark.parametrize("problem", [BEALE, worst_cases.beale()])
def test_the_ties_decide_whether_beales_example_cycles(problem, steps):
    for flags in ([], ["--ratio-ties", "index"], ["--ratio-test", "textbook"]):
        assert "basis of 6 iterations ago" in steps(problem, *flags)
    for flags in (["--ratio-ties", "largest"], ["--pricing", "bland"]):
        assert "ended: OPTIMAL" in steps(problem, *flags)


@pytest.mark.parametrize("phase_one", [None, "artificial", "auxiliary", "big_m"])
def test_shuffled_identity_columns_start_in_their_rows(phase_one):
    for seed in range(8):
        dice = np.random.default_rng(seed)
        rows, order = 3 - seed % 2, dice.permutation(7 - seed % 2)
        A = np.c_[dice.choice([-2, 2, 3], (3, 4)), np.eye(3)[:, :rows]][:, order]
        problem = equations(dice.integers(-2, 6, len(order)), A, dice.integers(1, 9, 3))
        stepper = lpkit.Stepper(problem, phase_one=phase_one)
        own = [f"x{order.tolist().index(4 + i) + 1}" for i in range(rows)]
        last = "r3 (A)" if phase_one in ("artificial", "big_m") else "r3 (S)"
        assert basic_in(stepper) == [*own, last][:3]
        assert_proved(problem, stepper.run())
        assert stepper.status == highs_verdict(problem)[0]


def test_an_infeasible_identity_column_gets_an_artificial_variable():
    problem = equations([2, 3, 0, 0], [[1, 1, 1, 0], [1, 2, 0, -1]], [6, 4])
    stepper = lpkit.Stepper(problem, phase_one="artificial")
    assert stepper.tableau().header == ["basic", "x1", "x2", "x3", "x4", "r2 (A)", "value"]
    assert basic_in(stepper) == ["x3", "r2 (A)"]
    assert stepper.run().objective == 6


def test_a_start_by_names_keeps_their_order(steps):
    stepper = lpkit.Stepper(SHOP, start=["x2", "r2", "x1"])
    assert stepper.tableau(fractions=True).rows == [
        ["x2", 0, 1, F(-3, 2), 0, F(1, 2), 3],
        ["r2 (S)", 0, 0, 3, 1, -1, 6],
        ["x1", 1, 0, 1, 0, 0, 4],
        ["objective", 0, 0, F(9, 2), 0, F(-5, 2), 27],
    ]
    assert steps(SHOP, "--start", "x2,r2 (S), x1").startswith(stepper.tableau().text())
    assert stepper.run().objective == 36
    stepper.undo()
    assert basic_in(stepper) == ["x2", "r2 (S)", "x1"]


def test_the_command_tells_names_from_a_file(steps, tmp_path):
    problem = lpkit.Problem([1, 2], [[2, 3]], 6, np.inf, var_names=["x[1,1]", "x[1,2]"])
    assert steps(problem, "--start", "x[1,2]").splitlines()[3].startswith("x[1,2]")
    (tmp_path / "a,b.bas").write_text("NAME\n XL x[1,2] r1\nENDATA\n")
    shown = steps(problem, "--start", str(tmp_path / "a,b.bas"))
    assert shown.splitlines()[3].startswith("x[1,2]")


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"start": ["x1", "x2"]}, "2 variables, but .* 3 rows"),
        ({"start": ["x1", "r1", "r1 (S)"]}, "twice"),
        ({"start": ["x1", "x2", "x22"]}, "did you mean x2"),
        ({"start": ["x1", "r1", "r3"]}, "not a basis"),
        ({"ratio_ties": "first"}, "one of index, largest"),
        ({"ratio_ties": "index", "ratio_test": "harris"}, "goes with ratio_test=textbook"),
    ],
)
def test_bad_openings(keywords, cause):
    with pytest.raises(lpkit.OptionError, match=cause):
        lpkit.Stepper(SHOP, **keywords)


def test_the_help_names_the_rules_that_run(capsys):
    with pytest.raises(SystemExit):
        main(["steps", "--help"])
    text, solution = " ".join(capsys.readouterr().out.split()), lpkit.Stepper(SHOP).run()
    for name in (solution.algorithm, solution.pricing, solution.ratio_test):
        assert f"y default {name}," in text


def test_shifted_costs_are_exact():
    """The objective is unbounded along x1, so no basis is dual feasible."""
    a, b = F(654321, 700001), F(123457, 999983)
    problem = lpkit.Problem([-a, -b], [[-b, a], [a, 1]], [-np.inf, 100], [1, np.inf])
    stepper, seen = lpkit.Stepper(problem, algorithm="dual"), 0
    while stepper.status is None:
        table = stepper.tableau(fractions=True)
        for note in (note for note in table.notes if "shifted" in note and not seen):
            names = note.split(": ")[1].rstrip(".").split(", ")
            assert [table.rows[2][table.header.index(name)] for name in names] == [0] * len(names)
            seen += 1
        stepper.step()
    assert seen
