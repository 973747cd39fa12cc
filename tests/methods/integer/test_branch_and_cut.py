"""Integer programs, against enumeration and against HiGHS."""

import dataclasses
import itertools
import re
from collections import Counter

import highspy
import numpy as np
import pytest

import lpkit
from lpkit.methods.integer.cuts.rounds import CuttingPlanes
from lpkit.methods.integer.heuristics import schedule
from tests import oracles

PLAIN = {"presolver": "none", "allcuts": "none", "heuristics": "none"}


def small_program(seed, largest=6):
    """Integers with few values, halves in the data, and every kind of row."""
    rng = np.random.default_rng(seed)
    rows, columns = rng.integers(1, largest + 1), rng.integers(2, largest + 1)
    A = (
        rng.integers(-9, 10, (rows, columns))
        * (rng.random((rows, columns)) < 0.7)
        / rng.choice([1, 2])
    )
    lower = rng.integers(-2, 2, columns) - rng.choice([0, 0, 0.5], columns)
    upper = lower + rng.choice([1, 1, 2, 3.5], columns)
    centre = A @ rng.integers(np.ceil(lower), np.floor(upper) + 1) + rng.choice(
        [0, 0, 0, 0.5], rows
    )
    sides = [centre + sign * rng.choice([0, 1, 4, np.inf, np.inf], rows) for sign in (-1, 1)]
    costs = rng.integers(-9, 10, columns) / rng.choice([1, 3, 7.3])
    return lpkit.Problem(
        costs, A, *sides, lower, upper, rng.choice(["min", "max"]), 2, integer=True
    )


def integer_points(problem):
    values = map(range, np.ceil(problem.lower).astype(int), np.floor(problem.upper).astype(int) + 1)
    points = np.array(list(itertools.product(*values)), float)
    activity = points @ problem.A.T
    return points[
        ((activity >= problem.row_lower - 1e-9) & (activity <= problem.row_upper + 1e-9)).all(1)
    ]


def assert_best(problem, solution, optimum):
    if optimum is None:
        assert solution.status == "INFEASIBLE"
        return
    assert solution.status.startswith("OPTIMAL") and solution.objective == pytest.approx(
        optimum, abs=1e-5
    )
    oracles.assert_feasible(problem, solution.x)
    assert np.array_equal(solution.x[problem.integer], solution.x[problem.integer].round())


@pytest.mark.parametrize(
    "options",
    [
        {},
        PLAIN,
        {"presolver": "none", "allcuts": "aggressive", "heuristics": "none"},
        {"presolver": "aggressive", "algorithm": "primal"},
        *({**PLAIN, "varsel": rule} for rule in ("pseudo", "strong", "maxinfeas", "mininfeas")),
        *({**PLAIN, "nodesel": rule} for rule in ("bestbound", "bestestimate", "depth")),
    ],
    ids=str,
)
def test_small_programs_agree_with_enumeration(options):
    for seed in range(60):
        problem = small_program(seed)
        objectives = integer_points(problem) @ problem.c + problem.offset
        best = (max if problem.sense == "max" else min)(objectives, default=None)
        assert_best(problem, lpkit.solve(problem, relobjgap=0, **options), best)


def mixed_program(seed, largest=14):
    problem, rng = oracles.random_problem(seed, largest), np.random.default_rng(seed)
    problem.integer = rng.random(len(problem.c)) < 0.6
    problem.integer[0] = True
    problem.lower[problem.integer] = np.maximum(problem.lower[problem.integer], -8)
    problem.upper[problem.integer] = np.minimum(problem.upper[problem.integer], 8)
    problem.lower, problem.upper = np.maximum(problem.lower, -1e3), np.minimum(problem.upper, 1e3)
    problem.row_lower -= rng.choice([0, 0.3, 1.7], len(problem.row_lower))
    problem.row_upper += rng.choice([0, 0.6], len(problem.row_lower))
    problem.c += rng.integers(-3, 4, len(problem.c))
    return problem


def highs_optimum(problem):
    highs, columns = (
        oracles.highs_with(problem, mip_rel_gap=0, presolve="off", mip_feasibility_tolerance=1e-10),
        np.flatnonzero(problem.integer),
    )
    highs.changeColsIntegrality(
        len(columns), columns, [highspy.HighsVarType.kInteger] * len(columns)
    )
    highs.run()
    is_optimal = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getInfo().objective_function_value if is_optimal else None


def test_mixed_programs_agree_with_highs():
    for seed in range(100):
        problem = mixed_program(seed)
        assert_best(problem, lpkit.solve(problem, relobjgap=0), highs_optimum(problem))


