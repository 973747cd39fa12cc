"""The optimum along a line of costs or of right-hand sides (Gass and Saaty, 1955).

Each piece takes one small solve and a ratio test. The solve finds a basis that stays optimal just
beyond the last breakpoint, however degenerate that is; the ratio test finds the next breakpoint.
Vectors here hold the variables first, and then the rows.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lpkit.base.errors import DataError, OptionError
from lpkit.core.basis import Basis
from lpkit.core.labels import Axis
from lpkit.core.options import parse_options
from lpkit.core.problem import Formulation, Problem, is_discrete, sign_of, validated
from lpkit.core.status import Status
from lpkit.io.adapters import as_problem
from lpkit.numerics.jit import Floats
from lpkit.solver.edit_arguments import finite_values
from lpkit.solver.persistent import Solver
from lpkit.solver.solution import Solution

if TYPE_CHECKING:
    import pandas as pd

ROUNDING = 1e-11
"""A difference under this part of its terms is zero."""


class Piece(NamedTuple):
    """From `start` to `stop` the basis is optimal. `objective` and `x` are those at `start`."""

    start: float
    stop: float
    objective: float
    slope: float
    x: Floats
    basis: Basis


@dataclass(frozen=True, repr=False)
class Parametric:
    """The optimum as a piecewise linear function of the parameter."""

    pieces: list[Piece]
    status: Status
    """What holds after the last piece: `OPTIMAL` if that reaches the end of the range."""

    @property
    def breakpoints(self) -> list[float]:
        """The values of the parameter at which the basis changes, or the optimum ends."""
        ends = [piece.stop for piece in self.pieces]
        return ends[:-1] if self.status == Status.OPTIMAL else ends

    @property
    def bases(self) -> list[Basis]:
        return [piece.basis for piece in self.pieces]

    def objective(self, t: float) -> float:
        """The optimum at this value of the parameter, or NaN outside the pieces."""
        for piece in self.pieces:
            if piece.start <= t <= piece.stop:
                return piece.objective + piece.slope * (t - piece.start)
        return math.nan

    def to_frame(self) -> "pd.DataFrame":
        """A row for each piece."""
        import pandas as pd

        return pd.DataFrame([piece[:4] for piece in self.pieces], columns=Piece._fields[:4])

    def plot(self, ax: Any = None) -> Any:
        """Draw the optimum against the parameter. Returns the matplotlib axes."""
        from lpkit.plots.parametric import plot_pieces

        return plot_pieces(self.to_frame(), str(self.status), ax)

    def __repr__(self) -> str:
        return f"<Parametric: {len(self.pieces)} pieces, then {self.status}>"


def parametric(
    problem: Problem | Formulation,
    *,
    costs: ArrayLike | Mapping[str, float] | None = None,
    rhs: ArrayLike | Mapping[str, float] | None = None,
    between: tuple[float, float] = (0.0, math.inf),
    **options: Any,
) -> Parametric:
    """Follow the optimum as the costs become ``c + t * costs``, or as the bounds of the rows move
    by ``t * rhs``, while ``t`` runs through the range `between`.

    The direction is a vector, or a dictionary or Series by name. The options are those of `Solver`.
    """
    problem = as_problem(problem)
    problem, (start, stop) = replace(validated(problem)), map(float, between)
    if (costs is None) == (rhs is None):
        raise OptionError("give either costs or rhs")
    if not -math.inf < start <= stop:
        raise OptionError(f"between must be a finite start and an end not below it, not {between}")
    if parse_options(options).algorithm not in ("primal", "dual"):
        raise OptionError("parametric analysis follows a basis, so algorithm is primal or dual")
    if is_discrete(problem):
        raise DataError("parametric analysis is for linear programs, without integers and the like")
    if rhs is None:
        direction = direction_of(costs, problem.var_names, "costs")
        problem.c = moved(problem.c, start, direction)
    else:
        direction = direction_of(rhs, problem.row_names, "rhs")
        problem.row_lower = moved(problem.row_lower, start, direction)
        problem.row_upper = moved(problem.row_upper, start, direction)
    solver = Solver(problem, **options)
    first = solver.solve()
    if first.status != Status.OPTIMAL:
        return Parametric([], first.status)
    pieces: list[Piece] = []
    t, objective = start, first.objective
    follow = along_costs if rhs is None else along_right_hand_sides
    unit = 2.0 ** math.frexp(abs(direction).max(initial=0.0))[1]  # the tolerances are absolute
    for step in follow(solver, first, direction / unit):
        if isinstance(step, Status):
            only_point = [Piece(t, t, objective, 0.0, first.x, first.basis())]
            return Parametric(pieces or only_point, step)
        length, slope, x, basis = step
        length, slope = length / unit, slope * unit
        is_last = t + length + ROUNDING * (t + length - start) >= stop
        pieces.append(Piece(t, stop if is_last else t + length, objective, slope, x, basis))
        if is_last:
            break
        t, objective = t + length, objective + slope * length
    return Parametric(pieces, Status.OPTIMAL)


Steps = Iterator[tuple[float, float, Floats, Basis] | Status]
"""Each piece's length, slope, first point and basis; or why there is no further one."""


