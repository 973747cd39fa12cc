"""The numbers of a basis as a course writes them, in floats or in exact fractions.

The solver's slack is minus its row's activity. Here it is the distance to the right-hand side, so
that each is at least zero: ``a x + s = b`` for a <= row, and ``a x - s = b`` for a >= row.
"""

from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import splu

from lpkit.base.errors import OptionError
from lpkit.classroom.stepping.basis_state import BasisState
from lpkit.core.exact_input import exact_numbers
from lpkit.core.log import user_units
from lpkit.core.lp_data import AT_LOWER, AT_UPPER, BASIC
from lpkit.core.problem import Problem, sign_of
from lpkit.numerics.linalg.exact_lu import ExactLU, Singular
from lpkit.numerics.linalg.rational import fraction
from lpkit.typeset.formulas import BigM, Number

Numbers = NDArray[Any]

ROUNDING = 1e-11
"""A computed float below this is shown as zero."""
MOST_EXACT_ENTRIES = 10_000


class FloatBasis:
    """Products with ``B^-1 [A S]``, which is never formed."""

    def __init__(self, problem: Problem, slack_signs: Numbers, basic: Numbers) -> None:
        slacks = sparse.eye_array(len(slack_signs)) * slack_signs
        self.matrix = matrix = sparse.csc_array(sparse.hstack([problem.A, slacks]))
        self.solve = splu(matrix[:, basic]).solve if len(basic) else lambda side, *how: side

    def times(self, by_variable: Numbers) -> Numbers:
        return np.asarray(self.solve(self.matrix @ by_variable))

    def combined(self, by_row: Numbers) -> Numbers:
        return np.asarray(self.matrix.T @ self.solve(by_row, "T"))


class ExactBasis:
    """The same products in fractions."""

    def __init__(self, problem: Problem, slack_signs: Numbers, basic: Numbers) -> None:
        rows, columns = len(slack_signs), sum(problem.A.shape)
        if rows * columns > MOST_EXACT_ENTRIES:
            raise OptionError(
                f"fractions are for tableaux of up to {MOST_EXACT_ENTRIES} entries, and this one "
                f"has {rows} rows and {columns} columns; use decimals"
            )
        self.matrix = np.c_[exact_numbers(problem).A, as_fractions(np.diag(slack_signs))]
        lines = [{i: entry for i, entry in enumerate(self.matrix[:, j]) if entry} for j in basic]
        try:
            self.lu = ExactLU(dict(enumerate(lines)))
        except Singular:
            raise OptionError("the basis is singular in exact arithmetic; use decimals") from None

    def times(self, by_variable: Numbers) -> Numbers:
        solved = self.lu.solve(list(combination(by_variable, self.matrix.T)))
        return np.array([solved[row] for row in range(len(solved))], object)

    def combined(self, by_row: Numbers) -> Numbers:
        solved = self.lu.solve_transposed(dict(enumerate(by_row)))
        return combination(np.array([solved[i] for i in range(len(solved))], object), self.matrix)


def combination(weights: Numbers, rows: Numbers) -> Numbers:
    """A product with a zero costs as much as any other in fractions, and so is left out."""
    used = np.flatnonzero(weights)
    return np.asarray(weights[used] @ rows[used] + Fraction(0))


def as_fractions(numbers: Numbers) -> Numbers:
    """Infinite bounds stay floats."""
    exact = [fraction(number) if abs(number) < np.inf else number for number in numbers.flat]
    return np.array(exact, object).reshape(numbers.shape)


def differs(floats: Numbers, numbers: Numbers) -> Numbers:
    """By more than rounding."""
    return ~np.isclose(floats, numbers.astype(float), 1e-9, 1e-9)