def fixed_charges(seed):
    """Flows that binaries switch on, some with a big M, and binaries that exclude each other."""
    rng, arcs = np.random.default_rng(seed), 6
    capacity = rng.choice([4, 7, 10, 1e3, 1e4], arcs)
    nodes = np.c_[rng.choice([-1, 0, 1, 1, 2], (2, arcs)), rng.choice([0, 0, 0, 3], (2, arcs))]
    pairs = [rng.choice(arcs, 2, replace=False) + arcs for _ in range(rng.integers(6))]
    exclusions = [np.bincount(pair, minlength=2 * arcs) for pair in pairs]
    A = np.vstack([nodes, np.c_[np.eye(arcs), -np.diag(capacity)], *exclusions])
    demand = rng.integers(2, 14, 2)
    lower = np.r_[demand, np.full(len(A) - 2, -np.inf)]
    upper = np.r_[demand + rng.choice([0, np.inf], 2), np.zeros(arcs), np.ones(len(pairs))]
    costs = np.r_[rng.uniform(0, 2, arcs), rng.uniform(-8, 20, arcs)]
    is_binary = np.arange(2 * arcs) >= arcs
    most = np.where(is_binary, 1, rng.choice([12, np.inf], 2 * arcs))
    return lpkit.Problem(costs, A, lower, upper, 0, most, integer=is_binary)


def with_big_rows(seed):
    """Two more binaries switch rows off. The sums are exact, so enumeration can judge it."""
    problem, rng = small_program(seed, 5), np.random.default_rng(seed)
    A, big = problem.A.toarray(), 10.0 ** rng.integers(4, 10, 2)
    switched = np.c_[rng.integers(-9, 10, (2, len(problem.c))), np.diag(big)]
    return lpkit.Problem(
        np.r_[problem.c, rng.integers(-20, 21, 2)],
        np.r_[np.pad(A, ((0, 0), (0, 2))), switched],
        np.r_[problem.row_lower, -np.inf, -np.inf],
        np.r_[problem.row_upper, big[0] + 0.5, big[1] - 2],
        np.r_[problem.lower, 0, 0],
        np.r_[problem.upper, 1, 1],
        integer=True,
    )


def with_big_capacities(seed):
    """The flows are at most 12, so HiGHS can be given the same model without its big M."""
    problem = fixed_charges(seed)
    A, upper = problem.A.toarray(), np.minimum(problem.upper, 12)
    big = -(10.0 ** np.random.default_rng(seed).integers(4, 10, A.shape))
    return [
        dataclasses.replace(problem, A=np.where(A < -12, it, A), upper=upper) for it in (big, -12)
    ]


@pytest.mark.parametrize("has_big_m", [False, True])
def test_no_cut_removes_an_integer_point(monkeypatch, has_big_m):
    """For a mixed model, HiGHS finds the least that the cut's left side can be."""
    planes, kinds, start = [], set(), CuttingPlanes.__init__
    monkeypatch.setattr(CuttingPlanes, "__init__", lambda *it: planes.append(it[0]) or start(*it))
    for seed in range(90, 190) if has_big_m else range(210):
        if seed < 150:
            problem = twin = with_big_rows(seed) if has_big_m else small_program(seed, 7)
        else:
            problem, twin = with_big_capacities(seed) if has_big_m else [fixed_charges(seed)] * 2
        planes.clear()
        lpkit.solve(problem, presolver="none", heuristics="none", scale="none")
        for plane in planes:
            kinds.update(plane.added if abs(problem.A).max() >= 1e6 * has_big_m else ())
            for cut, side in zip(plane.cuts.to_scipy().toarray().T, plane.sides, strict=True):
                if seed < 150:
                    assert np.all(integer_points(twin) @ cut >= side - 1e-7), seed
                elif (least := highs_optimum(dataclasses.replace(twin, c=cut))) is not None:
                    assert least >= side - 1e-5, seed
    of_flows = {"flow cover", "flow path", "implied bound"}
    assert kinds == {"cover", "rounding", "Gomory", "zero-half", "clique", *of_flows}


@pytest.mark.parametrize(
    "switch", ["clique", "cover", "flowcover", "flowpath", "gomory", "implied", "mir", "zerohalf"]
)
def test_a_family_of_cuts_can_be_switched_off(switch, capsys):
    names = {"flowcover": "flow cover", "gomory": "Gomory", "mir": "rounding"}
    names |= {"flowpath": "flow path", "zerohalf": "zero-half"}
    pattern, is_used = rf"\d {names.get(switch, switch)}", []
    for is_on in (True, False):
        for problem in [knapsacks(12), *map(fixed_charges, range(150, 210))]:
            options = {f"cut{switch}": is_on, "loglevel": "moderate", "presolver": "none"}
            lpkit.solve(problem, heuristics="none", maxnodes=1, **options)
        is_used.append(bool(re.search(pattern, capsys.readouterr().out)))
    assert is_used == [True, False]


