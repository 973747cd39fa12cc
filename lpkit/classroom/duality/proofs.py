"""The evidence for a verdict, written out so that a student can check it by hand."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy import sparse

from lpkit.analysis.exact import ExactSolution, exact_solution
from lpkit.base.errors import DataError, OptionError
from lpkit.classroom.algebra import Terms, sum_of, whole_multiple
from lpkit.core.exact_input import exact_numbers
from lpkit.core.problem import Problem, distinct, sign_of
from lpkit.core.result import Result
from lpkit.core.status import Status
from lpkit.numerics.jit import Floats
from lpkit.solver.pipeline import solve
from lpkit.typeset.document import Display, Document
from lpkit.typeset.formulas import Cell, Formula, Name, Number, between, linear, spelled, written
from lpkit.typeset.table import Table

SMALL, MOST_EXACT = 40, 100
"""Rows and variables together: for fractions by default, and for fractions at all."""
ROUNDING = 1e-11
"""A sum of floats that is this small beside its terms is shown as zero."""
LARGEST_WHOLE = 1000
"""Multipliers are scaled to whole numbers if those stay below this."""
ONLY_ROUNDED = "the verdict holds only within the solver's tolerances; use fractions=False"


class Condition(NamedTuple):
    """``lower <= terms <= upper``: a row, or the bounds of a variable."""

    name: str
    terms: Terms
    lower: Number
    upper: Number

    def at(self, x: Sequence[Number]) -> Number:
        return total([entry * x[j] for j, entry in self.terms.items()])


class Statement:
    """A problem in the numbers of its proof, which are fractions or floats."""

    def __init__(self, problem: Problem, fractions: bool) -> None:
        def number(exact: Number) -> Number:
            return exact if fractions else float(exact)

        def condition(name: str, terms: Mapping[int, Number], *ends: Number) -> Condition:
            return Condition(name, {j: number(a) for j, a in terms.items()}, *map(number, ends))

        given = exact_numbers(problem)
        self.names, self.sign = problem.var_names, sign_of(problem)
        self.offset = number(given.offset)
        self.costs = condition("objective", dict(enumerate(given.c)), 0, 0)
        self.rows = list(
            map(condition, problem.row_names, given.rows, given.row_lower, given.row_upper)
        )
        self.bounds = [
            condition(f"bound of {name}", {j: Fraction(1)}, given.lower[j], given.upper[j])
            for j, name in enumerate(self.names)
        ]


def proof(solution: Result, *, fractions: bool | None = None) -> Document:
    """Why a linear program is optimal (complementary slackness), infeasible (Farkas's lemma) or
    unbounded (a ray), with the methods `text`, `latex` and `html`. The numbers are exact
    `fractions` by default if the model has up to 40 rows and variables together."""
    require_a_verdict(solution)
    problem, size = solution.problem, sum(solution.problem.A.shape)
    if fractions is None:
        lacks_basis = not {*solution.var_status, *solution.row_status} <= set("BLUFA")
        fractions = size <= SMALL and not (solution.status == Status.OPTIMAL and lacks_basis)
    if fractions and size > MOST_EXACT:
        raise OptionError(
            f"fractions are for up to {MOST_EXACT} rows and variables, and the model has {size}"
        )
    model = Statement(problem, fractions)
    if solution.status == Status.OPTIMAL:
        x, prices = solution.x.tolist(), [*solution.duals, *solution.reduced_costs]
        if fractions:
            exact = exact_optimum(solution)
            x = list(exact.x.values())
            prices = [*exact.duals.values(), *exact.reduced_costs.values()]
        document = slackness(model, x, prices)
    elif solution.ray is not None:
        x, ray = solution.x.tolist(), solution.ray.tolist()
        if fractions:
            x, ray = exact_ray(problem, solution.ray)
        document = unboundedness(model, x, tidied(ray))
    elif solution.farkas is not None:
        farkas = exact_farkas(problem, solution.farkas) if fractions else solution.farkas.tolist()
        document = contradiction(model, farkas_combination(model, tidied(farkas)))
    else:
        crossed = next(each for each in model.rows + model.bounds if each.lower > each.upper)
        document = contradiction(model, [(-1, crossed), (1, crossed)])
    if not fractions:
        document.parts.append("The numbers are rounded, so the sums hold only up to rounding.")
    return document


def require_a_verdict(solution: Result) -> None:
    if not isinstance(solution, Result):
        raise DataError(f"expected a Solution, such as lpkit.solve returns, not {solution!r:.60}")
    if solution.tree is not None:
        raise ValueError("a proof is for a linear program; solve the relaxation, with relaxint")
    if solution.status not in (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED):
        raise ValueError(f"this solve has no verdict to prove: it ended {solution.status}")


def total(terms: Sequence[Number]) -> Number:
    whole = sum(terms, Fraction(0))
    is_noise = isinstance(whole, float) and abs(whole) <= ROUNDING * sum(map(math.fabs, terms))
    return 0.0 if is_noise else whole


def tidied(vector: list[Fraction] | list[float]) -> Sequence[Number]:
    """Any positive multiple of a certificate is one too."""
    exact = [entry for entry in vector if isinstance(entry, Fraction)]
    scaled = [entry * whole_multiple(exact) for entry in exact]
    return scaled if exact and max(map(abs, scaled)) < LARGEST_WHOLE else vector


def slackness(model: Statement, x: Sequence[Number], prices: Sequence[Number]) -> Document:
    lines: list[list[Cell]] = []
    worth = [model.offset]
    names = [row.name for row in model.rows] + model.names
    for name, condition, price in zip(names, model.rows + model.bounds, prices, strict=True):
        value = condition.at(x)
        # A price belongs to the bound that its sign says. Without one, the nearer bound is shown.
        ends = sorted([condition.lower, condition.upper], key=lambda end: math.fabs(end - value))
        priced = condition.lower if model.sign * price > 0 else condition.upper
        bound = priced if price and math.isfinite(priced) else ends[0]
        if math.isinf(bound):
            lines.append([name, value, "free", "", "", price, ""])
            continue
        relation = ">=" if bound == condition.lower else "<="
        relation = "=" if condition.lower == condition.upper else relation
        slack = total([value, -bound] if value > bound else [bound, -value])
        lines.append([name, value, spelled([relation]), bound, slack, price, slack * price])
        worth.append(price * bound)
    rows, objective = len(model.rows), model.costs.at(x) + model.offset
    by_row = ["row", "activity", "", "bound", "slack", "dual", "product"]
    by_variable = ["variable", "value", "", "bound", "slack", "reduced cost", "product"]
    constant = f", and the constant {written(model.offset)}," * bool(model.offset)
    return Document(
        [
            "The point is optimal, by complementary slackness: in each line, the slack or its "
            "price is 0.",
            Table("Rows", by_row, lines[:rows]),
            Table("Variables", by_variable, lines[rows:]),
            f"The objective is {written(objective)}. The bounds times their prices{constant} add "
            f"up to the dual objective, {written(total(worth))}, which no feasible point can beat.",
        ]
    )


def farkas_combination(
    model: Statement, farkas: Sequence[Number]
) -> list[tuple[Number, Condition]]:
    """Multiples of rows, and then of the bounds that cancel what the rows leave of each variable.
    A positive multiplier takes the upper side."""
    used = [(-y, row) for y, row in zip(farkas, model.rows, strict=True) if y]
    columns: list[list[Number]] = [[] for _ in model.names]
    for multiplier, row in used:
        for j, entry in row.terms.items():
            columns[j].append(multiplier * entry)
    for left, bound in zip(map(total, columns), model.bounds, strict=True):
        # Only rounding can leave something of a variable that has no bound to cancel it.
        if left and math.isfinite(bound.lower if left > 0 else bound.upper):
            used.append((-left, bound))
    return used


def contradiction(model: Statement, used: Sequence[tuple[Number, Condition]]) -> Document:
    given: Display = []
    multiplied: Display = []
    sides = []
    for multiplier, (name, terms, lower, upper) in used:
        relation, side = ("<=", upper) if multiplier > 0 else (">=", lower)
        products = {j: multiplier * entry for j, entry in terms.items()}
        sides.append(multiplier * side)
        given.append((f"{name}:", [*sum_of(terms, model.names), relation, side]))
        label = f"{written(multiplier)} times {name}:"
        multiplied.append((label, [*sum_of(products, model.names), "<=", sides[-1]]))
    return Document(
        [
            "The model is infeasible. A feasible point would satisfy these inequalities:",
            given,
            "Multiply each by a number. A negative number reverses the inequality.",
            multiplied,
            "Add them up. Every variable cancels, and what is left is false:",
            [("sum:", [0, "<=", sum(sides)])],
        ]
    )


def unboundedness(model: Statement, x: Sequence[Number], ray: Sequence[Number]) -> Document:
    step = distinct([*model.names, "t"])[-1]

    def along(condition: Condition, constant: Number = 0) -> Formula:
        start, rate = condition.at(x) + constant, condition.at(ray)
        if not (start and rate):
            return linear([(rate, step)], start)
        return [start, *["+"] * (rate > 0), *linear([(rate, step)])]

    def check(condition: Condition) -> Formula:
        return between(condition.lower, along(condition), condition.upper)

    return Document(
        [
            f"The model is unbounded. For any {step} that is at least 0, take the point",
            [
                ("", [Name(name), "=", *along(model.bounds[j])])
                for j, name in enumerate(model.names)
            ],
            f"It satisfies every row and every bound, however large {step} is:",
            [(f"{each.name}:", check(each)) for each in model.rows + model.bounds],
            f"Its objective {'falls' if model.sign > 0 else 'rises'} without end as {step} grows:",
            [("objective:", along(model.costs, model.offset))],
        ]
    )


def exact_optimum(solution: Result) -> ExactSolution:
    if solution.status == "OPTIMAL" and (exact := exact_solution(solution)).is_optimal:
        return exact
    raise ValueError(ONLY_ROUNDED)


def exact_farkas(problem: Problem, farkas: Floats) -> list[Fraction]:
    """Rounded multipliers do not cancel exactly. So they are found again, as the exact duals of the
    least violation of the sides that `farkas` uses."""
    rows, columns = problem.A.shape
    elastic = Problem(
        np.r_[np.zeros(columns), np.ones(rows)],
        sparse.hstack([problem.A, sparse.diags_array(np.sign(farkas))]),
        np.where(farkas > 0, problem.row_lower, -np.inf),
        np.where(farkas < 0, problem.row_upper, np.inf),
        np.r_[problem.lower, np.zeros(rows)],
        np.r_[problem.upper, np.full(rows, np.inf)],
        exact_input=problem.exact_input,
    )
    least = exact_optimum(solve(elastic, exact=True))
    if not least.objective:
        raise ValueError(ONLY_ROUNDED)
    return list(least.duals.values())


def exact_ray(problem: Problem, ray: Floats) -> tuple[list[Fraction], list[Fraction]]:
    """A feasible point, and the best direction that moves only what `ray` moves, by at most 1."""
    problem = replace(problem, integer=np.zeros(len(ray), bool), offset=0.0)
    directions = replace(
        problem,
        row_lower=np.where(np.isfinite(problem.row_lower), 0.0, -np.inf),
        row_upper=np.where(np.isfinite(problem.row_upper), 0.0, np.inf),
        lower=np.where(ray < 0, -1.0, 0.0),
        upper=np.where(ray > 0, 1.0, 0.0),
    )
    best = exact_optimum(solve(directions, exact=True))
    if not best.objective:
        raise ValueError(ONLY_ROUNDED)
    feasible = exact_optimum(solve(replace(problem, c=0 * problem.c), exact=True))
    return list(feasible.x.values()), list(best.x.values())
