"""A Cholesky factorization of the normal equations, without their dense columns."""

from lpkit.methods.interior.kkt.base import System
from lpkit.methods.interior.kkt.condensed import Pattern, dense_columns
from lpkit.methods.interior.kkt.ldl import Factorizing


class Cholesky(Factorizing):
    """Precondition with the Cholesky factor of the normal equations, without their dense columns.
    Each column that is left out is a change of rank one, and costs QMR a few steps."""

    name = "cholesky"

    def setup(self, system: System) -> None:
        is_dense = dense_columns(system.matrix)
        self.left_out = int(is_dense.sum())
        pattern = Pattern(system, is_dense, are_kept=False)
        self.prepare(system, pattern, pattern.analysis())

    def description(self) -> str:
        return (
            f"a Cholesky factor of the normal equations without {self.left_out} dense columns, "
            f"{self._size()}"
        )