def weighted_digits(seed, size=8):
    """Give each weight a different digit, so that their products have a given sum."""
    rng, ones, identity = np.random.default_rng(seed), np.ones(size), np.eye(size)
    weights = rng.integers(1, 10 ** rng.integers(2, 6, size))
    A = np.vstack([np.kron(identity, ones), np.kron(ones, identity), np.kron(weights, range(size))])
    sides = np.r_[ones, ones, weights @ rng.permutation(size)]
    return lpkit.Problem(rng.integers(0, 9, size**2), A, sides, sides, 0, 1, integer=True), weights


def test_conflicts_save_nodes_and_keep_the_optimum():
    nodes, orders = Counter(), np.array(list(itertools.permutations(range(8))))
    for seed, is_on in itertools.product(range(6), (True, False)):
        problem, weights = weighted_digits(seed)
        fitting = orders[orders @ weights == problem.row_lower[-1]]
        solution = lpkit.solve(problem, conflictsearch=is_on, **PLAIN)
        assert solution.objective == problem.c.reshape(8, 8)[range(8), fitting].sum(axis=1).min()
        nodes[is_on] += solution.tree.nodes
    assert nodes[True] < nodes[False]


def test_a_restart_keeps_the_optimum_and_the_callbacks_point(monkeypatch, capsys):
    monkeypatch.setattr(schedule, "FIRST_WAIT", 0)
    for seed, is_on in itertools.product(range(3), (True, False)):
        (values, *weights), seen = np.random.default_rng(seed).uniform(1, 99, (3, 120)), []
        problem = lpkit.Problem(values, weights, -np.inf, 2000, 0, 1, "max", integer=True)

        def watch(progress, seen=seen):
            seen += [(progress.objective, progress.x)] if progress.solutions else []
            seen[:] = [pair for pair in seen if pair[1] is not None]  # the last line has no point

        options = {"restarts": is_on, "loglevel": "moderate", "relobjgap": 0, "callback": watch}
        assert_best(problem, lpkit.solve(problem, **options), highs_optimum(problem))
        assert ("starts again" in capsys.readouterr().out) == is_on
        assert [values @ x for _, x in seen] == pytest.approx([objective for objective, _ in seen])


def test_a_restart_that_finds_nothing_left_proves_the_incumbent():
    points = np.array(list(itertools.product([0, 1], repeat=12)))
    for seed in range(25, 55):
        rng = np.random.default_rng(seed)
        A, costs = rng.integers(0, 10, (2, 12)), rng.integers(0, 10, 12)
        sides = A @ rng.integers(0, 2, 12)
        best = (points[(points @ A.T == sides).all(axis=1)] @ costs).min()
        problem = lpkit.Problem(costs, A, sides, sides, 0, 1, integer=True)
        solution = lpkit.solve(problem, allcuts="none")
        assert (solution.status, solution.objective, solution.tree.bound) == ("OPTIMAL", best, best)


def test_fixed_charge_models_agree_with_highs(monkeypatch):
    monkeypatch.setattr(schedule, "FIRST_WAIT", 0)
    for seed in range(300, 380):
        problem = fixed_charges(seed)
        assert_best(problem, lpkit.solve(problem, relobjgap=0), highs_optimum(problem))


def knapsacks(items=30, seed=0):
    rng = np.random.default_rng(seed)
    weights = rng.integers(10, 100, (4, items))
    values = weights.mean(0) + rng.uniform(0, 20, items)
    return lpkit.Problem(values, weights, -np.inf, weights.sum(1) / 2, 0, 1, "max", integer=True)


def test_the_solutions_found_on_the_way_improve_and_the_log_closes_the_gap():
    problem = knapsacks()
    solution = lpkit.solve(problem, relobjgap=0)
    objectives = [objective for objective, _ in solution.tree.solutions]
    assert objectives == sorted(set(objectives)) and objectives[-1] == pytest.approx(
        highs_optimum(problem)
    )
    for _, x in solution.tree.solutions:
        oracles.assert_feasible(problem, x)
    frame = solution.log.to_frame()
    assert frame.bound.diff().max() <= 1e-6 and frame.bound.min() >= solution.objective - 1e-6
    assert frame.gap.iloc[-1] == solution.tree.relative_gap == pytest.approx(0, abs=1e-8)


