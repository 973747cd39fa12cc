"""QMR on the whole reduced system, with an exchangeable preconditioner."""

import copy

import numpy as np

from lpkit.base.errors import OptionError
from lpkit.methods.interior.kkt.base import KKTSolver, Preconditioner, System
from lpkit.methods.interior.kkt.cholesky import Cholesky
from lpkit.methods.interior.kkt.diagonal import Diagonal
from lpkit.methods.interior.kkt.incomplete import Incomplete
from lpkit.methods.interior.kkt.ldl import LDL
from lpkit.methods.strategy import blamed_on
from lpkit.numerics.jit import Floats
from lpkit.numerics.linalg.qmr import Iteration, run_qmr, start_qmr

PRECONDITIONERS = {rule.name: rule for rule in (LDL, Cholesky, Incomplete, Diagonal)}

STEPS_WHEN_EXACT, PATIENCE_WHEN_EXACT = 40, 4


class QMR(KKTSolver):
    """Solve the KKT system iteratively, by the quasi-minimal residual method.

    `preconditioner` is an object or a name: "ldl", "cholesky", "incomplete" or "diagonal".
    `maxiter` limits the steps of one solve. The default is 40 with "ldl", and otherwise 200 plus 4
    for each row.
    """

    name = "qmr"
    has_iterated = False

    def __init__(
        self, preconditioner: Preconditioner | str = "ldl", maxiter: int | None = None
    ) -> None:
        if isinstance(preconditioner, str) and preconditioner.lower() in PRECONDITIONERS:
            preconditioner = PRECONDITIONERS[preconditioner.lower()]()
        if not isinstance(preconditioner, Preconditioner):
            raise OptionError(
                f"preconditioner must be an object or {' | '.join(PRECONDITIONERS)}, "
                f"not {preconditioner!r}"
            )
        if maxiter is not None and not (isinstance(maxiter, int | np.integer) and maxiter > 0):
            raise OptionError(f"maxiter must be a whole number from 1, not {maxiter!r}")
        self.preconditioner, self.maxiter = preconditioner, maxiter

    def setup(self, system: System) -> None:
        self.preconditioner = copy.copy(self.preconditioner)
        with blamed_on(self.preconditioner):
            self.preconditioner.setup(system)
            self.preconditioner.link()
        self.iteration = Iteration(system.size)
        is_exact = self.preconditioner.is_exact
        self.most_steps = self.maxiter or (
            STEPS_WHEN_EXACT if is_exact else 4 * system.matrix.rows + 200
        )
        self.patience = PATIENCE_WHEN_EXACT if is_exact else system.matrix.rows + 50
        entries = system.size + system.entries + self.factor_entries() // 10
        self.steps_between_looks = 1 + 1_000_000 // (entries + 1)

    def update(self, system: System) -> None:
        with blamed_on(self.preconditioner):
            self.preconditioner.update(system)

    def solve(self, system: System, right_side: Floats, allowed: Floats) -> tuple[Floats, float]:
        it = self.iteration
        with blamed_on(self.preconditioner):
            error = start_qmr(it, system, self.preconditioner, right_side, allowed)
        if error <= 1:
            self.steps += 1
            return it.solution, error
        it.right_side, it.allowed, self.has_iterated = right_side, allowed, True
        while it.error > 1 and it.steps < self.most_steps and it.steps_without_gain < self.patience:
            system.stop_if_due()
            limit = min(it.steps + self.steps_between_looks, self.most_steps)
            with blamed_on(self.preconditioner):
                run_qmr(it, system, self.preconditioner, limit, self.patience)
        self.steps += it.steps
        return it.solution, it.error

    def description(self) -> str:
        return f"QMR, preconditioned by {self.preconditioner.description()}"

    def needs_regularisation(self) -> bool:
        return self.has_iterated and isinstance(self.preconditioner, LDL)

    def factor_entries(self) -> int:
        return self.preconditioner.factor_entries()

    def solves_per_update(self) -> float:
        return self.preconditioner.solves_per_update()
