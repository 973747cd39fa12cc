from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from scipy.linalg import block_diag

import lpkit

INF = np.inf
BLOCKS = {"r3": "north", "r4": "north", "r5": "south", "r6": "south"}
exact = np.vectorize(Fraction, otypes=[object])


def near(number):
    return pytest.approx(float(number), abs=1e-7)


def vertices(A, b):
    """Of Ax <= b and x >= 0 in the plane, by Cramer's rule."""
    A, b = exact(np.vstack([A, -np.eye(2)])), exact(np.r_[b, 0, 0])
    for i, j in combinations(range(len(b)), 2):
        if determinant := A[i, 0] * A[j, 1] - A[i, 1] * A[j, 0]:
            x = np.array([b[i] * A[j, 1] - A[i, 1] * b[j], A[i, 0] * b[j] - b[i] * A[j, 0]])
            if (A @ x / determinant <= b).all():
                yield x / determinant


@pytest.mark.parametrize("seed", range(12))
def test_each_round_holds_against_all_the_blocks_vertices_in_exact_arithmetic(seed):
    random, sense = np.random.default_rng(seed), ("min", "max")[seed % 2]
    own, sides = random.integers(1, 6, (2, 2, 2)), random.integers(10, 20, (2, 2))
    linking, c = random.integers(1, 6, (2, 4)), random.integers(-4, 9, 4)
    demand = linking.sum(axis=1)
    lower, upper = [demand[0], -INF, *[-INF] * 4], [*demand, *sides.flat]
    problem = lpkit.Problem(c, np.vstack([linking, block_diag(*own)]), lower, upper, sense=sense)
    rounds = lpkit.DecompositionRounds(problem, BLOCKS, start=[0] * 4 if seed % 3 == 0 else None)
    for it in rounds.rounds:
        cost, sign = (c, 1 if sense == "min" else -1) if it.phase == 2 else (0 * c, 1)
        prices, convexity = exact(it.prices), exact(it.convexity_prices)
        priced, columns = cost - prices @ linking, exact([each.x for each in it.columns])
        # The weights and the prices are feasible, with one objective, and so both optimal.
        mix, owners = exact(it.weights) @ columns, [each.block for each in it.columns]
        lack = demand - linking @ mix - it.artificials @ [1, -1]
        assert lack[0] == near(0) and min(lack[1], *it.weights, -sign * prices[1]) > -1e-9
        assert np.bincount(owners, it.weights) == pytest.approx([1, 1])
        assert min(sign * (columns @ priced - convexity[owners])) > -1e-9
        assert it.objective == near(cost @ mix + it.artificials.sum())
        assert it.objective == near(prices @ demand + convexity.sum())
        for block, reply in enumerate(it.replies):
            values = [priced[2 * block :][:2] @ x for x in vertices(own[block], sides[block])]
            gain = sign * min(sign * value for value in values) - convexity[block]
            assert reply.reduced_cost == near(gain) and reply.value == near(priced @ reply.x)
            assert (block in [each.block for each in it.entering]) == (sign * gain < -1e-9)
        if it.phase == 2:
            assert it.bound == near(it.objective + sum(each.reduced_cost for each in it.replies))
    assert rounds.rounds[-1].objective == near(lpkit.solve(problem).objective)


def plants(ore=80, names=("north", "south")):
    A = [[8, 6, 7, 5], [3, 1, 0, 0], [2, 1, 0, 0], [0, 0, 3, 2], [0, 0, 1, 1]]
    problem = lpkit.Problem([90, 80, 70, 60], A, -INF, [ore, 12, 10, 15, 4], sense="max")
    return problem, dict(zip(["r2", "r3", "r4", "r5"], np.repeat(names, 2).tolist(), strict=True))


def words(view):
    return " ".join(view.text().split())


def test_a_feasible_start_has_no_phase_one_and_the_end_is_a_round_without_proposals():
    rounds = lpkit.DecompositionRounds(*plants(names=("<b>", "a_b")), start=[0, 0, 0, 0])
    assert "1 II 0 1080 0 P3, P4 2 II 1000 1040 10 P5 3 II 1040 1040 12" in words(rounds.table())
    second = rounds.round(2)
    assert "r1 0 0 60 28 <= 80 10 block <b> 1 0 1 0 = 1 200" in words(second)
    assert "a_b 10 x4 x3 = 0, x4 = 4 40 40 P5" in words(second) and "at most 1040" in words(second)
    assert r"a\_b" in second.latex() and "&lt;b&gt;" in second.html()
    assert words(rounds.round(3)).endswith("so the mix is optimal.")


def test_a_ray_has_no_entry_in_its_convexity_row_and_a_variable_outside_the_blocks_has_a_column():
    problem = lpkit.Problem([1, 2, 1], [[1, 1, 1], [1, -1, 0]], -INF, [4, 1], sense="max")
    rounds = lpkit.DecompositionRounds(problem, {"r2": 7}, start=[0, 0, 0])
    assert rounds.rounds[0].replies[0].is_ray and rounds.rounds[0].bound is None
    master, last = rounds.round(len(rounds.rounds)).parts[1], rounds.rounds[-1]
    assert master.rows[2][: len(last.columns) + 2] == [
        "block 7",
        *(not it.is_ray for it in last.columns),
        0,
    ]
    assert "x3" in master.header and last.objective == near(8)
    assert last.weights @ [it.x for it in last.columns] == pytest.approx([0, 4, 0])


def test_a_model_without_an_optimum_ends_with_the_reason():
    rounds = lpkit.DecompositionRounds(*plants(ore=-1))
    assert words(rounds.round(len(rounds.rounds))).endswith("the model is infeasible.")
    problem = lpkit.Problem([1, 2], [[1, -1], [1, -2]], -INF, [4, 1], sense="max")
    rounds = lpkit.DecompositionRounds(problem, {"r2": 1})
    assert words(rounds.round(len(rounds.rounds))).endswith("unbounded, and so is the model.")
    problem = lpkit.Problem([1, 2], [[1, -1], [1, 2]], -INF, [4, -1])
    assert "infeasible by itself" in str(lpkit.DecompositionRounds(problem, {"r2": 1}))


def test_bad_input_is_refused():
    with pytest.raises(lpkit.DataError, match="misses r2 by 3"):
        lpkit.DecompositionRounds(*plants(), start=[5, 0, 0, 0])
    with pytest.raises(lpkit.DataError, match="4 variables, not 2"):
        lpkit.DecompositionRounds(*plants(), start=[0, 0])
    with pytest.raises(lpkit.OptionError, match="from 1 to 4, not 0"):
        lpkit.DecompositionRounds(*plants()).round(0)
