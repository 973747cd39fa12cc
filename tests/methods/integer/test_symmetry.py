"""The symmetries that are found are real, and their use loses no optimum."""

import itertools

import numpy as np
import pytest

import lpkit
from lpkit.core.lp_data import minimisation_of
from lpkit.methods.integer.search import Search
from lpkit.methods.integer.symmetry.detection import SymmetrySearch
from tests.methods.integer import generators
from tests.methods.integer.spies import results_of
from tests.methods.integer.test_branch_and_cut import PLAIN, assert_best, integer_points


def group_of(problem):
    model = minimisation_of(problem)
    model.integer = problem.integer
    return SymmetrySearch(model, 10**8, bool).group(np.zeros((0, model.columns)))


def circulant(seed):
    """Each row comes in all its rotations, so the symmetries are no mere swaps."""
    rng = np.random.default_rng(seed)
    size, upper = [(7, 2), (9, 1), (10, 1), (6, 3)][seed % 4]
    line = rng.permutation([*rng.integers(2, 8, 3), *[0] * (size - 3)])
    A = [np.roll(line, shift) for shift in range(size)]
    side = rng.integers(line.max(), line.sum() * upper)
    return lpkit.Problem(np.ones(size), A, side, np.inf, 0, upper, integer=True)


def test_the_orbits_of_a_graph_are_those_of_all_its_symmetries():
    images, symmetric = np.array(list(itertools.permutations(range(6)))), 0
    for seed in range(30):
        edges = generators.random_edges(np.random.default_rng(seed), 6, 0.5)
        joined = np.zeros((6, 6), bool)
        joined[tuple(np.transpose(edges))] = True
        joined |= joined.T
        real = images[(joined[images[:, :, None], images[:, None]] == joined).all((1, 2))]
        group = group_of(generators.stable_set(edges, np.ones(6)))
        assert (group is not None) == (len(real) > 1), seed
        if group is not None:
            symmetric += 1
            assert np.array_equal(group.orbit, real.min(0)), seed
            for j in range(6):
                rest = group.leaving_in_place(j)
                for image in rest.generators if rest else ():
                    assert image[j] == j and (real == image).all(1).any(), seed
    assert symmetric >= 15


@pytest.mark.parametrize("part", ["c", "lower", "upper", "row_lower", "integer", "A"])
def test_one_different_number_breaks_a_rotation(part):
    A = [np.roll([2, 3, 0, 7, 0], shift) for shift in range(5)]
    problem = lpkit.Problem(np.ones(5), A, 8, np.inf, 0, 2, integer=True)
    assert not group_of(problem).orbit.any()
    numbers = problem.A.data if part == "A" else getattr(problem, part)
    numbers[0] = False if part == "integer" else numbers[0] + 1
    assert group_of(problem) is None


@pytest.mark.parametrize("options", [PLAIN, {}], ids=["plain", "default"])
def test_symmetric_programs_agree_with_enumeration(monkeypatch, options):
    groups = results_of(monkeypatch, Search, "find_symmetries")
    for seed in range(16):
        problem = circulant(seed)
        best = integer_points(problem).sum(1).min()
        assert_best(problem, lpkit.solve(problem, relobjgap=0, **options), best)
        lengths = np.random.default_rng(seed).integers(20, 30, 7)
        problem, best = generators.makespan(lengths, 3), generators.least_makespan(lengths, 3)
        assert_best(problem, lpkit.solve(problem, relobjgap=0, **options), best)
    assert sum(group is not None for group in groups) >= 5


def test_symmetry_saves_nodes_on_equal_machines():
    lengths, nodes = [31, 34, 36, 39, 41, 44, 47], []
    problem = generators.makespan(lengths, 4)
    for effort in ("automatic", "none"):
        solution = lpkit.solve(problem, symmetry=effort, **PLAIN)
        assert_best(problem, solution, generators.least_makespan(lengths, 4))
        nodes.append(solution.tree.nodes)
    assert 2 * nodes[0] < nodes[1]
