"""What ``kkt="qmr"`` runs: QMR with a factorization, or with a basis where that is too costly."""

from lpkit.methods.interior.kkt.base import KKTSolver, System
from lpkit.methods.interior.kkt.basis import BasisQMR
from lpkit.methods.interior.kkt.max_volume import TooCostly
from lpkit.methods.interior.kkt.qmr import QMR
from lpkit.numerics.jit import Floats

COSTLY = 2000
"""Work of an iteration for each entry of the model. The basis takes about so much on the models
that suit it, and on others the factorization is far cheaper."""
HEAD_START = 3
"""The first basis may cost as much as so many factorizations."""
SOLVES = 4


class AutomaticQMR(KKTSolver):
    """The basis is given up if it misses a tolerance, or once it has cost more than the
    factorizations would have."""

    name = "qmr"

    def setup(self, system: System) -> None:
        self.factorizing = QMR()
        self.factorizing.setup(system)
        self.current: KKTSolver = self.factorizing
        self.factor_work = self.factorizing.work_of(system, SOLVES)
        self.basis_work = COSTLY * (len(system.column_of) + system.size + 2 * system.matrix.rows)
        if self.factor_work > self.basis_work + 10**7:
            self.current = BasisQMR()
            self.current.setup(system)
            self.current.basis.most_work = HEAD_START * self.factor_work

    def update(self, system: System) -> None:
        if isinstance(self.current, BasisQMR):
            self.current.basis.most_work += self.factor_work
        try:
            self.current.update(system)
        except TooCostly:
            self.give_up_basis(system, "has become more costly than a factorization")

    def solve(self, system: System, right_side: Floats, allowed: Floats) -> tuple[Floats, float]:
        solver, before = self.current, self.current.steps
        try:
            solution, error = solver.solve(system, right_side, allowed)
        except TooCostly:
            self.give_up_basis(system, "has become more costly than a factorization")
            return self.solve(system, right_side, allowed)
        self.steps, self.drift = self.steps + solver.steps - before, solver.drift
        if error <= 1 or solver is self.factorizing:
            return solution, error
        self.give_up_basis(system, "has missed its tolerance")
        return self.solve(system, right_side, allowed)

    def give_up_basis(self, system: System, reason: str) -> None:
        self.current = self.factorizing
        self.news = f"The basis preconditioner {reason}. The rest is done by {self.description()}."
        self.current.update(system)

    def description(self) -> str:
        if self.current is self.factorizing:
            return self.current.description()
        entries = self.factorizing.factor_entries()
        return f"{self.current.description()}, since an LDL' would have {entries} entries"

    def needs_regularisation(self) -> bool:
        return self.current.needs_regularisation()

    def solves_per_update(self) -> float:
        return self.current.solves_per_update()

    def work_of(self, system: System, solves: int) -> int:
        is_forecast = self.steps == 0 and self.current is not self.factorizing
        return self.basis_work if is_forecast else self.current.work_of(system, solves)
