"""The option `reductions` turns each reduction on or off, and the solution counts them."""

import functools
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import lpkit
from lpkit.core.options import parse_options
from lpkit.core.options.reductions import REDUCTION_NAMES, USUAL_SETS, text_of_reductions
from tests.oracles import assert_proved, covering_problem
from tests.presolve.reducible import FOR_INTEGERS, LEVELS, reducible_problem, went_on

EVERY = frozenset(REDUCTION_NAMES)


@functools.cache
def solved_without_presolve():
    problems = [reducible_problem(seed) for seed in range(150)]
    return [(problem, lpkit.solve(problem, presolver="none")) for problem in problems]


def used_in_round_trips(chosen):
    """Checks the primal and the dual answer, and that the counts add up to what was removed."""
    used = set()
    for problem, plain in solved_without_presolve():
        solution = lpkit.solve(problem, reductions=chosen)
        assert_proved(problem, solution)
        may_need_pivots = solution.status == "UNBOUNDED" or "sparsified_rows" in solution.reductions
        assert may_need_pivots or not went_on(solution)
        assert solution.status == plain.status
        if plain.status == "OPTIMAL":
            assert solution.objective == pytest.approx(plain.objective, abs=1e-7)
        removed = sum(np.array(count[1:]) for count in solution.reductions.values())
        assert tuple(np.array(solution.presolved_size[:2]) + removed) == problem.A.shape
        used |= set(solution.reductions)
    return used


@pytest.mark.parametrize("name", sorted(EVERY - FOR_INTEGERS))
def test_a_reduction_alone(name):
    assert used_in_round_trips({name}) == {name}


@pytest.mark.parametrize("name", sorted(EVERY - FOR_INTEGERS))
def test_a_reduction_left_out(name):
    used = used_in_round_trips(EVERY - {name})
    assert name not in used and len(used) >= 12


@functools.cache
def integer_programs():
    problems = [
        lpkit.Problem(
            [3, 2, 2], [[20, 4, 4], [2, 4, 6]], -np.inf, [23, 9], 0, 1, "max", integer=True
        )
    ]
    for problem, _ in solved_without_presolve()[:8]:
        bounds = {"lower": np.maximum(problem.lower, -4), "upper": np.minimum(problem.upper, 4)}
        integer = np.arange(len(problem.c)) % 3 > 0
        problems.append(replace(problem, integer=integer, **bounds))
    return [(problem, lpkit.solve(problem, presolver="none", relobjgap=0)) for problem in problems]


@pytest.mark.parametrize("name", REDUCTION_NAMES)
def test_an_integer_program_with_a_reduction_alone_and_left_out(name):
    used = set()
    for problem, plain in integer_programs():
        for chosen in ({name}, EVERY - {name}):
            solution = lpkit.solve(problem, reductions=chosen, relobjgap=0)
            assert solution.objective == pytest.approx(plain.objective, abs=1e-5, nan_ok=True)
            assert set(solution.reductions or ()) <= chosen
            used |= set(solution.reductions or ())
    assert used >= {"rounded_sides", "tightened_coefficients"}


@pytest.mark.parametrize("level", LEVELS)
def test_a_level_is_its_set(level):
    effort = {"presolver": level} if level == "aggressive" else {}
    for problem, _ in solved_without_presolve()[:40]:
        by_level = lpkit.solve(problem, presolver=level)
        by_set = lpkit.solve(problem, reductions=USUAL_SETS[level], **effort)
        assert (by_level.work, by_level.reductions) == (by_set.work, by_set.reductions)


def test_the_detailed_log_says_what_each_removed(capsys):
    problem = lpkit.Problem([1, -1, 1], [[1, 1, 0], [0, 1, 1]], [-9, 1], [0, 9])
    solution = lpkit.solve(problem, reductions="forcing_rows", loglevel="aggressive")
    assert solution.reductions == {"forcing_rows": (1, 1, 2)}
    assert "forcing_rows removed 2 variables and 1 constraint, in 1 use" in capsys.readouterr().out
    assert lpkit.solve(problem, presolver="none").reductions is None


@pytest.mark.parametrize(
    ("given", "text"),
    [
        ({"singleton_rows", "empty_rows"}, "empty_rows+singleton_rows"),
        (" Singleton_Rows  empty_rows", "empty_rows+singleton_rows"),
        ("parallel_rows + basic", "basic+parallel_rows"),
        ("automatic -tight_rows", "automatic-tight_rows"),
        (list(EVERY), "aggressive"),
        (set(), "none"),
    ],
)
def test_spellings(given, text):
    chosen = parse_options({"reductions": given}).reductions
    assert text_of_reductions(chosen) == text
    assert parse_options({"reductions": text}).reductions == chosen


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"reductions": {"singleton rows"}}, "did you mean singleton_rows"),
        ({"reductions": "magic"}, "they are empty_rows, empty_columns"),
        *(({"reductions": bad}, "must be names") for bad in (3, "", "basic+", {"empty_rows": 0})),
        ({"reductions": "basic", "textbook": True}, "takes no reductions"),
        ({"reductions": "basic", "presolver": "none"}, "only one of the two"),
    ],
)
def test_mistakes(options, message):
    with pytest.raises(lpkit.OptionError, match=message):
        parse_options(options)


@pytest.mark.parametrize("algorithm", ["ip", "network", "decomp", "automatic", "concurrent"])
def test_every_algorithm_heeds_the_set(algorithm):
    A = covering_problem(8, 12).A.toarray()
    problem = lpkit.Problem(np.ones(12), np.r_[A, 2 * A[:1], 0 * A[:1]], [1] * 9 + [0], np.inf)
    solution = lpkit.solve(problem, algorithm=algorithm, reductions="parallel_rows")
    assert solution.status == "OPTIMAL" and set(solution.reductions) == {"parallel_rows"}


def test_a_solver_that_is_given_reductions_starts_afresh():
    solver = lpkit.Solver(lpkit.example("oil"))
    solver.solve()
    assert solver.solve(reductions="none").reductions == {}


def test_compare_takes_a_set_as_one_value_and_a_list_as_a_grid():
    def study_of(reductions):
        options = {"algorithm": "dual", "pricing": "devex", "reductions": reductions}
        return lpkit.compare(lpkit.example("oil"), **options)

    pair = {"singleton_rows", "empty_rows"}
    study = study_of(pair)
    assert list(study.runs["strategy"]) == ["dual devex"]
    assert "presolve was empty_rows+singleton_rows," in " ".join(str(study).split())
    assert set(study_of([pair, set()]).runs["strategy"]) == {
        "dual devex reductions=empty_rows+singleton_rows",
        "dual devex reductions=none",
    }


@pytest.mark.slow
def test_the_checksum_of_a_set_is_the_same_in_every_process(monkeypatch):
    program = (
        "from lpkit.study.grid import parse_grid, points\n"
        "grid = parse_grid({'reductions': ['basic', 'moderate'], 'pricing': 'full'})\n"
        "print(*(strategy.checksum for strategy in points(grid)))"
    )
    outputs = set()
    for seed in "12":
        monkeypatch.setenv("PYTHONHASHSEED", seed)
        outputs.add(subprocess.check_output([sys.executable, "-c", program]))
    assert len(outputs) == 1 and len(set(outputs.pop().split())) == 4
