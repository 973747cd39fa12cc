"""Named problems: parts of one model that are solved in turn, such as a master and a subproblem.

The symbols always hold the state of the current problem, so that reading a suffix costs nothing.
The state of every other problem is set aside until it is used again.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from lpkit.base.errors import DataError
from lpkit.interfaces.modeling.indexed import Group
from lpkit.interfaces.modeling.resolving import LastSolve
from lpkit.interfaces.modeling.suffixes import default_label
from lpkit.interfaces.modeling.symbols import (
    LABEL,
    NAME,
    Contents,
    Objective,
    Requirement,
    Variable,
)
from lpkit.numerics.jit import Floats

# What each problem keeps for itself, with the values of a symbol that is not part of it.
OF_A_VARIABLE = {"_active": False, "_fixed_at": None, "_rc": math.nan, "_status": ""}
OF_A_CONSTRAINT = {"_active": False, "_dual": math.nan, "_status": ""}
OF_A_SET = {"_active": False}

Slots = dict[str, Any]


@dataclass(eq=False, repr=False)
class SetAside:
    """A problem that is not the current one. Symbols that were declared since are not in it."""

    variables: list[Slots] = field(default_factory=list)
    constraints: list[Slots] = field(default_factory=list)
    sets: list[Slots] = field(default_factory=list)
    objective: Objective | None = None
    saved: list[Floats] = field(default_factory=list)
    last_solve: LastSolve = field(default_factory=LastSolve)


class Problems:
    """Knows which of a model's problems is current. None is the model's own."""

    def __init__(self, contents: Contents) -> None:
        self.contents = contents
        self.current: NamedProblem | None = None
        self.set_aside: dict[NamedProblem | None, SetAside] = {}

    def switch_to(self, problem: "NamedProblem | None") -> None:
        if problem is self.current:
            return
        contents, coming = self.contents, self.set_aside.pop(problem, None) or SetAside()
        self.set_aside[self.current] = SetAside(
            exchange(contents.variables, coming.variables, OF_A_VARIABLE),
            exchange(contents.constraints, coming.constraints, OF_A_CONSTRAINT),
            exchange(contents.sets, coming.sets, OF_A_SET),
            contents.objective,
            contents.saved,
            contents.last_solve,
        )
        self.current, contents.objective = problem, coming.objective
        contents.saved, contents.last_solve = coming.saved, coming.last_solve


class NamedProblem:
    """Some of a model's variables and constraints, with one of its objectives."""

    __slots__ = ("_contents", "_label", "_name", "_problems")
    name, label = NAME, LABEL

    def __init__(self, problems: Problems, name: str) -> None:
        self._problems, self._contents = problems, problems.contents
        self._name, self._label = name, default_label(name)

    @property
    def active(self) -> bool:
        """Whether this is the model's current problem."""
        return self._problems.current is self

    def use(self) -> None:
        """Make this the current problem, which the model solves and the suffixes describe."""
        self._problems.switch_to(self)

    def include(self, *members: Any) -> None:
        """Add variables, constraints, an objective, or all that is active in another problem."""
        contents, before = self._contents, self._problems.current
        symbols = list(symbols_in(contents, members))  # an error leaves the problem as it was
        self.use()
        for symbol in symbols:
            if isinstance(symbol, Objective):
                contents.objective = symbol
            else:
                symbol._active = True
        self._problems.switch_to(before)

    def __repr__(self) -> str:
        return f"problem {self._name}"


def exchange(symbols: list[Any], coming: list[Slots], outside: Slots) -> list[Slots]:
    """Give the symbols the coming problem's values, and return those that they had."""
    going = [{slot: getattr(symbol, slot) for slot in outside} for symbol in symbols]
    for place, symbol in enumerate(symbols):
        for slot, value in (coming[place] if place < len(coming) else outside).items():
            setattr(symbol, slot, value)
    return going


def symbols_in(contents: Contents, members: Any) -> Iterator[Variable | Requirement | Objective]:
    for member in members:
        if isinstance(member, Group):
            yield from symbols_in(contents, member._members())
        elif isinstance(member, list | tuple):
            yield from symbols_in(contents, member)
        elif not isinstance(member, Variable | Requirement | Objective | NamedProblem):
            wanted = "declared variables, constraints, objectives and problems"
            raise DataError(f"a problem includes {wanted}, not {member!r:.60}")
        elif member._contents is not contents:
            raise DataError(f"{member.name} belongs to another model")
        elif isinstance(member, NamedProblem):
            yield from active_in(member)
        else:
            yield member


def active_in(problem: NamedProblem) -> list[Any]:
    contents, before = problem._contents, problem._problems.current
    problem.use()
    declared: list[Any] = [*contents.variables, *contents.constraints, *contents.objectives]
    declared += contents.sets
    active = [symbol for symbol in declared if symbol.active]
    problem._problems.switch_to(before)
    return active
