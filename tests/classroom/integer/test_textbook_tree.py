"""The book's tree, against the vertices of each node in fractions."""

import itertools
import math
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import lpkit

SEEDS = 25
BOOK = lpkit.Problem(
    [8, 5], [[1, 1], [9, 5]], -np.inf, [6, 45], sense="max", integer=True, var_names=["x", "y"]
)


def test_the_books_tree():
    tree = lpkit.SearchTree(BOOK, textbook=True)
    assert [(it.branch_text(), str(it.bound), it.outcome) for it in tree.nodes] == [
        ("", "165/4", "branched"),
        ("x <= 3", "39", "integer"),
        ("x >= 4", "41", "branched"),
        ("y <= 1", "365/9", "branched"),
        ("x <= 4", "37", "bound"),
        ("x >= 5", "40", "integer"),
        ("y >= 2", "None", "infeasible"),
    ]
    assert "(40/9, 1)" in str(tree) and tree.solution.tree.nodes == 7


def drawn(seed):
    """Also its sides, each (a, b, limit) for a x1 + b x2 <= limit, and its costs."""
    rng = np.random.default_rng(seed)
    thirds = [[Fraction(int(k), 3) for k in row] for row in rng.integers(-9, 20, (3, 2))]
    costs, limits = thirds.pop(), rng.integers(-2, 22, 2).tolist()
    upper = [Fraction(int(k), 3) for k in rng.integers(8, 20, 2)]
    sense, integer = ("max", "min")[seed % 2], [True, seed % 5 > 0]
    costs = [-cost if sense == "min" else cost for cost in costs]
    problem = lpkit.Problem(costs, thirds, -np.inf, limits, -1, upper, sense, 2, integer)
    sides = [(*row, limit) for row, limit in zip(thirds, limits, strict=True)]
    return problem, [*sides, (1, 0, upper[0]), (0, 1, upper[1]), (-1, 0, 1), (0, -1, 1)], costs


def vertices(sides):
    for (a, b, e), (c, d, f) in itertools.combinations(sides, 2):
        if determinant := Fraction(a * d - b * c):
            x, y = (e * d - b * f) / determinant, (a * f - e * c) / determinant
            if all(p * x + q * y <= limit for p, q, limit in sides):
                yield x, y


def verified(tree, problem, sides, costs):
    """The best objective, as a maximum. Each node has its own branches' optimum, and no less."""
    sign, regions, best = 1 if problem.sense == "max" else -1, {None: sides}, -math.inf
    for node in tree.nodes:
        regions[node.number] = region = list(regions[node.parent])
        if node.branch:
            name, relation, value = node.branch
            side = (name == "x1", name == "x2", value)
            region.append(side if relation == "<=" else tuple(-it for it in side))
        values = {x: sign * (costs[0] * x[0] + costs[1] * x[1] + 2) for x in vertices(region)}
        assert not node.tightened
        if node.reason.startswith("not solved"):
            assert node.bound == tree.nodes[node.parent - 1].bound
        elif node.outcome == "infeasible":
            assert not values
        else:
            assert sign * node.bound == max(values.values()) == values[tuple(node.x)]
        if node.outcome == "integer":
            assert sign * node.bound > best and not any(node.x[problem.integer] % 1)
            best = sign * node.bound
    for node in tree.nodes:
        assert node.outcome != "open"
        assert node.outcome != "bound" or sign * node.bound <= best
        children = sum(other.parent == node.number for other in tree.nodes)
        assert children == 2 * (node.outcome == "branched")
    return best


def test_seeded_trees_by_rule_and_by_hand():
    seen = Counter()
    for seed in range(SEEDS):
        problem, sides, costs = drawn(seed)
        tree = lpkit.SearchTree(
            problem, textbook=True, nodesel=("depth", "bestbound")[seed % 3 > 1]
        )
        hand, rng = lpkit.SearchTree(problem, by_hand=True), np.random.default_rng(seed)
        while waiting := [node for node in hand.nodes if node.outcome == "open"]:
            node, before = waiting[rng.integers(len(waiting))], [it.branch for it in hand.nodes]
            j = rng.choice(np.flatnonzero(problem.integer & (node.x % 1 != 0)))
            hand.branch(node.number, problem.var_names[j])
            assert [it.branch for it in hand.nodes[:-2]] == before
            assert {(it.parent, it.branch[0]) for it in hand.nodes[-2:]} == {
                (node.number, f"x{j + 1}")
            }
        assert verified(tree, problem, sides, costs) == verified(hand, problem, sides, costs)
        assert hand.solution.status == tree.solution.status
        seen.update(node.outcome for node in tree.nodes + hand.nodes)
    assert min(seen[it] for it in ("branched", "integer", "infeasible", "bound")) > 5


def test_a_wrong_branch_is_refused_and_changes_nothing():
    tree = lpkit.SearchTree(replace(BOOK, priority=[1, 0]), by_hand=True)
    start, shown = str(tree), str(tree.branch(1, "y"))
    assert "Open: 2. The best objective so far is 39." in shown
    for node, variable, cause in ((3, "x", "integer.*open nodes: 2"), (2, "y", "choose from x")):
        with pytest.raises(lpkit.OptionError, match=cause):
            tree.branch(node, variable)
    assert str(tree) == shown and str(tree.undo()) == start
    with pytest.raises(lpkit.OptionError, match="no branch"):
        tree.undo()
    with pytest.raises(lpkit.OptionError, match="give by_hand"):
        lpkit.SearchTree(BOOK, textbook=True).branch(1, "x")
    with pytest.raises(lpkit.OptionError, match="no choice"):
        lpkit.SearchTree(BOOK, by_hand=True, nodesel="bestbound")
