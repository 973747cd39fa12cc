"""The published paths, on the engine and on a dense tableau of fractions."""

from fractions import Fraction

import numpy as np
import pytest

import lpkit
from lpkit.rules.pricing.shadow_vertex import ShadowVertex
from lpkit.study import worst_cases as cases
from tests import oracles


def fractions(numbers):
    """The simple ones that the numbers stand for, such as 1/3. Hoffman's are only near."""
    return np.vectorize(lambda x: Fraction(x).limit_denominator(10**12), otypes=[object])(numbers)


def exact_path(problem, rule, ties="largest"):
    """The pivots up to the optimum or to the first basis that returns, and the cycle's length."""
    rows, columns = problem.A.shape
    tableau = fractions(np.c_[problem.A.toarray(), np.eye(rows), problem.row_upper])
    gain = fractions(np.r_[problem.c, np.zeros(rows + 1)])
    auxiliary = fractions(np.r_[np.ones(columns), np.zeros(rows + 1)])
    merit = {
        "dantzig": lambda j: gain[j],
        "bland": lambda j: -j,
        "steepestedge": lambda j: gain[j] ** 2 / (1 + sum(tableau[:, j] ** 2)),
        "shadowvertex": lambda j: gain[j] / auxiliary[j],
    }[rule]
    names = [*problem.var_names, *(f"{name} (S)" for name in problem.row_names)]
    basic, path, seen = list(range(columns, columns + rows)), [], {}
    while frozenset(basic) not in seen:
        seen[frozenset(basic)] = len(path)
        candidates = np.flatnonzero(gain[:-1] > 0)
        if len(candidates) == 0:
            return path, None
        j = max(candidates, key=merit)
        *_, i = min(
            (line[-1] / line[j], -line[j] * (ties == "largest"), basic[i], i)
            for i, line in enumerate(tableau)
            if line[j] > 0
        )
        path.append((names[j], names[basic[i]]))
        line = tableau[i] / tableau[i, j]
        tableau -= np.outer(tableau[:, j], line)
        tableau[i], basic[i] = line, j
        gain -= gain[j] * line
        auxiliary -= auxiliary[j] * line
    return path, len(path) - seen[frozenset(basic)]


def options_for(rule):
    return {"algorithm": "primal", "pricing": ShadowVertex() if rule == "shadowvertex" else rule}


def every_vertex(n):
    return 2**n - 1


def twice_fibonacci_less_one(n):
    return 2 * round(((1 + 5**0.5) / 2) ** (n + 1) / 5**0.5) - 1


CUBES = [
    (cases.klee_minty, "dantzig", every_vertex),
    (cases.avis_chvatal, "bland", twice_fibonacci_less_one),
    (cases.goldfarb_sit, "steepestedge", every_vertex),
    (cases.goldfarb, "shadowvertex", every_vertex),
]

CYCLES = [
    (cases.beale, "dantzig", "index", 6),
    (cases.kuhn, "dantzig", "largest", 6),
    (cases.chvatal, "dantzig", "largest", 6),
    (cases.hall_mckinnon, "steepestedge", "largest", 6),
    (cases.hoffman, "dantzig", "largest", 10),
]


@pytest.mark.parametrize(("cube", "rule", "count"), CUBES)
@pytest.mark.parametrize("n", [1, 2, 3, 5, 8])
def test_the_engine_takes_the_exact_path_round_a_cube(cube, rule, count, n):
    path, _ = exact_path(cube(n), rule)
    solution = lpkit.solve(cube(n), textbook=True, **options_for(rule))
    assert len(path) == solution.iterations == count(n)
    assert [(line.entering, line.leaving) for line in solution.log][: len(path)] == path
    oracles.assert_optimal(cube(n), solution)


@pytest.mark.parametrize(("cube", "rule", "count"), CUBES)
def test_the_count_holds_on_a_larger_cube(cube, rule, count):
    n = 13 if cube is cases.goldfarb_sit else 16
    solution = lpkit.solve(cube(n), textbook=True, **options_for(rule))
    assert (solution.status, solution.iterations) == ("OPTIMAL", count(n))


@pytest.mark.parametrize(
    ("cube", "largest"),
    [
        (cases.avis_chvatal, 33),
        (cases.goldfarb_sit, 13),
        (cases.goldfarb, 22),
    ],
)
def test_a_dimension_out_of_range_is_refused(cube, largest):
    assert len(cube(largest).c) == largest and cube(largest).row_upper.max() < 2**53
    for dimension in (0, largest + 1, 2.5, "3"):
        with pytest.raises(lpkit.DataError, match=f"from 1 to {largest}, not {dimension!r}"):
            cube(dimension)


@pytest.mark.parametrize(("model", "rule", "ties", "length"), CYCLES)
def test_a_cycle_has_its_published_length(model, rule, ties, length):
    path, cycle = exact_path(model(), rule, ties)
    options = options_for(rule) | {"ratio_test": lpkit.ratio.Textbook(ties)}
    stepper = lpkit.Stepper(model(), **options)
    lines = [stepper.step() for _ in path]
    assert [(line.entering, line.leaving) for line in lines] == path
    assert stepper.cycle == cycle == length
    solution = lpkit.solve(model(), textbook=True, **options)
    assert solution.status == "FAILED" and "cycling" in solution.notes[0]


@pytest.mark.parametrize("model", [model for model, *_ in CYCLES])
@pytest.mark.parametrize("options", [{"pricing": "bland", "textbook": True}, {}])
def test_blands_rule_and_the_defaults_escape_the_cycle(model, options):
    solution = lpkit.solve(model(), algorithm="primal", **options)
    assert solution.status == oracles.highs_verdict(model())[0]
    oracles.assert_proved(model(), solution)


def test_the_klee_minty_cube_may_be_rounded_but_not_overflow():
    for dimension in (2.5, -1, 442):
        with pytest.raises(lpkit.DataError, match="whole number from 0 to 441"):
            cases.klee_minty(dimension)
    assert cases.klee_minty(25).row_upper[-1] == pytest.approx(5.0**25)
