"""Ways to solve the interior point's reduced KKT system, and preconditioners for QMR."""

from lpkit.interior.kkt.base import KKTSolver, Preconditioner, System
from lpkit.interior.kkt.cholesky import Cholesky
from lpkit.interior.kkt.diagonal import Diagonal
from lpkit.interior.kkt.direct import Direct
from lpkit.interior.kkt.incomplete import Incomplete
from lpkit.interior.kkt.ldl import LDL
from lpkit.interior.kkt.qmr import QMR

__all__ = [
    "LDL",
    "QMR",
    "Cholesky",
    "Diagonal",
    "Direct",
    "Incomplete",
    "KKTSolver",
    "Preconditioner",
    "System",
]
