"""Gomory's cuts and the search tree, against the enumeration of all integer points."""

import itertools
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import lpkit
from lpkit.classroom.integer.figures import layout
from lpkit.classroom.integer.tree import PLAIN
from lpkit.plots.style import rendered
from tests.oracles import highs_verdict

INF = np.inf
SMALL = lpkit.Problem([3, 4], [[2, 5], [4, 1]], -INF, [19, 15], sense="max", integer=True)


def boxed(seed):
    """With every kind of row, some in halves, and bounds on both sides of zero."""
    rng = np.random.default_rng(seed)
    rows, columns = rng.integers(2, 4), rng.integers(2, 5)
    A = rng.integers(-6, 10, (rows, columns)) / rng.choice([1, 1, 2], (rows, 1))
    lower = rng.choice([0, 0, -2, 1], columns)
    centre = np.rint(A @ (lower + 4 * rng.random(columns)))
    below, above = np.array([[INF, 1], [1, INF], [2, 3], [0, 0]])[rng.choice(4, rows, p=KINDS)].T
    c, sense = rng.integers(-9, 10, columns), rng.choice(["min", "max"])
    return lpkit.Problem(c, A, centre - below, centre + above, lower, lower + 4, sense, 2, True)


KINDS = [0.35, 0.3, 0.25, 0.1]


def integer_points(problem):
    ranges = map(np.arange, problem.lower, problem.upper + 1)
    points = np.array(list(itertools.product(*ranges)))
    activity = points @ problem.A.T
    return points[((problem.row_lower <= activity) & (activity <= problem.row_upper)).all(axis=1)]


def test_no_cut_removes_an_integer_point_and_each_removes_the_optimum():
    seen = Counter()
    for seed in range(40):
        problem = boxed(seed)
        points, method = integer_points(problem), lpkit.GomoryCuts(problem)
        while method.status is None and len(method.cuts) < 8:
            before, cut = list(method.x.values()), method.step()
            assert (points @ cut.coefficients <= cut.bound).all()
            assert np.dot(before, cut.coefficients) > cut.bound
            assert "fractional parts" in cut.parts[2]
            seen["cuts"] += 1
        seen[method.status] += 1
        if method.status == "OPTIMAL":
            best = (max if problem.sense == "max" else min)(points @ problem.c) + problem.offset
            assert method.objective == best and list(method.x.values()) in points.tolist()
        elif method.status is not None:
            assert method.status == "INFEASIBLE" and not len(points)
    assert seen["cuts"] > 60 and seen["OPTIMAL"] > 15 and seen["INFEASIBLE"] > 0


def test_no_mixed_cut_removes_a_feasible_point():
    """With the last variable continuous, the ends of each feasible segment are enumerated."""
    count = 0
    for seed in range(30):
        problem = boxed(seed)
        problem.integer[-1] = False
        method = lpkit.GomoryCuts(problem)
        cuts = []
        while method.status is None and len(cuts) < 2:
            before = list(method.x.values())
            cuts.append(method.step())
            assert np.dot(before, cuts[-1].coefficients) > cuts[-1].bound
        A, ends = problem.A.toarray(), []
        for head in itertools.product(*map(np.arange, problem.lower[:-1], problem.upper[:-1] + 1)):
            with np.errstate(all="ignore"):
                last = (np.array([problem.row_lower, problem.row_upper]) - A[:, :-1] @ head) / A[
                    :, -1
                ]
            last = np.clip(
                np.nan_to_num([*last.flat, -INF, INF]), problem.lower[-1], problem.upper[-1]
            )
            ends += [[*head, value] for value in last]
        activity = np.array(ends) @ A.T
        holds = (problem.row_lower - 1e-12 <= activity) & (activity <= problem.row_upper + 1e-12)
        for cut in cuts:
            assert (np.array(ends)[holds.all(axis=1)] @ cut.coefficients <= cut.bound + 1e-7).all()
            count += "mixed-integer" in cut.parts[2]
    assert count > 10


def test_a_cut_worked_by_hand():
    """The basis inverse is [[-1, 5], [4, -2]] / 18, so x2 + 2/9 s1 - 1/9 s2 = 23/9."""
    method = lpkit.GomoryCuts(SMALL)
    assert method.x == {"x1": Fraction(28, 9), "x2": Fraction(23, 9)}
    cut = method.step()
    assert "x2 + 2/9 r1 (S) - 1/9 r2 (S) = 23/9" in cut.text()
    assert "2/9 r1 (S) + 8/9 r2 (S) >= 5/9" in cut.text()
    assert (cut.source, cut.coefficients, cut.bound) == ("x2", [4, 2], 17)
    assert "cut1 (S) leaves" in cut.parts[-1]
    assert lpkit.GomoryCuts(SMALL).step("x1").source == "x1"
    assert method.run() == "OPTIMAL" and method.objective == 18 and method.step() is None


