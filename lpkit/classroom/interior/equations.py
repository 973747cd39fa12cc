"""The optimality conditions as a book writes them, and the solver's vectors in their unknowns.

    primal    each row, with a slack s if it is an inequality
    dual      each variable's cost, as a sum of the rows' duals y and the bounds' duals v
    products  each slack times its dual, which is to be mu

The solver has further unknowns: each row's activity, and a free dual beside those of a row's sides.
They enter linearly, so eliminating them changes no Newton step.
"""

from typing import NamedTuple

import numpy as np

from lpkit.core.problem import Problem, sign_of
from lpkit.methods.interior.iterate import Iterate, Variables
from lpkit.numerics.jit import Floats

SAME = 1e-9


class Unknown(NamedTuple):
    """`letter` is "s", "y" or "v", or empty for a variable of the model."""

    letter: str
    name: str

    def __str__(self) -> str:
        return f"{self.letter}({self.name})" if self.letter else self.name


class Equations:
    """The linear conditions are ``matrix @ point == sides``, and the first `primal_rows` of them
    are the primal's. A point has the variables and the slacks, and from `first_dual` on the duals.
    Its entries `gaps` pair off with its entries `duals`."""

    def __init__(self, problem: Problem, start: Iterate) -> None:
        self.sign, self.columns = sign_of(problem), len(problem.c)
        self.owner_names = [*problem.var_names, *problem.row_names]
        self.exists = start.exists.reshape(2, -1) > 0
        # The rows come first, and each one's lower bound stands before its upper.
        owners = np.roll(np.arange(start.variables), -self.columns)
        bounds = np.c_[owners, owners + start.variables].ravel()
        self.bounds = bounds[start.exists[bounds] > 0]
        self.equations = np.flatnonzero(start.is_fixed[self.columns :])
        has_slack = np.array([not self.is_own_slack(start, k) for k in self.bounds], bool)
        self.slacks = self.bounds[has_slack]
        self.first_dual = self.columns + len(self.slacks)
        self.gaps = np.where(has_slack, self.columns + has_slack.cumsum() - 1, self.bounds)
        self.duals = self.first_dual + len(self.equations) + np.arange(len(self.bounds))
        self.unknowns = [Unknown("", name) for name in problem.var_names]
        self.unknowns += [Unknown("s", self.name_of(k, "s")) for k in self.slacks]
        self.unknowns += [Unknown("y", problem.row_names[i]) for i in self.equations]
        for k in self.bounds:
            letter = "v" if k % start.variables < self.columns else "y"
            self.unknowns.append(Unknown(letter, self.name_of(k, letter)))
        self.write_linear_conditions(problem, start)

    def is_own_slack(self, start: Iterate, bound: int) -> bool:
        """As x is in x >= 0, unless the start has given that bound a slack of another size."""
        is_sign = bound < self.columns and start.bound[bound] == 0
        return bool(is_sign and abs(start.bound_residual[bound]) <= SAME * start.gap[bound])

    def name_of(self, bound: int, letter: str) -> str:
        side, owner = divmod(bound, len(self.owner_names))
        is_plain = not self.exists[:, owner].all() and (letter != "s" or owner >= self.columns)
        return self.owner_names[owner] + ("" if is_plain else (", lower", ", upper")[side])

    def write_linear_conditions(self, problem: Problem, start: Iterate) -> None:
        """A fixed variable has an equation of its own in the primal, and none in the dual."""
        normals = np.vstack([np.eye(self.columns), problem.A.toarray()])
        fixed = np.flatnonzero(start.is_fixed)
        moving = np.flatnonzero(~start.is_fixed[: self.columns])
        is_upper, owners = np.divmod(self.slacks, start.variables)
        inward = np.where(is_upper, -1.0, 1.0)
        self.primal_rows = len(fixed) + len(owners)
        self.matrix = np.zeros((self.primal_rows + len(moving), len(self.unknowns)))
        primal, dual = self.matrix[: self.primal_rows], self.matrix[self.primal_rows :]
        primal[:, : self.columns] = normals[np.r_[fixed, owners]]
        primal[len(fixed) :, self.columns : self.first_dual] = np.diag(-inward)
        # An inequality's dual is positive in either sense, and an equation's is its shadow price.
        by_bound = self.sign * np.vstack([normals, -normals])[self.bounds]
        by_dual = np.vstack([normals[self.columns + self.equations], by_bound])
        dual[:, self.first_dual :] = by_dual.T[moving]
        self.sides = np.r_[start.value[fixed], inward * start.bound[self.slacks], problem.c[moving]]
        self.labels = [self.owner_names[k] for k in fixed]
        self.labels += [self.name_of(k, "s") for k in self.slacks]
        self.labels += [f"cost of {self.owner_names[j]}" for j in moving]

    def vector_of(self, solvers: Variables) -> Floats:
        """A point or a direction of the solver's, in these unknowns."""
        primal = solvers.value[: self.columns], solvers.gap[self.slacks]
        dual = self.sign * solvers.row_dual[self.equations], solvers.dual[self.bounds]
        return np.concatenate([*primal, *dual])

    def products(self, point: Floats) -> Floats:
        return point[self.gaps] * point[self.duals]

    def residuals(self, point: Floats) -> Floats:
        """What the linear conditions lack, without rounding error."""
        lack, size = self.sides - self.matrix @ point, abs(self.matrix) @ abs(point)
        return np.where(abs(lack) <= 1e-10 * size, 0.0, lack)

    def jacobian(self, point: Floats) -> Floats:
        """The matrix of the Newton system."""
        products, rows = np.zeros((len(self.gaps), len(point))), np.arange(len(self.gaps))
        products[rows, self.gaps], products[rows, self.duals] = point[self.duals], point[self.gaps]
        return np.vstack([self.matrix, products])
