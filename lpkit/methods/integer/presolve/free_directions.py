"""Unbounded integers may be able to move together for ever, at no cost and unseen by any row: in
``6 u - 9 v``, u may rise by 3 while v rises by 2. Branching would follow them without end.

Such a move can always bring them back within their bounds. So those are dropped, and one variable
is held within a single move, here v between 0 and 1.
"""

from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np

from lpkit.core.lp_data import LpData, Point
from lpkit.methods.integer.presolve.lattice import MOST_ENTRIES, MOST_WORK, Lattice, Vector
from lpkit.methods.integer.restarts import Strengthened, with_bounds
from lpkit.numerics.jit import Floats, Longs

MOST_VARIABLES, LARGEST = 100, 10**6


@dataclass
class FreeDirections(Strengthened):
    """Each move has its variables, their steps, and the bounds that they are to get back behind."""

    moves: list[tuple[Longs, Floats, Floats]] = field(default_factory=list)

    def undo(self, point: Point) -> Point:
        x = point.x.copy()
        for variables, steps, bounds in reversed(self.moves):
            needed = np.ceil(((bounds - x[variables]) / steps).max() - 1e-9)
            x[variables] += steps * needed if needed > -np.inf else 0.0
        return replace(point, x=x)


def without_free_directions(model: LpData) -> Strengthened:
    lower, upper, lattice = model.lower.copy(), model.upper.copy(), unseen_directions(model)
    moves: list[tuple[Longs, Floats, Floats]] = []
    while move := open_direction(lattice, lower, upper):
        variables, steps = move
        moves.append((variables, steps, np.where(steps > 0, lower[variables], upper[variables])))
        lower[variables], upper[variables] = -np.inf, np.inf
        held = int(variables[abs(steps).argmin()])
        lower[held], upper[held] = 0.0, abs(steps).min() - 1
        lattice.impose({held: 1}, 0)
    reduced = with_bounds(model, (lower, upper))
    return FreeDirections(reduced, model.rows, "free_directions", len(moves), moves)


def unseen_directions(model: LpData) -> Lattice:
    """Those of the unbounded integers without a cost that change no row."""
    matrix, lines = model.matrix, defaultdict[int, Vector](dict)
    unbounded = np.flatnonzero(
        model.integer & (model.cost == 0) & np.isinf(model.upper - model.lower)
    )
    if len(unbounded) > MOST_VARIABLES or np.diff(matrix.start)[unbounded].sum() > MOST_ENTRIES:
        return Lattice(())
    whole = []
    for j in unbounded.tolist():
        entries = slice(matrix.start[j], matrix.start[j + 1])
        numbers = matrix.value[entries].tolist()
        if all(number % 1 == 0 for number in numbers):
            whole.append(j)
            for line, number in zip(matrix.index[entries].tolist(), numbers, strict=True):
                lines[line][j] = int(number)
    lattice = Lattice(whole)
    for terms in lines.values():
        lattice.impose(terms, 0)
        if lattice.work > MOST_WORK:
            return Lattice(())
    return lattice


def open_direction(lattice: Lattice, lower: Floats, upper: Floats) -> tuple[Longs, Floats] | None:
    """One that no bound stops."""
    for direction in lattice.directions:
        if max(map(abs, direction.values())) < LARGEST:
            variables = np.array([j for j, step in direction.items() if step])
            steps = np.array([step for step in direction.values() if step], float)
            for way in (steps, -steps):
                if np.isinf(np.where(way > 0, upper[variables], lower[variables])).all():
                    return variables, way
    return None
