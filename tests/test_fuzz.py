"""A short slice of `make fuzz`, and proof that its witness and its judge can see a fault."""

import numpy as np
import pytest

import lpkit
from lpkit.methods.integer import integral, restarts, search, searches
from lpkit.methods.integer.branching import variable_selection as branching
from lpkit.methods.integer.cuts import rounds
from lpkit.methods.integer.presolve import rounds as reductions
from lpkit.methods.integer.symmetry import detection, orbits
from lpkit.presolve import presolver
from tests.methods.integer import generators
from tests.methods.integer.test_branch_and_cut import knapsacks
from tools.fuzz import solver
from tools.fuzz.disguises import FOR_DISCRETE, disguised
from tools.fuzz.models import tame_model
from tools.fuzz.oracle import TooHard, exact_verdict
from tools.fuzz.witness import LostOptimum, solve_with_witness


@pytest.mark.parametrize("first", range(0, 1024, 256))
def test_no_fault_is_found(first):
    assert solver.faults_among(range(first, first + 256)) == []


@pytest.mark.parametrize("disguise", dict.fromkeys(FOR_DISCRETE))
def test_a_disguise_keeps_the_verdict(disguise):
    checked = 0
    for number in range(200):
        if len(tame_model(number).variables) <= 4 and checked < 10:
            model = disguised(tame_model(number), disguise, number)
            try:
                status, optimum, _ = exact_verdict(model.problem(), 100_000)
            except TooHard:
                continue
            assert status == model.status and optimum in (None, model.optimum()), number
            checked += 1
    assert checked == 10


def bad_bounds(model, feastol):
    return model.lower, np.zeros(model.columns)


def bad_cuts(pool, *arguments, find=rounds.find_cover_cuts):
    find(pool, *arguments)
    pool.side[: pool.count] += 3


def bad_fixing(domain, x, reduced_costs, room, fix=search.fix_by_reduced_costs):
    fix(domain, x, reduced_costs, room / 50)


def bad_probe(choice, k, iterations=50, probe=branching.Choice.probe):
    choice.proved[k] = [probe(choice, k, iterations)[0], np.inf]
    return choice.proved[k]


def bad_restart(transforms, model, bounds, narrowed=searches.narrowed):
    return narrowed(transforms, model, (bounds[0], bounds[0]))


def bad_conflicts(domain, conflicts, *arguments, enter=search.enter_child):
    conflicts.bound[:] += 1000
    return enter(domain, conflicts, *arguments)


@pytest.mark.parametrize(
    ("owner", "name", "fault", "step"),
    [
        (searches, "whole_bounds", bad_bounds, "a rounded bound"),
        (rounds, "find_cover_cuts", bad_cuts, "a cover cut"),
        (search, "fix_by_reduced_costs", bad_fixing, "reduced costs"),
        (branching.Choice, "probe", bad_probe, "strong branching"),
        (searches, "narrowed", bad_restart, "a restart"),
        (search, "enter_child", bad_conflicts, "a conflict"),
    ],
)
def test_the_witness_names_the_step(monkeypatch, owner, name, fault, step):
    problem, options = knapsacks(), {"relobjgap": 0, "heuristics": "none"}
    best = lpkit.solve(problem, **options)
    start = lpkit.solve(problem, maxsols=len(best.tree.solutions) - 1, **options)
    options |= {"start": start} if step == "reduced costs" else {}
    monkeypatch.setattr(restarts, "FIXED_SHARE", -1 if step == "a restart" else 1)
    assert solve_with_witness(problem, best.x, **options).objective == best.objective
    monkeypatch.setattr(owner, name, fault)
    with pytest.raises(LostOptimum, match=step):
        solve_with_witness(problem, best.x, **options)


def test_the_witness_names_a_reduction(monkeypatch):
    def bad_reduce(space, *arguments, reduce=presolver.reduce, **keywords):
        space.rows.upper[0] = 1
        reduce(space, *arguments, **keywords)

    problem = lpkit.Problem([1, 1], [[1, 0], [1, 1]], 0, [2, 9], 0, 4, "max", integer=True)
    monkeypatch.setattr(presolver, "reduce", bad_reduce)
    monkeypatch.setattr("tools.fuzz.witness.reduce", bad_reduce)
    with pytest.raises(LostOptimum, match="singleton rows"):
        solve_with_witness(problem, [2, 4])


@pytest.mark.parametrize("leaves_a_point", [True, False])
@pytest.mark.parametrize(
    ("function", "name"),
    [
        ("with_implied_integers", "implied_integers"),
        ("with_residues", "residues"),
        ("without_free_directions", "free_directions"),
        ("with_merged_cliques", "merged_cliques"),
        ("with_probed_binaries", "probed_binaries"),
        ("with_solved_components", "components"),
    ],
)
def test_the_witness_names_a_reduction_for_integers(monkeypatch, function, name, leaves_a_point):
    def bad_reduction(model, *_, **__):
        emptied = restarts.with_bounds(model, (model.lower, model.lower))
        return restarts.Strengthened(emptied, model.rows, name, 1) if leaves_a_point else None

    problem = generators.separate_knapsacks(0, 1, 8)
    best = lpkit.solve(problem)
    monkeypatch.setattr(reductions, function, bad_reduction)
    with pytest.raises(LostOptimum, match=name):
        solve_with_witness(problem, best.x)


def test_the_witness_follows_a_true_symmetry_and_names_a_false_one(monkeypatch):
    lengths, options = [31, 34, 36, 39, 41, 44, 47], {"heuristics": "none", "allcuts": "none"}
    problem = generators.makespan(lengths, 3)
    best = lpkit.solve(problem, symmetry="none")
    for shift in range(3):
        x = np.r_[best.x[0], np.roll(best.x[1:].reshape(-1, 3), shift, 1).ravel()]
        assert solve_with_witness(problem, x, **options).objective == best.objective

    def rotation(search, guidance):
        return orbits.Group([np.roll(np.arange(search.model.columns), 1)])

    problem, options = knapsacks(), options | {"presolver": "none"}
    best = lpkit.solve(problem)
    monkeypatch.setattr(detection.SymmetrySearch, "group", rotation)
    with pytest.raises(LostOptimum, match="symmetry"):
        solve_with_witness(problem, best.x, **options)


def test_a_fault_is_found_shrunk_and_saved(monkeypatch, tmp_path):
    """A node is closed as soon as its point is nearly whole."""
    monkeypatch.setattr(search, "settle_integral_point", lambda *_: integral.NO_CANDIDATES)
    number, fault = solver.faults_among(range(64))[0]
    path = solver.save_small_case(number, fault, tmp_path, seconds=1)
    assert "Fault: the optimum was lost by an integral point" in path.read_text()
    assert lpkit.read(path).A.nnz < solver.trial_of(number).undisguised().model.problem().A.nnz
