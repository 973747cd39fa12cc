"""What a model holds. Each of its expressions refers to this, and so to the model."""

from __future__ import annotations

import functools
import math
import operator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from lpkit.interfaces.modeling.resolving import LastSolve
from lpkit.numerics.jit import Floats

if TYPE_CHECKING:
    from lpkit.interfaces.modeling.problems import NamedProblem, SetAside
    from lpkit.interfaces.modeling.symbols import (
        Constraint,
        NamedExpression,
        Objective,
        OrderedSet,
        Variable,
    )


@dataclass(eq=False, repr=False)
class Contents:
    variables: list[Variable] = field(default_factory=list)
    """By column. None is ever removed, so a column always means the same variable."""
    constraints: list[Constraint] = field(default_factory=list)
    sets: list[OrderedSet] = field(default_factory=list)
    expressions: list[NamedExpression] = field(default_factory=list)
    objectives: list[Objective] = field(default_factory=list)
    objective: Objective | None = None
    unbounded: Objective | None = None
    """The objective that the last solve found unbounded, until the user assigns a value."""
    saved: list[Floats] = field(default_factory=list)
    """The saved solutions, best first. Each may lack the variables that were added since."""
    current: NamedProblem | None = None
    """The problem that `objective`, `saved` and `last_solve` belong to. None is the model's own."""
    set_aside: dict[NamedProblem | None, SetAside] = field(default_factory=dict)

    @functools.cached_property
    def last_solve(self) -> LastSolve:
        return LastSolve()

    def saved_value(self, number: int, column: int) -> float:
        values = self.saved[self.place_of(number, len(self.saved))]
        return float(values[column]) if column < len(values) else math.nan

    def save_value(self, number: int, column: int, value: float) -> None:
        place = self.place_of(number, len(self.saved) + 1)
        if place == len(self.saved):
            self.saved.append(np.empty(0))
        if column >= len(self.saved[place]):
            added = np.full(len(self.variables) - len(self.saved[place]), np.nan)
            self.saved[place] = np.concatenate([self.saved[place], added])
        self.saved[place][column] = value

    def place_of(self, number: int, highest: int) -> int:
        if not 1 <= operator.index(number) <= highest:
            raise IndexError(
                f"there is no sol[{number}]: saved solutions count from 1, "
                f"and the model has {len(self.saved)}"
            )
        return number - 1
