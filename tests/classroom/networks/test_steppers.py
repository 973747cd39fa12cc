"""Each basis is checked in fractions, against the definitions and with no solver."""

import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

import lpkit
from lpkit import NetworkStepper, Status, TransportationStepper
from lpkit.classroom.networks.exercise import CASES, transportation_exercise
from lpkit.classroom.networks.starts import STARTS
from lpkit.typeset.formulas import BigM

# Winston's Powerco example.
COSTS = [[8, 6, 10, 9], [9, 12, 13, 7], [14, 9, 16, 5]]
SUPPLY, DEMAND = [35, 50, 40], [45, 20, 30, 30]
ARCS = {("A", "B"): (2, 4), ("A", "C"): 5, ("B", "C"): (1, 3), ("C", "D"): 2, ("B", "D"): (6, 5)}
BALANCE = {"A": 6, "D": -6}
TREE = [("A", "C"), ("C", "D"), ("A", "B")]
M = 10**30


def number(cost):
    return cost.multiple * M + cost.constant if isinstance(cost, BigM) else cost


def check_each_pivot(stepper, arcs, supply, price_of, dice):
    """`arcs` has a cost and a capacity by route. Half of the entering arcs are chosen by hand."""
    while True:
        flows, prices = stepper.flows, price_of(stepper)
        balance = Counter()
        for route, flow in flows.items():
            assert isinstance(flow, Fraction) and 0 <= flow <= arcs[route][1]
            balance[route[0]] += flow
            balance[route[1]] -= flow
        assert all(balance[node] == supply.get(node, 0) for node in prices)
        before = number(stepper.cost)
        assert before == sum(flow * arcs[route][0] for route, flow in flows.items())
        gains = {}
        for route, (cost, capacity) in arcs.items():
            reduced, flow = cost - prices[route[0]] + prices[route[1]], flows.get(route, 0)
            if (reduced < 0 and flow < capacity) or (reduced > 0 and flow > 0):
                gains[route] = abs(reduced)
        if not gains:
            assert stepper.step() is None
            return
        by_hand = dice.choice(list(gains)) if dice.random() < 0.5 else None
        cycle = stepper.cycle(by_hand).rows
        stepper.pivot(by_hand) if by_hand else stepper.step()
        if (step := min(row[4] for row in cycle)) == np.inf:
            return
        entering = stepper.pivots[-1][0]
        assert entering == (by_hand or max(gains, key=gains.get))
        assert sum(number(row[2]) for row in cycle) == -gains[entering]
        assert number(stepper.cost) == before - step * gains[entering]


def check_verdict(stepper, arcs, supply, nodes):
    real = {route: data for route, data in arcs.items() if data[0] != M}
    matrix = [[(route[0] == node) - (route[1] == node) for route in real] + [0] for node in nodes]
    sides = [float(supply.get(node, 0)) for node in nodes]
    bounds = [(0, float(capacity)) for _, capacity in real.values()] + [(0, 0)]
    costs = [float(cost) for cost, _ in real.values()] + [0]
    result = linprog(costs, A_eq=matrix, b_eq=sides, bounds=bounds, options={"presolve": False})
    verdicts = {0: Status.OPTIMAL, 2: Status.INFEASIBLE, 3: Status.UNBOUNDED}
    assert stepper.status == verdicts[result.status]
    if result.status == 0:
        assert float(stepper.cost) == pytest.approx(result.fun)


@pytest.mark.parametrize("seed", range(24))
def test_a_transportation_tableau_is_exact_at_each_pivot(seed):
    dice = random.Random(seed)
    rows, columns = dice.randint(1, 4), dice.randint(1, 4)
    supply = {f"S{i}": Fraction(dice.randint(0, 4), 3) for i in range(rows)}
    demand = {f"D{k}": Fraction(dice.randint(0, 4), 3) for k in range(columns)}
    table = {
        (s, d): None if dice.random() < 0.2 else Fraction(dice.randint(-9, 60), dice.choice([1, 7]))
        for s in supply
        for d in demand
    }
    costs = [[table[s, d] for d in demand] for s in supply]
    stepper = TransportationStepper(costs, supply, demand, start=list(STARTS)[seed % 3])
    if excess := sum(supply.values()) - sum(demand.values()):
        (demand if excess > 0 else supply)["dummy"] = abs(excess)
    assert len(stepper.flows) == len(supply) + len(demand) - 1
    allocated = sorted(row[-2] for row in stepper.allocations().rows)
    assert allocated == sorted(stepper.flows.values())
    cells = {(s, d): table.get((s, d), 0) for s in supply for d in demand}
    arcs = {cell: (M if cost is None else cost, np.inf) for cell, cost in cells.items()}
    balance = supply | {d: -amount for d, amount in demand.items()}

    def price_of(stepper):
        return {n: number(p) * (1 if n in supply else -1) for n, p in stepper.prices.items()}

    check_each_pivot(stepper, arcs, balance, price_of, dice)
    check_verdict(stepper, arcs, balance, list(balance))