def along_costs(solver: Solver, first: Solution, direction: Floats) -> Steps:
    """Among the present optima, the one that is best for the direction stays optimal."""
    problem, sign = first.problem, sign_of(first.problem)
    lower, upper = bounds_of(problem)
    rates, letters = rates_of(first), np.array([*first.var_status, *first.row_status])
    values = np.r_[first.x, first.activity]
    has_wrong_sign = (sign * rates > 0) != (values - lower < upper - values)
    rates[has_wrong_sign & (lower < upper)] = 0.0  # the solve has tolerated it, so it is tiny
    solver.set_costs(np.arange(len(direction)), direction)
    while True:
        rates[~np.isfinite(np.where(sign * rates > 0, lower, upper)) | (letters == "B")] = 0.0
        held = np.where(sign * rates > 0, lower, upper)
        set_bounds(solver, np.where(rates, held, lower), np.where(rates, held, upper))
        if (face := solver.solve()).status != Status.OPTIMAL:
            yield face.status
        changes = rates_of(face)
        letters = np.where(rates, letters, [*face.var_status, *face.row_status])
        length = distance_to_zero(np.where(lower < upper, rates, 0.0), changes)
        parts = np.split(letters, [len(direction)])
        names = (problem.var_names, problem.row_names)
        basis = Basis(
            *(dict(zip(n, p.tolist(), strict=True)) for n, p in zip(names, parts, strict=True))
        )
        yield length, float(direction @ face.x), face.x, basis
        rates = moved(rates, length, changes)


def along_right_hand_sides(solver: Solver, first: Solution, direction: Floats) -> Steps:
    """The cheapest move that the tight bounds allow stays optimal until another becomes tight."""
    problem, x = first.problem, first.x
    lower, upper = bounds_of(problem)
    values = np.r_[x, first.activity]
    gaps, drift = np.array([values - lower, upper - values]), np.r_[0 * x, direction]
    gaps[gaps <= ROUNDING * sizes_of(problem, x)] = 0.0
    at_bounds = np.flatnonzero(np.isin([*first.var_status, *first.row_status], ["L", "U"]))
    gaps[gaps[:, at_bounds].argmin(axis=0), at_bounds] = 0.0
    while True:
        set_bounds(solver, np.where(gaps[0], -np.inf, drift), np.where(gaps[1], np.inf, drift))
        if (move := solver.solve()).status != Status.OPTIMAL:
            yield move.status
        changes, sizes = np.r_[move.x, move.activity] - drift, sizes_of(problem, move.x)
        changes = np.outer([1, -1], np.where(abs(changes) > ROUNDING * sizes, changes, 0.0))
        length = distance_to_zero(gaps, changes)
        yield length, float(problem.c @ move.x), x, move.basis()
        x, gaps = x + length * move.x, np.maximum(moved(gaps, length, changes), 0.0)


def direction_of(given: Any, names: list[str], label: str) -> Floats:
    if isinstance(given, Mapping):
        for name in given.keys() - set(names):
            raise DataError(f"{label} names {name!r}, which the model lacks")
        given = [given.get(name, 0.0) for name in names]
    given = Axis(names, "the model's names").paired(given, label)
    return finite_values(given, len(names), label)


def bounds_of(problem: Problem) -> tuple[Floats, Floats]:
    return np.r_[problem.lower, problem.row_lower], np.r_[problem.upper, problem.row_upper]


def set_bounds(solver: Solver, lower: Floats, upper: Floats) -> None:
    columns = solver._model.columns.count
    solver.set_bounds(np.arange(columns), lower[:columns], upper[:columns])
    solver.set_row_bounds(np.arange(len(lower) - columns), lower[columns:], upper[columns:])


def sizes_of(problem: Problem, x: Floats) -> Floats:
    """Of the terms in each value. Even a zero has some rounding error from the other variables."""
    sizes = abs(x) + min(1e-3 * abs(x).max(initial=0.0), 1.0)
    return np.r_[sizes, abs(problem.A) @ sizes]


def rates_of(solution: Solution) -> Floats:
    """The reduced costs and the duals, without their rounding errors."""
    problem, duals = solution.problem, solution.duals
    duals = np.where(abs(duals) > 1e-3 * ROUNDING * abs(duals).max(initial=0.0), duals, 0.0)
    terms = abs(problem.c) + abs(problem.A).T @ abs(duals)
    costs = problem.c - problem.A.T @ duals
    return np.r_[np.where(abs(costs) > ROUNDING * terms, costs, 0.0), duals]


def distance_to_zero(amounts: Floats, changes: Floats) -> float:
    """The ratio test: how soon one of the amounts is used up."""
    is_closing = np.isfinite(amounts) & (np.sign(amounts) * changes < 0)
    return float((-amounts[is_closing] / changes[is_closing]).min(initial=np.inf))


def moved(amounts: Floats, length: float, changes: Floats) -> Floats:
    after = amounts + length * changes
    return np.where(abs(after) > ROUNDING * abs(length * changes), after, 0.0)
