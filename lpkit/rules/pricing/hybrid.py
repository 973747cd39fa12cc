"""A rule made of two others: Devex while a model looks easy, and steepest edge after that."""

from lpkit.base.errors import OptionError
from lpkit.methods.simplex.state import Simplex
from lpkit.numerics.jit import kernel
from lpkit.rules.pricing.devex import Devex
from lpkit.rules.pricing.steepest_edge import SteepestEdge
from lpkit.rules.pricing.switch import Switch


class Hybrid(Switch):
    """Start with Devex, whose pivots are cheap. After `patience` pivots for each row, the model has
    shown itself hard enough to pay for exact weights: compute them and go on by steepest edge."""

    name = "hybrid"
    survives_edits = True
    first, second = Devex(), SteepestEdge()
    patience: float
    pivots: int

    def __init__(self, patience: float = 1.0) -> None:
        if not (isinstance(patience, int | float) and patience >= 0):
            raise OptionError(f"patience must be a number from 0, not {patience!r}")
        self.patience = patience

    def notes(self) -> list[str]:
        switch = f"Hybrid pricing switched from Devex to steepest edge after {self.pivots} pivots."
        return [switch] if self.has_switched else []

    @kernel
    def wants_second(self, lp: Simplex) -> bool:
        return self.pivots >= self.patience * lp.rows

    @kernel
    def update(self, lp: Simplex, row: int, entering: int) -> None:
        self.pivots += not self.has_switched
        Switch.update(self, lp, row, entering)