@pytest.mark.parametrize("seed", range(24))
def test_the_network_simplex_is_exact_at_each_pivot(seed):
    dice = random.Random(seed)
    nodes = "ABCDE"[: dice.randint(2, 5)]
    arcs = {
        (a, b): (Fraction(dice.randint(-4, 12), 3), dice.choice([np.inf, 1, 2, Fraction(7, 2)]))
        for k, a in enumerate(nodes)
        for b in nodes
        if a != b and (dice.random() < 0.5 or b == nodes[k - 1])
    }
    supply = {node: dice.randint(-2, 2) for node in nodes[:-1]}
    supply[root := nodes[-1]] = -sum(supply.values())
    stepper = NetworkStepper(arcs, supply)
    arcs |= {(n, root, "*") if supply[n] >= 0 else (root, n, "*"): (M, np.inf) for n in nodes[:-1]}

    def price_of(stepper):
        return {node: number(price) for node, price in stepper.prices.items()}

    check_each_pivot(stepper, arcs, supply, price_of, dice)
    check_verdict(stepper, arcs, supply, nodes)


@pytest.mark.parametrize(
    ("start", "amounts", "cost"),
    [
        ("northwest", [35, 10, 20, 20, 10, 30], 1180),
        ("least_cost", [30, 20, 15, 30, 20, 10], 1080),
        ("vogel", [30, 10, 10, 45, 25, 5], 1020),
    ],
)
def test_each_start_fills_the_cells_as_on_paper(start, amounts, cost):
    stepper = TransportationStepper(COSTS, SUPPLY, DEMAND, start=start)
    assert [row[-2] for row in stepper.allocations().rows] == amounts
    assert (stepper.cost, stepper.run(), stepper.cost) == (cost, Status.OPTIMAL, 1020)


def test_vogels_penalties_keep_the_letter_m():
    stepper = TransportationStepper([[None, 2], [4, 7]], [1, 1], [1, 1], start="vogel")
    assert stepper.allocations().rows[0][:5] == [BigM(1, -2), 3, BigM(1, -4), 5, "(S1, D2)"]


def test_the_tableau_shows_the_cycle_and_hides_it_without_a_hint():
    stepper = TransportationStepper(COSTS, SUPPLY, DEMAND)
    lines = [" ".join(line.split()) for line in stepper.tableau().text().splitlines()]
    assert [line for line in lines if line.startswith(("ship", "v"))] == [
        "ship 35 (-5) (-2) (8) 35 0",
        "ship 10 20- 20+ (5) 50 1",
        "ship (2) [(-6)] 10- 30 40 4",
        "v 8 11 12 1",
    ]
    plain = stepper.tableau(hint=False)
    assert plain.marked is None and "+" not in plain.text()


def test_a_tie_to_leave_is_the_students_to_break_and_can_be_undone():
    stepper = TransportationStepper([[5, 1], [1, 5]], [3, 4], [4, 3])
    for leaving in [("S1", "D1"), ("S2", "D2")]:
        stepper.pivot(("S1", "D2"), leaving)
        assert leaving not in stepper.flows and list(stepper.flows.values()).count(0) == 1
        stepper.undo()
    assert (stepper.pivots, stepper.cost) == ([], 31)


def test_blands_rule_takes_the_first_candidate():
    stepper = TransportationStepper(COSTS, SUPPLY, DEMAND, pricing="bland")
    assert stepper.step() == "(S1, D2) enters and (S2, D2) leaves, with a step of 20."


@pytest.mark.parametrize(
    ("entering", "leaving", "reason"),
    [
        (("S1", "D1"), None, "it is basic already"),
        (("S1", "D4"), None, "its reduced cost is 8"),
        (("S3", "D2"), ("S2", "D2"), r"a step of 20, and \(S3, D3\) only 10"),
        (("S3", "D2"), ("S2", "D3"), "its flow rises"),
        (("S3", "D2"), ("S1", "D1"), "not on the cycle"),
        ("S3", None, "there is no route"),
    ],
)
def test_an_illegal_pivot_is_explained_and_changes_nothing(entering, leaving, reason):
    stepper = TransportationStepper(COSTS, SUPPLY, DEMAND)
    with pytest.raises(lpkit.IllegalPivot, match=reason):
        stepper.pivot(entering, leaving)
    assert stepper.cost == 1180


def test_a_frame_of_costs_is_paired_by_label():
    costs = pd.DataFrame([[1, np.inf], [3, 0.1]], index=["a", "b"], columns=["x", "y"])
    stepper = TransportationStepper(costs, pd.Series({"b": 5, "a": 2}), {"y": 4, "x": 3})
    assert stepper.flows == {("a", "x"): 2, ("b", "x"): 1, ("b", "y"): 4}
    assert stepper.cost == Fraction(27, 5)