@pytest.mark.parametrize(
    ("options", "status"),
    [
        ({"relobjgap": 0.05}, "OPTIMAL_RGAP"),
        ({"absobjgap": 60}, "OPTIMAL_AGAP"),
        ({"target": 900}, "TARGET"),
        ({"maxsols": 1}, "SOLUTION_LIM"),
        ({"maxnodes": 5}, "NODE_LIM_SOL"),
        ({"maxnodes": 1, "heuristics": "none"}, "NODE_LIM_NOSOL"),
        ({"maxtime": 1e-9}, "TIME_LIM_NOSOL"),
        ({"callback": lambda line: line.solutions > 0}, "ABORT_SOL"),
        ({"cutoff": 1e4}, "INFEASIBLE"),
    ],
)
def test_gaps_and_limits(options, status):
    problem = knapsacks()
    solution = lpkit.solve(problem, **options)
    assert solution.status == status
    assert np.isnan(solution.objective) == (status.endswith("NOSOL") or status == "INFEASIBLE")
    assert solution.tree.nodes <= options.get("maxnodes", 1000)
    if status != "INFEASIBLE":
        assert solution.tree.bound >= highs_optimum(problem) - 1e-6


def test_cuts_and_coefficient_tightening_raise_the_root_bound():
    A, row_bounds = [[1, -100, 0], [1, 0, 1]], ([-np.inf, 4], [0, np.inf])
    problem = lpkit.Problem([1, 10, 5], A, *row_bounds, 0, [5, 1, 9], integer=[0, 1, 0])

    def bounds(**options):
        return [
            line.bound
            for line in lpkit.solve(problem, **PLAIN | options).log
            if line.iteration == 0
        ]

    assert bounds(allcuts="basic")[0] == pytest.approx(4.4) and bounds(allcuts="basic")[-1] > 12
    assert bounds(allcuts="basic", presolver="moderate")[0] >= 12


def test_priorities_and_directions_steer_the_search():
    problem, branched = knapsacks(12), []

    class Watching(lpkit.branching.MostFractional):
        def choose(self, choice):
            branched.append(choice.variables)
            return super().choose(choice)

    lpkit.solve(problem, varsel=Watching(), **PLAIN)
    last, problem.priority[branched[0][-1]] = branched[0][-1], 5
    assert len(branched[0]) > 1
    for priority, expected in ((True, 1), (False, len(branched[0]))):
        branched.clear()
        lpkit.solve(problem, varsel=Watching(), priority=priority, **PLAIN)
        assert len(branched[0]) == expected and last in branched[0]
    for direction in (-1, 1):
        steered = dataclasses.replace(problem, direction=direction)
        first = lpkit.solve(steered, nodesel="depth", varsel="maxinfeas", maxsols=1, **PLAIN)
        assert first.x[last] == (direction > 0)


def test_a_start_is_used_or_repaired():
    problem = knapsacks()
    best = lpkit.solve(problem)
    options = {"maxsols": 1, "heuristics": "none"}
    used = lpkit.solve(problem, start=best, **options)
    assert (used.warm_start, used.objective) == ("used", pytest.approx(best.objective))
    half = dict(list(zip(problem.var_names, best.x, strict=True))[:20])
    for start in (half, dict.fromkeys(problem.var_names, 1), dict.fromkeys(problem.var_names, 0.5)):
        repaired = lpkit.solve(problem, start=start, **options)
        assert repaired.warm_start == "repaired" and repaired.tree.nodes == 0
        oracles.assert_feasible(problem, repaired.x)
    assert np.array_equal(lpkit.solve(problem, start=half, **options).x[:20], best.x[:20])
    with pytest.warns(lpkit.DataWarning, match="nobody"):
        lpkit.solve(problem, start={"nobody": 1}, **options)


def test_an_unbounded_relaxation_is_told_apart():
    problem = lpkit.Problem([0, 0, -1], [[2, -2, 0]], 2, 2, 0, [9, 9, np.inf], integer=[1, 1, 0])
    oracles.assert_ray(problem, solution := lpkit.solve(problem))
    assert solution.status == "UNBOUNDED"
    problem.row_lower[0] = problem.row_upper[0] = 1
    assert lpkit.solve(problem).status == "INFEASIBLE"


def test_a_big_m_switch_that_is_almost_off_is_not_taken_for_off():
    problem = lpkit.Problem(
        [100, 1, 50],
        [[-1e7, 1, 0], [0, 1, 1]],
        [-np.inf, 1],
        [0, np.inf],
        0,
        [1, np.inf, 9],
        integer=[1, 0, 0],
    )
    assert lpkit.solve(problem, **PLAIN).objective == 50


@pytest.mark.parametrize(
    ("name", "optimum"), [("p0033", 3089), ("egout", 568.1007), ("vpm1", 20), ("flugpl", 1201500)]
)
def test_miplib(name, optimum):
    problem = lpkit.read(oracles.collection_file(name, "miplib3"))
    assert_best(problem, lpkit.solve(problem, relobjgap=0), optimum)
