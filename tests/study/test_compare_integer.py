"""Studies of integer models."""

import pytest

import lpkit
from lpkit.study.collections.models import Instance
from lpkit.study.grid import parse_grid, points
from lpkit.study.report.text import disagreements
from lpkit.study.running.runs import Job, describe, outcome_of
from lpkit.study.running.seeds import permuted
from tests.methods.integer.test_branch_and_cut import highs_optimum, knapsacks


def test_an_optimum_within_the_gap_is_judged_by_its_bound():
    problem = knapsacks(14)
    solution, optimum = lpkit.solve(problem, relobjgap=0.1), highs_optimum(problem)
    assert solution.status == "OPTIMAL_RGAP" and solution.objective != pytest.approx(optimum)
    assert outcome_of(solution, "OPTIMAL", optimum) == "solved"
    for impossible in (solution.objective - 1, solution.tree.bound + 1):
        assert outcome_of(solution, "OPTIMAL", impossible) == "wrong"
    assert outcome_of(lpkit.solve(problem, maxnodes=1), "OPTIMAL", optimum) == "unfinished"


def test_priorities_and_directions_follow_their_variables():
    problem = knapsacks(9)
    problem.priority[3], problem.direction[3] = 5, -1
    shuffled = permuted(problem, 1)
    place = shuffled.var_names.index(problem.var_names[3])
    assert place != 3 and (shuffled.priority[place], shuffled.direction[place]) == (5, -1)


def test_the_options_of_the_search_make_strategies():
    problem = knapsacks(9)
    study = lpkit.compare(problem, pricing="devex", nodesel=["bestbound", "depth"], workers=0)
    assert list(study.runs.strategy)[2:] == [
        f"dual devex nodesel={n}" for n in ("bestbound", "depth")
    ]
    assert list(study.runs.objective) == pytest.approx([highs_optimum(problem)] * 4)


def test_a_relaxation_does_not_disagree_with_its_model():
    options = {"algorithm": "dual", "pricing": "devex", "workers": 0}
    runs = lpkit.compare(knapsacks(9), relaxint=[True, False], **options).runs
    assert runs.objective[0] != pytest.approx(runs.objective[1]) and not disagreements(runs)
    assert disagreements(runs.assign(options="relaxint=False", status="OPTIMAL"))


class AtMost(lpkit.branching.LazyConstraints):
    def __init__(self, first, items):
        self.first, self.items = first, items

    def separate(self, x):
        yield lpkit.branching.Cut(dict.fromkeys(range(self.first, len(x)), 1), upper=self.items)


def test_lazy_constraints_make_another_model():
    problem, lazy = knapsacks(9), [None, AtMost(0, 1), AtMost(0, 2)]
    options = {"algorithm": "dual", "pricing": "devex", "workers": 0}
    runs = lpkit.compare(problem, lazy=lazy, **options).runs
    assert runs.objective.nunique() == 3 and not disagreements(runs)
    same_rows = [f"lazy={lazy[1]!r} seed={seed}" for seed in range(3)]
    assert disagreements(runs.assign(options=same_rows, status="OPTIMAL"))
    known = Instance("knapsacks", problem, status="OPTIMAL", objective=highs_optimum(problem))
    strategies = points(parse_grid({"lazy": lazy, "algorithm": "dual", "pricing": "devex"}))
    expected = [describe(Job(known, it, 0))["expected_status"] for it in strategies]
    assert expected == ["OPTIMAL", "", ""]
