"""What the stepper keeps of the solver's state. Variables are numbered as in the solver."""

from dataclasses import dataclass

import numpy as np

from lpkit.core.log import Line
from lpkit.core.problem import Problem
from lpkit.methods.simplex.accuracy.correction import Correction
from lpkit.methods.simplex.plugins.pivot_rules import PivotRules
from lpkit.methods.simplex.state import Simplex
from lpkit.numerics.jit import Bytes, Flags, Floats, Ints


@dataclass(frozen=True)
class Extension:
    """The user's model with the columns that a book's phase I adds."""

    problem: Problem
    added: range
    big_m: float  # the number that stands for M in the solver; 0 if there are two phases


@dataclass(frozen=True)
class BasisState:
    """A basis as the pricing rule saw it, with the costs and bounds of its phase."""

    iteration: int
    algorithm: str
    phase: int
    basic: Ints
    basis_status: Bytes
    cost: Floats
    lower: Floats
    upper: Floats
    x: Floats
    is_violated: Flags  # by variable: basic, and beyond a bound
    is_candidate: Flags  # by variable: may enter (primal) or leave (dual)
    may_pass: bool  # whether the ratio test may go beyond the first breakpoint
    shifts: tuple["BasisState", ...] = ()  # the dual's states so far at which the costs were new
    # The rest is for a book's phase I.
    phase_one: str | None = None
    extension: Extension | None = None  # if that is what the solver is solving
    is_opening: bool = False  # the auxiliary variable has yet to enter
    ended_phase: "BasisState | None" = None  # the last of phase I, if this is the first of phase II
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, lp: Simplex, method: PivotRules, correction: Correction | None) -> "BasisState":
        values, is_violated = lp.value.copy(), np.zeros(lp.variables, bool)
        values[lp.basic], is_violated[lp.basic] = lp.basic_value, lp.primal_violation > 0
        cost, lower, upper = lp.cost.copy(), lp.lower.copy(), lp.upper.copy()
        if correction is not None:  # the solver sees the model shifted and magnified
            cost = correction.replaced[0] + (cost - lp.model_cost) / correction.dual_scale
            if method.algorithm == "primal" or lp.phase != 1:
                values, lower, upper = (
                    correction.centre + each / correction.primal_scale
                    for each in (values, lower, upper)
                )
        return cls(
            lp.iterations,
            method.algorithm,
            lp.phase,
            lp.basic.copy(),
            lp.basis_status.copy(),
            cost,
            lower,
            upper,
            values[: lp.columns],
            is_violated,
            lp.dual_violation > 0 if method.algorithm == "primal" else is_violated,
            method.ratio_test.may_pass,
        )

    @property
    def is_primal(self) -> bool:
        return self.algorithm == "primal"

    @property
    def is_boxed(self) -> bool:
        """In the dual's phase I, which has bounds of its own and right-hand sides of zero."""
        return not self.is_primal and self.phase == 1

    @property
    def is_in_phase_one(self) -> bool:
        return self.phase == 1 if self.extension is None else not self.extension.big_m

    def fingerprint(self) -> int:
        return hash((self.algorithm, self.phase, self.basis_status.tobytes()))


@dataclass(frozen=True)
class Choice:
    """A pivot in the terms that both methods share. In a bound swap both variables are the same."""

    algorithm: str
    phase: int
    priced: int  # enters in the primal simplex, and leaves in the dual
    blocking: int | None = None  # ends the step; None leaves it to the ratio test
    ratio: float = 0.0  # tells apart the two bounds that a variable may reach in the primal phase I

    def is_met_by(self, made: "Choice | None") -> bool:
        if made is None:
            return False
        return made.priced == self.priced and self.blocking in (None, made.blocking)


@dataclass(frozen=True)
class Step:
    """A basis state, and what the solver does from it. The last step of a solve has no `line`, and
    has a `choice` only if that is a candidate whose step nothing ends."""

    state: BasisState
    choice: Choice | None = None
    line: Line | None = None
    flipped: tuple[int, ...] = ()
