"""What ``kkt="qmr"`` runs: QMR with a factorization, or with a basis where that is too costly."""

from lpkit.methods.interior.kkt.base import UPDATE_WEIGHT, KKTSolver, System, iteration_work
from lpkit.methods.interior.kkt.basis import BasisQMR
from lpkit.methods.interior.kkt.ldl import LDL, cheapest_form, solves_per_factorization
from lpkit.methods.interior.kkt.max_volume import TooCostly
from lpkit.methods.interior.kkt.qmr import QMR
from lpkit.numerics.jit import Floats

COSTLY, WITH_A_BASIS = 1200, 300
"""A factorization that takes more than the first work for each entry of the model gives way to a
basis. That takes about the second on the models that suit it."""
HEAD_START = 6
"""The first basis may cost as much as so many factorizations."""
SOLVES = 4


class AutomaticQMR(KKTSolver):
    """The basis is given up if it misses a tolerance, or once it has cost more than the
    factorizations would have."""

    name = "qmr"
    current: KKTSolver
    is_analysed = False

    def forecast(self, system: System) -> float:
        """The work of an iteration. It needs only the cheap part of `setup`."""
        if not self.is_analysed:
            self.factors = LDL()
            self.factors.analysed = _, analysis = cheapest_form(system)
            solves = SOLVES + UPDATE_WEIGHT * solves_per_factorization(system, analysis)
            entries = system.entries
            self.factor_work = iteration_work(system.size, entries, analysis.entries, solves)
            self.predicted_entries = analysis.entries
            self.model_size = entries + system.size + 2 * system.matrix.rows
            self.prefers_basis = self.factor_work > COSTLY * self.model_size + 10**7
            self.is_analysed = True
        return WITH_A_BASIS * self.model_size if self.prefers_basis else self.factor_work

    def setup(self, system: System) -> None:
        self.forecast(system)
        self.current = BasisQMR() if self.prefers_basis else QMR(self.factors)
        self.current.setup(system)
        if isinstance(self.current, BasisQMR):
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
        if error <= 1 or isinstance(solver, QMR):
            return solution, error
        self.give_up_basis(system, "has missed its tolerance")
        return self.solve(system, right_side, allowed)

    def give_up_basis(self, system: System, reason: str) -> None:
        factorizing = QMR(self.factors)
        factorizing.setup(system)
        self.current = factorizing
        self.news = f"The basis preconditioner {reason}. The rest is done by {self.description()}."
        self.current.update(system)

    def description(self) -> str:
        if isinstance(self.current, QMR):
            return self.current.description()
        entries = self.predicted_entries
        return f"{self.current.description()}, since an LDL' would have {entries} entries"

    def needs_regularisation(self) -> bool:
        return self.current.needs_regularisation()

    def solves_per_update(self) -> float:
        return self.current.solves_per_update()

    def work_under_way(self, system: System) -> int:
        return self.current.work_under_way(system)

    def work_of(self, system: System, solves: int) -> int:
        return self.current.work_of(system, solves)
