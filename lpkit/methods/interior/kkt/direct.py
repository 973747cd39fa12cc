"""The baseline KKT solver: the LDL' factorization by itself, with iterative refinement."""

import numpy as np

from lpkit.methods.interior.kkt.base import KKTSolver, System
from lpkit.methods.interior.kkt.ldl import LDL
from lpkit.numerics.jit import Floats
from lpkit.numerics.linalg.qmr import residual_error

MOST_REFINEMENTS = 5


class Direct(KKTSolver):
    """Solve the KKT system with its LDL' factors. `form` is as for `LDL`."""

    name = "direct"
    has_refined = False

    def __init__(self, form: str = "automatic") -> None:
        self.form = LDL(form).form

    def setup(self, system: System) -> None:
        self.factors = LDL(self.form)
        self.factors.setup(system)

    def update(self, system: System) -> None:
        self.factors.update(system)

    def solve(self, system: System, right_side: Floats, allowed: Floats) -> tuple[Floats, float]:
        solution, error, residual = np.zeros(system.size), np.inf, right_side.copy()
        for _ in range(1 + MOST_REFINEMENTS):
            refined = np.empty(system.size)
            self.factors.apply(residual, refined)
            refined += solution
            refined_error = residual_error(system, refined, right_side, allowed, residual)
            if refined_error >= error:
                break
            solution, error = refined, refined_error
            if error <= 1:
                break
            self.has_refined = True
        return solution, error

    def description(self) -> str:
        return self.factors.description()

    def needs_regularisation(self) -> bool:
        return self.has_refined

    def factor_entries(self) -> int:
        return self.factors.factor_entries()

    def solves_per_update(self) -> float:
        return self.factors.solves_per_update()
