"""When the simplex perturbs a model, and by how much (after Benichou and others, "The efficient
solution of large-scale linear programming problems", 1977)."""

from lpkit.base.errors import OptionError
from lpkit.methods.strategy import Strategy, parameter
from lpkit.numerics.jit import kernel

USUAL_SIZE = 5e-7


class Perturbation(Strategy):
    """Moves costs or bounds by about `size`, relative to their own; a small cost counts as one of
    10. The primal simplex begins after `primal_after` degenerate pivots in a row, and the dual
    after `dual_after`. With `beforehand`, all bounds or all nonbasic costs move before the first
    pivot."""

    name = "perturbation"
    option = "perturbation"
    size: float = USUAL_SIZE
    primal_after: int = 3
    dual_after: int = 1
    beforehand: bool

    def __init__(
        self,
        *,
        size: float = USUAL_SIZE,
        primal_after: int = 3,
        dual_after: int = 1,
        beforehand: bool = False,
    ) -> None:
        self.size = parameter("size", size, 1e-12, 0.1)
        self.primal_after = parameter("primal_after", primal_after, 1, 10**9, whole=True)
        self.dual_after = parameter("dual_after", dual_after, 1, 10**9, whole=True)
        if not isinstance(beforehand, bool):
            raise OptionError(f"beforehand must be True or False, not {beforehand!r}")
        self.beforehand = beforehand

    @kernel
    def is_due(self, stalled: int, is_dual: bool) -> bool:
        """Whether to begin, after so many degenerate pivots in a row."""
        return stalled >= (self.dual_after if is_dual else self.primal_after)

    @kernel
    def amount(self, size: float, magnitude: float, fraction: float) -> float:
        """How far to move a cost or a bound of this `magnitude`. `fraction` is random, from 0 to 1.
        `size` starts as the parameter, grows after a cycle, and shrinks in each clean-up."""
        return size * (1.0 + magnitude) * (1.0 + fraction)


USUAL_PERTURBATION = Perturbation()
