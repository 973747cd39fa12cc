"""A branch: ask the rule for a variable, and make the two children in the order to try them."""

import numpy as np
from numpy.typing import NDArray

from lpkit.base.errors import StrategyError
from lpkit.methods.integer.branching.node_selection import Node
from lpkit.methods.integer.branching.variable_selection import (
    BranchingRule,
    Choice,
    PseudoCosts,
    learn,
    worth_of,
)
from lpkit.methods.integer.propagation.changes import changes_of
from lpkit.methods.integer.relaxation import Relaxation
from lpkit.methods.strategy import blamed_on
from lpkit.numerics.jit import Floats


class Brancher:
    """`priority` and `direction` have an entry for each column of the searched model."""

    def __init__(
        self, rule: BranchingRule, relaxation: Relaxation, priority: Floats, direction: Floats
    ) -> None:
        self.rule, self.relaxation, self.domain = rule, relaxation, relaxation.domain
        self.priority, self.direction = priority, direction
        self.has_priorities, self.blamed = bool(priority.any()), blamed_on(rule)
        self.costs = PseudoCosts(len(priority))
        self.root_x: Floats | None = None

    def split(
        self, parent: Node, candidates: NDArray[np.intp], cutoff: float
    ) -> tuple[int, float, list[Node]]:
        """The variable, its value, and the children that may be of use. The last is to go first."""
        objective = self.relaxation.objective
        if self.has_priorities:
            priorities = self.priority[candidates]
            candidates = candidates[priorities == priorities.max()]
        choice = Choice(candidates, self.relaxation, self.costs, cutoff, parent.depth)
        k = self.chosen_from(choice)
        variable, value = candidates.item(k), choice.values.item(k)
        proved, gains = choice.proved.get(k, (0.0, 0.0)), choice.gains[:, k].tolist()
        estimate = objective + choice._estimate - min(gains)
        changes = changes_of(self.domain, self.relaxation.conflicts.root)
        shared = (parent.depth + 1, objective, choice._basis, changes, variable, value)
        children = []
        for is_up in (False, True) if self.goes_up_first(variable, value) else (True, False):
            if proved[is_up] < np.inf:
                bound = objective + proved[is_up]
                if proved[is_up] > 1e6 * (1 + abs(bound)):  # the sum has lost digits
                    bound -= 1e-15 * proved[is_up]
                bound = max(parent.bound, bound)
                children.append(
                    Node(bound, estimate + gains[is_up], *shared, is_up, group=parent.group)
                )
        return variable, value, children

    def learn_from(self, child: Node, narrowings: int) -> None:
        """Its relaxation has just been solved."""
        if child.parent_objective > -np.inf:
            worth = worth_of(self.relaxation.objective - child.parent_objective, narrowings)
            learn(self.costs, child.variable, child.value, child.is_up, worth)

    def chosen_from(self, choice: Choice) -> int:
        with self.blamed:
            k, count = self.rule.choose(choice), len(choice.variables)
        if not (isinstance(k, (int, np.integer)) and 0 <= k < count):
            raise StrategyError(f"{self.rule!r} chose {k!r}, but has {count} candidates")
        return int(k)

    def goes_up_first(self, variable: int, value: float) -> bool:
        """By default down if the value has fallen by 0.2 or more since the root, and else up."""
        direction = self.direction.item(variable)
        if direction == 2:
            return value % 1 >= 0.5
        if direction == 3:
            return bool(self.domain.upper[variable] - value <= value - self.domain.lower[variable])
        if direction or self.root_x is None:
            return bool(direction > 0)
        return bool(value > self.root_x.item(variable) - 0.2)