def test_rows_that_give_no_cut_change_nothing():
    loose = lpkit.Problem([1, 1, 1], np.diag([2, 1, 2]), -INF, 3, sense="max", integer=[1, 1, 0])
    method = lpkit.GomoryCuts(loose)
    for source, why in [("r1", "not basic"), ("x2", "is 3"), ("x3", "need not"), ("q", "named")]:
        with pytest.raises(ValueError, match=why):
            method.step(source)
    assert method.cuts == [] and method.run() == "OPTIMAL"
    free = lpkit.Problem([2, 3], [[2, 3]], 1, INF, lower=-INF, integer=True)
    with pytest.raises(ValueError, match="free variable"):
        lpkit.GomoryCuts(free).step()


def test_models_that_are_refused():
    unbounded = replace(SMALL, row_upper=INF)
    assert lpkit.GomoryCuts(unbounded).status == "INFEASIBLE_OR_UNBOUNDED"
    with pytest.raises(lpkit.OptionError, match="unbounded"):
        lpkit.SearchTree(unbounded)
    for view in (lpkit.GomoryCuts, lpkit.SearchTree):
        with pytest.raises(lpkit.OptionError, match="has none"):
            view(replace(SMALL, integer=False))
    with pytest.raises(lpkit.OptionError, match="up to 30"):
        lpkit.GomoryCuts(lpkit.Problem(np.ones(20), np.eye(20), 0, 1, integer=True))


def within(problem, branches):
    lower, upper = problem.lower.copy(), problem.upper.copy()
    for name, relation, bound in branches:
        j = problem.var_names.index(name)
        if relation == "<=":
            upper[j] = min(upper[j], bound)
        else:
            lower[j] = max(lower[j], bound)
    return replace(problem, lower=lower, upper=upper)


@pytest.mark.parametrize(
    "rules", [("maxinfeas", "depth"), ("mininfeas", "bestbound"), ("strong", "plunging")]
)
def test_the_tree_against_enumeration(rules):
    seen, options = Counter(), dict(zip(("varsel", "nodesel"), rules, strict=True))
    for seed in range(60):
        problem = boxed(seed)
        tree, sign = lpkit.SearchTree(problem, **options), 1 if problem.sense == "min" else -1
        unwatched = lpkit.solve(problem, **PLAIN, **options)
        assert tree.solution.iterations == unwatched.iterations
        assert tree.solution.tree.nodes == unwatched.tree.nodes
        everything, best, in_leaves = integer_points(problem), INF, 0
        paths, boxes = {None: []}, {None: []}
        for node in tree.nodes:
            own = [node.branch] if node.branch else []
            paths[node.number] = paths[node.parent] + own
            boxes[node.number] = boxes[node.parent] + own + node.tightened
            box = within(problem, paths[node.number])
            inside = everything[((box.lower <= everything) & (everything <= box.upper)).all(axis=1)]
            least = min(sign * (inside @ problem.c + problem.offset), default=INF)
            seen[node.outcome] += 1
            in_leaves += len(inside) * (node.outcome != "branched")
            if node.x is not None:
                optimum = highs_verdict(within(problem, boxes[node.number]))[1]
                assert node.bound == pytest.approx(optimum, abs=1e-6)
            if node.bound is not None and least < best:
                assert sign * node.bound <= least + 1e-6
            if node.x is not None and not node.is_conditional:  # it has lost no integer point
                kept = within(problem, boxes[node.number])
                assert ((kept.lower <= inside) & (inside <= kept.upper)).all()
            if node.outcome == "integer":
                assert least < best and sign * node.bound == pytest.approx(least)
                best = least
            assert node.outcome != "infeasible" or not len(inside)
            assert node.outcome != "bound" or best <= least
        assert in_leaves == len(everything)
        assert best == min(sign * (everything @ problem.c + problem.offset), default=INF)
    assert set(seen) == {"branched", "integer", "infeasible", "bound"}


def test_a_limit_leaves_nodes_open():
    tree = lpkit.SearchTree(SMALL, maxnodes=1)
    assert [node.outcome for node in tree.nodes] == ["branched", "open", "open"]
    assert "NODE_LIM_NOSOL" in str(tree)


def test_the_figures_show_every_cut_and_node():
    problem = replace(SMALL, var_names=[r"$\bad{$", "<y>"], upper=9)
    method, tree = lpkit.GomoryCuts(problem), lpkit.SearchTree(problem)
    method.run()
    figure = method.plot()
    lines = {line.get_label(): line for line in figure.axes[0].lines}
    assert sorted(lines["integer points"].get_xydata().tolist()) == integer_points(problem).tolist()
    for cut in method.cuts:
        ends = np.array([lines[cut.name].get_xy1(), lines[cut.name].get_xy2()])
        assert ends @ cut.coefficients == pytest.approx(cut.bound)
    drawing = tree.plot()
    texts = " ".join(" ".join(text.get_text().split()) for text in drawing.axes[0].texts)
    assert all(f"node {node.number}" in texts and node.reason in texts for node in tree.nodes)
    assert rendered(figure, "svg") and rendered(drawing, "svg")
    assert "<y>" not in tree.table().html()
    for (x, depth), (other, level) in itertools.combinations(layout(tree.nodes).values(), 2):
        assert depth != level or abs(x - other) >= 1
