"""Semi-continuous variables, special ordered sets and indicators, stated with binary variables.

Each comes down to implications: ``a x <= b`` if some binary has a given value. If `a x` can exceed
b by at most M, that is a row with a "big M". If there is no moderate M, the row becomes
``a x - s <= b``, and the search holds the new slack s at zero while the binary has that value. An
implication ``x = 0`` needs neither the row nor the slack.
"""

import copy
import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from lpkit.core.conditions import SOS
from lpkit.core.log import Units
from lpkit.core.lp_data import LpData, Point
from lpkit.core.problem import Problem
from lpkit.methods.integer.conditions.cases import narrow_by_cases
from lpkit.methods.integer.propagation.domain import Domain, propagate
from lpkit.methods.integer.propagation.probing import probed
from lpkit.methods.integer.propagation.switches import NO_SWITCHES, Switches
from lpkit.methods.integer.restarts import with_bounds
from lpkit.numerics.jit import Flags, Floats
from lpkit.numerics.linalg.matrix import SparseMatrix
from lpkit.presolve.reductions.integer_rounding import LARGEST_WHOLE, steps_within
from lpkit.presolve.workspace import FORGIVEN

LEAST_M, LARGEST_M = 1e-3, 1e6
"""A smaller one is a poor pivot. With a larger one, a binary that is whole within the tolerances
would hardly bind. A row of whole terms has no rounding errors, so its M may be so many times its
smallest entry."""


class Implication(NamedTuple):
    """Literal ``2 j + v`` says that the binary j has the value v. At most one of the `literals` is
    true, and if one is, then the sum is within the bounds."""

    literals: list[int]
    columns: list[int]
    values: list[float]
    lower: float
    upper: float


class NewRows:
    """New rows ``a x <= b``, by their entries."""

    def __init__(self) -> None:
        self.entries: list[tuple[int, int, float]] = []
        self.upper: list[float] = []

    def add(self, columns: list[int], values: list[float], upper: float) -> None:
        self.entries += [(len(self.upper), *entry) for entry in zip(columns, values, strict=True)]
        self.upper.append(upper)

    def matrix(self, columns: int) -> sparse.coo_array:
        row, column, value = np.array(self.entries, float).reshape(-1, 3).T
        places = (row.astype(int), column.astype(int))
        return sparse.coo_array((value, places), (len(self.upper), columns))