class Tableau:
    """Its arrays are by variable, the slacks after the columns, and in the user's sense."""

    def __init__(self, problem: Problem, state: BasisState, fractions: bool = False) -> None:
        extension = state.extension
        problem = problem if extension is None else extension.problem
        self.added = range(0) if extension is None else extension.added
        self.big_m = 0.0 if extension is None else extension.big_m
        self.letter = "w" if self.added and not self.big_m else "z"
        self.problem, self.state, self.fractions = problem, state, fractions
        self.basic, self.variables = state.basic, len(state.basis_status)
        self.name_of = user_units(problem).name_of
        is_surplus = np.isinf(problem.row_upper)
        self.sign = np.r_[np.ones(len(problem.c), int), np.where(is_surplus, -1, 1)]
        slack_signs = self.sign[len(problem.c) :]
        self.basis = (ExactBasis if fractions else FloatBasis)(problem, slack_signs, self.basic)
        self.given = exact_numbers(problem) if fractions else problem
        self.basis_status = state.basis_status.copy()
        is_mirrored = (self.sign < 0) & np.isin(self.basis_status, (AT_LOWER, AT_UPPER))
        self.basis_status[is_mirrored] = AT_LOWER + AT_UPPER - self.basis_status[is_mirrored]
        self.find_values(np.where(is_surplus, self.given.row_lower, self.given.row_upper))
        self.find_reduced_costs()

    def numbers(self, floats: Numbers) -> Numbers:
        return as_fractions(floats) if self.fractions else floats.astype(float)

    def cleaned(self, numbers: Numbers) -> Numbers:
        return numbers if self.fractions else np.where(abs(numbers) < ROUNDING, 0.0, numbers)

    def find_values(self, right_side: Numbers) -> None:
        given, state = self.given, self.state
        lower = np.r_[given.lower, -given.row_upper]
        upper = np.r_[given.upper, -given.row_lower]
        origin = np.r_[np.zeros(len(given.c)), np.where(abs(right_side) < np.inf, right_side, 0.0)]
        if state.is_boxed:
            lower, upper, origin = state.lower, state.upper, 0 * origin
        ends = [self.sign * (self.numbers(end) + self.numbers(origin)) for end in (lower, upper)]
        self.lower, self.upper = np.where(self.sign > 0, ends, ends[::-1])
        self.value = self.numbers(np.zeros(self.variables))
        has_lower = (self.basis_status != BASIC) & (self.lower > -np.inf)
        self.value[has_lower] = self.lower[has_lower]
        self.value[self.basis_status == AT_UPPER] = self.upper[self.basis_status == AT_UPPER]
        # The right-hand side is a combination of the slacks' columns.
        remainder = self.sign * self.numbers(origin) - self.value
        self.value[self.basic] = self.cleaned(self.basis.times(remainder))

    def find_reduced_costs(self) -> None:
        """`steering` are those that the phase goes by, and `sense` is 1 if it minimises."""
        problem, state = self.problem, self.state
        self.sense = sign_of(problem)
        cost = self.numbers(np.r_[self.given.c, np.zeros(len(self.basic))])
        offset = self.numbers(np.array([0.0 if state.is_boxed else self.given.offset]))[0]
        self.objective: Number = cost @ self.value + offset
        self.seeks_feasibility = state.is_primal and state.phase == 1
        self.shifted: list[int] = []
        if not self.seeks_feasibility and not self.added:
            used_cost = self.sense * self.sign * state.cost
            self.shifted = np.flatnonzero(differs(used_cost, cost)).tolist()
        if self.shifted:
            cost = self.with_exact_shifts(cost) if self.fractions else used_cost
        self.steering = self.reduced_cost = self.priced_out(cost)
        if self.seeks_feasibility:
            side = np.where(self.value > self.upper, 1.0, -1.0) * state.is_violated
            self.steering_cost = self.numbers(side)
            self.steering, self.sense = self.priced_out(self.steering_cost), 1
        self.shown_cost, self.shown_reduced_cost = cost, self.reduced_cost
        self.shown_objective: Number | BigM = self.objective
        if self.big_m:
            self.keep_m_apart(cost, offset)

    def with_exact_shifts(self, own_cost: Numbers) -> Numbers:
        """The dual simplex shifts a cost until its reduced cost is 0, so each shift is made again
        at its basis. One of any other size is taken as the float that the solver has."""
        cost, slack_signs = own_cost.copy(), self.sign[len(self.problem.c) :]
        for then in self.state.shifts:
            used = self.sense * self.sign * then.cost
            cost = np.where(differs(used, own_cost), cost, own_cost)
            basis = ExactBasis(self.problem, slack_signs, then.basic)
            cost = np.where(differs(used, cost), basis.combined(cost[then.basic]), cost)
            cost = np.where(differs(used, cost), as_fractions(used), cost)
        return cost

    def keep_m_apart(self, cost: Numbers, offset: Number) -> None:
        """The solver has a number for M. What is shown has the letter."""
        penalty = self.numbers(self.sense * np.isin(np.arange(self.variables), self.added))
        cost = np.where(penalty != 0, penalty * 0, cost)
        multiples, constants = self.priced_out(penalty), self.priced_out(cost)
        self.steering = self.reduced_cost = multiples * int(self.big_m) + constants
        if ((multiples != 0) & (multiples * self.steering <= 0)).any():
            raise OptionError("the model's numbers are too far apart for big_m; use artificial")
        joined = np.frompyfunc(BigM.of, 2, 1)
        self.shown_cost, self.shown_reduced_cost = (
            joined(penalty, cost),
            joined(multiples, constants),
        )
        self.shown_objective = BigM.of(penalty @ self.value, cost @ self.value + offset)

    @property
    def shown_steering(self) -> Numbers:
        return self.steering if self.seeks_feasibility else self.shown_reduced_cost

    def less(self, number: Any, parts: list[Any]) -> Any:
        """The difference, without what only rounding has left of it."""
        rest = number - sum(parts)
        pair = (rest.multiple, rest.constant) if isinstance(rest, BigM) else (0, rest)
        return BigM.of(*self.cleaned(np.array(pair, object)))

    def written_variables(self) -> list[int]:
        """Books put the added variables last, and give an equation no slack. So that is written
        only while it is basic, where it stands for an artificial variable."""
        problem = self.problem
        is_written = ~np.isin(np.arange(self.variables), self.added)
        is_written[len(problem.c) :] = problem.row_lower != problem.row_upper
        is_written[np.setdiff1d(self.basic, self.added)] = True
        return [*np.flatnonzero(is_written).tolist(), *self.added]

    def nonbasic_variables(self) -> list[int]:
        return [j for j in self.written_variables() if self.basis_status[j] != BASIC]

    def has_other_bounds(self, j: int) -> bool:
        return bool(self.lower[j] != 0 or self.upper[j] < np.inf)

    def priced_out(self, cost: Numbers) -> Numbers:
        reduced = cost - self.basis.combined(cost[self.basic])
        reduced[self.basic] = self.numbers(np.zeros(len(self.basic)))
        return self.cleaned(reduced)

    def column(self, j: int) -> Numbers:
        return self.cleaned(self.basis.times(self.numbers(1.0 * (np.arange(self.variables) == j))))

    def row(self, basic_variable: int) -> Numbers:
        return self.cleaned(self.basis.combined(self.numbers(1.0 * (self.basic == basic_variable))))

    def violation(self, j: int) -> Number:
        distance: Number = max(self.lower[j] - self.value[j], self.value[j] - self.upper[j], 0)
        return distance

    def infeasibility(self) -> Number:
        return sum(map(self.violation, np.flatnonzero(self.state.is_violated).tolist()))

    def direction(self, j: int) -> int:
        """1 if the phase's objective improves as the variable rises, else -1."""
        return 1 if self.state.is_opening or self.sense * self.steering[j] < 0 else -1
