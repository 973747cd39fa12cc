"""Ways to solve the interior point's reduced KKT system, and preconditioners for QMR."""

from lpkit.methods.interior.kkt.base import KKTSolver, Preconditioner, System
from lpkit.methods.interior.kkt.basis import BasisQMR
from lpkit.methods.interior.kkt.cholesky import Cholesky
from lpkit.methods.interior.kkt.diagonal import Diagonal
from lpkit.methods.interior.kkt.direct import Direct
from lpkit.methods.interior.kkt.incomplete import Incomplete
from lpkit.methods.interior.kkt.ldl import LDL
from lpkit.methods.interior.kkt.qmr import QMR

__all__ = [
    "LDL",
    "QMR",
    "BasisQMR",
    "Cholesky",
    "Diagonal",
    "Direct",
    "Incomplete",
    "KKTSolver",
    "Preconditioner",
    "System",
]