def test_the_largest_numbers_that_are_accepted_differ_by_a_unit():
    cost, amount = 10**9 // 4 - 1, 10**9 // 4 - 1
    costs = [[cost, cost - 1], [cost, cost]]
    stepper = TransportationStepper(costs, [amount + 1, amount], [amount + 1, amount])
    assert (stepper.run(), stepper.flows["S1", "D1"]) == (Status.OPTIMAL, 1)


def test_a_given_tree_with_a_full_arc_and_another_root():
    stepper = NetworkStepper(ARCS, BALANCE, start=TREE, full=[("B", "C")], root="A")
    assert stepper.flows == {("A", "B"): 3, ("A", "C"): 3, ("B", "C"): 3, ("C", "D"): 6}
    assert stepper.prices == {"A": 0, "B": -2, "C": -5, "D": -7}


def test_a_negative_cycle_proves_nothing_while_no_flow_is_feasible():
    arcs = {("A", "B"): -1, ("B", "A"): -1, ("B", "C"): (1, 1)}
    for amount, status in [(1, Status.UNBOUNDED), (2, Status.INFEASIBLE)]:
        stepper = NetworkStepper(arcs, {"A": amount, "C": -amount}, pricing="bland")
        assert stepper.run() == status and isinstance(stepper.cost, BigM)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: TransportationStepper([[1, 2], [3]], [1, 1], [1, 1]), "must have 2 rows"),
        (lambda: TransportationStepper([[np.nan]], [1], [1]), r"cost of \(S1, D1\)"),
        (lambda: TransportationStepper([[1]], [-1], [1]), "supply of S1 cannot be negative"),
        (lambda: TransportationStepper([[1]], 1, [1]), "supply must be a list"),
        (lambda: TransportationStepper([[1]], {"a": 1}, {"a": 1}), "'a' is used twice"),
        (lambda: TransportationStepper([[1 / 3, 1]], [2], [1, 1]), "too many digits"),
        (lambda: TransportationStepper(pd.DataFrame([[1]]), {"a": 1}, [1]), "has the labels a"),
        (lambda: TransportationStepper([[1]], [1], [1], start="corner"), "one of northwest"),
        (lambda: transportation_exercise(start="vogel", sources=2, destinations=2), "2 by 2"),
        (lambda: NetworkStepper(ARCS, {"A": 1}), "add up to 1, not 0"),
        (lambda: NetworkStepper(ARCS, {"A": 1, "Z": -1}), "'Z', which is on no arc"),
        (lambda: NetworkStepper({("A", "A"): 1}, {"A": 0}), "two different nodes"),
        (lambda: NetworkStepper(ARCS, BALANCE, start=TREE[:2]), "a spanning tree has 3"),
        (lambda: NetworkStepper(ARCS, BALANCE, start=list(ARCS)[:3]), "closes a cycle"),
        (lambda: NetworkStepper(ARCS, BALANCE, start=TREE, full=[("B", "D")]), "would carry 5"),
        (lambda: NetworkStepper(ARCS, BALANCE, start=TREE, full=TREE), "is in the tree"),
        (lambda: NetworkStepper(ARCS, BALANCE).plot({"A": (0, 0)}), "each node a point"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises((lpkit.DataError, lpkit.OptionError), match=message):
        make()


def test_the_figure_names_each_arc_and_tells_the_tree_from_the_rest():
    ax = NetworkStepper(ARCS, BALANCE, start=TREE).plot().axes[0]
    labels = {text.get_text() for text in ax.texts}
    assert {
        "(B, C)\n0 + θ of 3 at 1",
        "(A, C)\n6 \N{MINUS SIGN} θ at 5",
        "supply 6\ny = 7",
    } <= labels
    assert [line.get_linewidth() > 2 for line in ax.lines] == [arc in TREE for arc in ARCS]
    ax = TransportationStepper(COSTS, SUPPLY, DEMAND).plot(hint=False).axes[0]
    assert len(ax.lines) == 6 and "demand 45\nv = 8" in {text.get_text() for text in ax.texts}


@pytest.mark.parametrize("case", CASES)
def test_an_exercise_is_of_its_case_and_its_answer_is_right(case):
    task = transportation_exercise(case, pivots=2, seed=1)
    assert task == transportation_exercise(case, pivots=2, seed=1)
    stepper = task.stepper()
    assert (0 in stepper.flows.values()) == (case == "degenerate")
    assert (sum(task.supply) != sum(task.demand)) == (case == "unbalanced")
    assert any(None in row for row in task.costs) == (case == "forbidden")
    for pivot in task.pivots:
        stepper.pivot(*pivot)
    assert (len(task.pivots), stepper.status) == (2, Status.OPTIMAL)
    assert f"Answer: the least cost is {stepper.cost}." in task.worked_solution("text")