class Reformulation:
    """`relaxed` is the problem without its conditions. The new binaries follow its
    variables, and the new slacks follow them. `switches` pairs literals with the variables
    that they hold at zero."""

    def __init__(self, problem: Problem, relaxed: LpData, feastol: float) -> None:
        self.problem, self.relaxed, self.columns = problem, relaxed, relaxed.columns
        self.is_integer, self.feastol = relaxed.integer.tolist(), feastol
        self.rows, self.switches = NewRows(), set[tuple[int, int]]()
        lower, upper = problem.lower, problem.upper
        has_gap = (lower <= upper) & ((lower > 0) | (upper < 0))
        self.gapped = [j for j in problem.semicontinuous if has_gap[j]]
        implications = [*self.of_indicators(), *self.of_semicontinuous_variables()]
        self.flag: dict[int, int] = {}  # by variable of a choice: its binary
        self.is_binary = relaxed.integer & (relaxed.lower == 0) & (relaxed.upper == 1)
        choices, self.ordered_sets = choices_and_other_sets(problem.sos, self.is_binary)
        implications += self.of_choices(choices)
        implications += [it for ordered_set in self.ordered_sets for it in self.of_set(ordered_set)]
        binaries, bounds = self.columns - relaxed.columns, implied_bounds(relaxed, feastol)
        for literals, columns, values, least, most in implications:
            is_zero = len(columns) == 1 and least == most == 0 and values[0] != 0
            for terms, side in ((values, most), ([-value for value in values], -least)):
                self.add_side(literals, columns, terms, side, bounds, is_zero)
        self.model = self.extended(binaries)

    def new_columns(self, count: int) -> list[int]:
        self.columns += count
        return list(range(self.columns - count, self.columns))

    def of_indicators(self) -> Iterator[Implication]:
        problem, by_row = self.problem, self.problem.A.tocsr()
        for i, j, value in problem.indicators:
            entries = slice(by_row.indptr[i], by_row.indptr[i + 1])
            terms = by_row.indices[entries].tolist(), by_row.data[entries].tolist()
            yield Implication([2 * j + value], *terms, problem.row_lower[i], problem.row_upper[i])

    def of_semicontinuous_variables(self) -> Iterator[Implication]:
        lower, upper = self.problem.lower, self.problem.upper
        for j, binary in zip(self.gapped, self.new_columns(len(self.gapped)), strict=True):
            yield Implication([2 * binary], [j], [1.0], 0.0, 0.0)
            yield Implication([2 * binary + 1], [j], [1.0], lower[j], upper[j])

    def of_choices(self, choices: list[Sequence[int]]) -> Iterator[Implication]:
        """Each variable has one binary, which says that it may be nonzero; a binary is its own. The
        only other member of a set needs none."""
        flag = self.flag
        for members in choices:
            binaries = [j for j in members if self.is_binary[j]]
            others = [j for j in members if not self.is_binary[j]]
            if len(others) == 1:
                yield Implication([2 * j + 1 for j in binaries], others, [1.0], 0.0, 0.0)
            for j in others if len(others) > 1 else ():
                if j not in flag:
                    (flag[j],) = self.new_columns(1)
                    yield Implication([2 * flag[j]], [j], [1.0], 0.0, 0.0)
                binaries.append(flag[j])
            if len(binaries) > 1:
                self.rows.add(binaries, [1.0] * len(binaries), 1.0)

    def of_set(self, ordered_set: SOS) -> Iterator[Implication]:
        """Binary k says that the nonzeros begin after member k. To branch on it splits the set in
        two, as Beale and Tomlin (1970) do."""
        width, members = ordered_set.kind, ordered_set.columns
        is_past = self.new_columns(max(len(members) - width, 0))
        for k in range(1, len(is_past)):
            self.rows.add([is_past[k], is_past[k - 1]], [1.0, -1.0], 0.0)
        for k, j in enumerate(members if is_past else ()):
            literals = [2 * is_past[k] + 1] if k < len(is_past) else []
            literals += [2 * is_past[k - width]] if k >= width else []
            if literals:
                yield Implication(literals, [j], [1.0], 0.0, 0.0)

    def add_side(
        self,
        literals: list[int],
        columns: list[int],
        values: list[float],
        side: float,
        bounds: tuple[list[float], list[float]],
        is_zero: bool,
    ) -> None:
        if side == np.inf:
            return
        terms, largest_m = list(zip(columns, values, strict=True)), LARGEST_M
        is_whole = all(self.is_integer[j] and value == int(value) for j, value in terms)
        if is_whole and 0 < (step := math.gcd(*map(int, values))) < LARGEST_WHOLE - abs(side):
            side = step * steps_within(side, float(step), FORGIVEN * self.feastol)
            largest_m = min(LARGEST_M * min(map(abs, values)), LARGEST_WHOLE / 8 - abs(side))
        big_m = sum(value * bounds[value > 0][j] for j, value in terms) - side
        if big_m > max(largest_m, LARGEST_M):
            (held,) = columns if is_zero else self.new_columns(1)
            if not is_zero:
                self.rows.add([*columns, held], [*values, -1.0], side)
            self.switches.update((literal, held) for literal in literals)
        elif big_m > 0:  # a x <= side + M (1 - the true literals)
            spacing = 4 * math.ulp(abs(side) + big_m + LEAST_M)  # the side is to keep its digits
            big_m = math.ceil(max(big_m, LEAST_M) / spacing) * spacing
            signs = [1.0 if literal % 2 else -1.0 for literal in literals]
            self.rows.add(
                columns + [literal // 2 for literal in literals],
                values + [sign * big_m for sign in signs],
                side + big_m * (1 - signs.count(-1.0)),
            )

    def extended(self, binaries: int) -> LpData:
        old, upper = self.relaxed, np.array(self.rows.upper, float)
        is_binary = np.arange(self.columns - old.columns) < binaries
        zeros, matrix = np.zeros(len(is_binary)), old.matrix.to_scipy()
        matrix = sparse.hstack([matrix, sparse.coo_array((old.rows, len(zeros)))])
        matrix = sparse.vstack([matrix, self.rows.matrix(self.columns)], "csc")
        matrix.eliminate_zeros()
        model = LpData(
            SparseMatrix.from_scipy(matrix),
            np.r_[old.cost, zeros],
            (np.r_[old.lower, zeros], np.r_[old.upper, np.where(is_binary, 1.0, np.inf)]),
            (np.r_[old.row_lower, upper - np.inf], np.r_[old.row_upper, upper]),
            old.offset,
        )
        model.integer = np.r_[old.integer, is_binary]
        return model

    def lifted(self, x: Floats) -> Floats:
        """A start, with values for the new variables. NaN stands for none."""
        parts = [x, np.sign(abs(x[self.gapped]) * is_on(x, self.problem)[self.gapped])]
        sizes = np.nan_to_num(abs(x)).tolist()
        parts.append(np.sign(np.maximum(abs(x[list(self.flag)]) - self.feastol, 0.0)))
        for ordered_set in self.ordered_sets:
            places = np.arange(len(ordered_set.columns) - ordered_set.kind)
            is_known = np.isfinite(x[list(ordered_set.columns)]).any()
            parts.append(np.where(is_known, first_nonzero(sizes, ordered_set) > places, np.nan))
        values = np.concatenate(parts)
        return np.pad(values, (0, self.columns - len(values)))

    def units(self, units: Units) -> Units:
        return Units(str, objective=units.objective)

    def undo(self, point: Point) -> Point:
        rows, columns = self.relaxed.rows, self.relaxed.columns
        ray = None if point.ray is None else point.ray[:columns]
        return replace(point, x=point.x[:columns], duals=point.duals[:rows], ray=ray)


def choices_and_other_sets(
    sets: Sequence[SOS], is_binary: Flags
) -> tuple[list[Sequence[int]], list[SOS]]:
    """A *choice* is a set of kind 1 with a binary member, or one that another such set has too. Its
    order says little, and binaries that the sets share say more."""
    holders = Counter(j for it in sets if it.kind == 1 for j in it.columns)
    choices, others = [], []
    for it in sets:
        if it.kind == 1 and any(is_binary[j] or holders[j] > 1 for j in it.columns):
            choices += [it.columns] if len(it.columns) > 1 else []
        else:
            others.append(it)
    return choices, others


def reformulated(
    problem: Problem, relaxed: LpData, feastol: float, stop_if_due: Callable[[], object]
) -> Reformulation:
    """There may be bounds that hold whichever values the binaries have. They give an M where one
    is lacking, and a relaxation that knows the least that any choice costs."""
    first = Reformulation(problem, relaxed, feastol)
    stop_if_due()
    if not (first.switches or problem.indicators):
        return first
    domain = domain_for_bounds(first.model, feastol, Switches(first.switches))
    if probed(domain, 1.0, stop_if_due) is None or not narrow_by_cases(
        domain, problem, stop_if_due
    ):
        return first
    lower, upper = (bound[: relaxed.columns] for bound in domain.copy_of_bounds())
    if (lower == relaxed.lower).all() and (upper == relaxed.upper).all():
        return first
    return Reformulation(problem, with_bounds(relaxed, (lower, upper)), feastol)


def domain_for_bounds(model: LpData, feastol: float, switches: Switches = NO_SWITCHES) -> Domain:
    """A row with a continuous variable gets no tolerance, which would blur that one's bounds."""
    A = abs(model.matrix.to_scipy())
    tolerance = np.where(A @ ~model.integer > 0, 0.0, feastol)
    return Domain(model, tolerance, switches, narrows_continuous=True)


def implied_bounds(model: LpData, feastol: float) -> tuple[list[float], list[float]]:
    """As tight as the rows make them. If those conflict, the search will find that again."""
    domain = domain_for_bounds(model, feastol)
    bounded = domain if propagate(domain, True) else model
    return bounded.lower.tolist(), bounded.upper.tolist()


def as_binding_at(x: Floats, problem: Problem, relaxed: LpData) -> LpData:
    """The linear program that `x` must meet, if it is to meet the problem's conditions."""
    model = copy.copy(relaxed)
    lower, upper = model.lower, model.upper = relaxed.lower.copy(), relaxed.upper.copy()
    model.row_lower, model.row_upper = relaxed.row_lower.copy(), relaxed.row_upper.copy()
    rows = [i for i, j, value in problem.indicators if x[j] == value]
    model.row_lower[rows], model.row_upper[rows] = problem.row_lower[rows], problem.row_upper[rows]
    semi = list(problem.semicontinuous)
    chosen = np.where(is_on(x, problem), [problem.lower, problem.upper], 0.0)
    lower[semi], upper[semi] = chosen[:, semi]
    sizes, zeros = np.nan_to_num(abs(x)).tolist(), []
    for ordered_set in problem.sos:
        first, members = first_nonzero(sizes, ordered_set), ordered_set.columns
        zeros += [*members[:first], *members[first + ordered_set.kind :]]
    lower[zeros], upper[zeros] = np.maximum(lower[zeros], 0), np.minimum(upper[zeros], 0)
    return model


def is_on(x: Floats, problem: Problem) -> Flags:
    """Whether each value is nearer to its bounds than to zero."""
    return np.maximum(problem.lower - x, x - problem.upper) < abs(x)


def first_nonzero(sizes: list[float], ordered_set: SOS) -> int:
    """The place in the set at which its largest value, or its largest pair of values, begins."""
    own, width = [sizes[j] for j in ordered_set.columns], ordered_set.kind
    return max(range(len(own) + 1 - width), key=lambda k: sum(own[k : k + width]), default=0)
