"""What a model declares by name, each kind with its suffixes. A missing number is NaN."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from lpkit.base.errors import DataError
from lpkit.core.conditions import SOS
from lpkit.interfaces.modeling import suffixes
from lpkit.interfaces.modeling.expressions import (
    MOST_TERMS,
    Columns,
    Expression,
    SolutionValue,
    Terms,
    algebra_of,
    in_full,
    sum_of,
    text_between,
)
from lpkit.interfaces.modeling.resolving import LastSolve
from lpkit.interfaces.modeling.suffixes import Suffix, checked, default_label
from lpkit.typeset.formulas import Name

FROM_SOLVER = "a solve sets it"
NAME: Suffix[str] = Suffix(hint="the label can")
LABEL = Suffix(suffixes.text)
LOWER, UPPER = Suffix(suffixes.lower_bound), Suffix(suffixes.upper_bound)
STATUS = Suffix(suffixes.status_letter)


class Contents(Columns):
    """What a model holds. Each of its symbols refers to this."""

    variables: "list[Variable]"

    def __init__(self) -> None:
        super().__init__()
        self.constraints: list[Constraint] = []
        self.sets: list[OrderedSet] = []
        self.expressions: list[NamedExpression] = []
        self.objectives: list[Objective] = []
        self.objective: Objective | None = None
        self.unbounded: Objective | None = None  # in the last solve, until a value is assigned
        self.last_solve = LastSolve()


class CurrentValue(Suffix[float]):
    """OPTMODEL's assignment to a variable."""

    def __set__(self, variable: Any, value: Any) -> None:
        super().__set__(variable, value)
        variable._is_assigned, variable._is_solved = True, False
        variable._contents.unbounded = None
        if variable.fixed:
            variable._fixed_at = variable._value


class Variable(Expression):
    __slots__ = (
        *("_active", "_column", "_direction", "_fixed_at", "_is_assigned", "_is_integer"),
        *("_label", "_lb", "_name", "_priority", "_rc", "_relax", "_status", "_ub", "_value"),
        *("_is_semicontinuous", "_is_solved"),
    )

    _contents: Contents
    name, label, lb, ub, status = NAME, LABEL, LOWER, UPPER, STATUS
    rc: Suffix[float] = Suffix(hint=FROM_SOLVER)
    active: Suffix[bool] = Suffix(hint="include the variable in the current problem")
    value = CurrentValue(suffixes.finite_number)
    relax = Suffix(suffixes.truth)
    priority = Suffix(suffixes.branching_priority)
    direction = Suffix(suffixes.branching_direction)

    def __init__(
        self, contents: Contents, column: int, name: str, lb: Any, ub: Any, is_integer: bool
    ) -> None:
        self._contents, self._constant = contents, 0.0
        self._column, self._terms = column, {column: 1.0}
        self._name, self._label, self._is_integer = name, default_label(name), is_integer
        self._lb, self._ub = LOWER.checked(name, lb), UPPER.checked(name, ub)
        self._value, self._rc, self._status = 0.0, math.nan, ""
        self._active, self._relax, self._priority, self._direction = True, False, 0.0, 0
        self._is_semicontinuous = False
        self._fixed_at: float | None = None
        self._is_assigned = False  # whether the user has given the value since the last solve
        self._is_solved = False  # whether a solve has given it

    @property
    def sol(self) -> float:
        """The current value. ``sol[i]``, which can be modified, is that of saved solution i."""
        return SolutionValue(self, self._value)

    @property
    def dual(self) -> float:
        """Another name for `rc`."""
        return self._rc

    @property
    def fixed(self) -> bool:
        """Whether `fix` holds it in the current problem."""
        return self._fixed_at is not None

    @property
    def msinit(self) -> float:
        """Missing: only a nonlinear multistart solver reports it."""
        return math.nan

    def fix(self, value: float | None = None) -> None:
        """Hold the variable at a value, or at its current one, whatever its bounds say."""
        self._value = self._fixed_at = self._value_to_fix(value)
        self._active = True

    def _value_to_fix(self, value: float | None) -> float:
        if value is None:
            self._require_value("is to be fixed")
            value = self._value
            if self._is_integer and not self._relax and abs(value - round(value)) <= 1e-5:
                value = round(value)  # a solver's integers are whole only within a tolerance
        return checked(suffixes.finite_number, value, f"the fixed value of {self._name}")

    def _require_value(self, use: str) -> None:
        if math.isnan(self._value):
            raise DataError(f"{self._name} {use}, but its last solve found no value for it")

    def unfix(self) -> None:
        self._fixed_at = None

    def _save(self, number: int, value: Any) -> None:
        value = checked(suffixes.number_or_missing, value, f"{self._name}.sol[{number}]")
        self._contents.save_value(number, self._column, value)
        if number == 1:  # of two starting values, the later counts
            self._is_assigned = False

    def _declaration(self) -> str:
        line = text_between(self._lb, [Name(self._name)], self._ub)
        line += " or 0" * self._is_semicontinuous
        if self._is_integer:
            line += ", integer  (relaxed)" if self._relax else ", integer"
        if not self._active:
            return f"{line}  (a constant here, {in_full(self._value)})"
        return f"{line}  (fixed at {in_full(self._fixed_at)})" if self.fixed else line


class Requirement:
    """What a solution must meet, unless it is dropped."""

    __slots__ = ("_active", "_contents", "_label", "_name")
    name, label = NAME, LABEL
    active: Suffix[bool] = Suffix(hint="call drop() or restore()")

    def __init__(self, contents: Contents, name: str) -> None:
        self._contents, self._name, self._label = contents, name, default_label(name)
        self._active = True

    def drop(self) -> None:
        """Leave it out of the solves that follow."""
        self._active = False

    def restore(self) -> None:
        self._active = True

    def _algebra(self, most_terms: int | None) -> str:
        raise NotImplementedError

    def __str__(self, most_terms: int | None = None) -> str:
        return f"{self._name}: {self._algebra(most_terms)}{'' if self._active else '  (dropped)'}"

    def __repr__(self) -> str:
        return self.__str__(MOST_TERMS)


class Constraint(Requirement):
    """``lb <= body <= ub``, with every variable in the body and every constant in the bounds."""

    __slots__ = ("_block", "_dual", "_lb", "_only_if", "_status", "_terms", "_ub")

    lb, ub, status = LOWER, UPPER, STATUS
    dual: Suffix[float] = Suffix(hint=FROM_SOLVER)
    block = Suffix(suffixes.number_or_missing)

    def __init__(self, contents: Contents, name: str, terms: Terms, lb: float, ub: float) -> None:
        super().__init__(contents, name)
        self._terms = terms
        self._lb, self._ub = LOWER.checked(name, lb), UPPER.checked(name, ub)
        self._dual, self._status, self._block = math.nan, "", math.nan
        self._only_if: tuple[Variable, int] | None = None  # an indicator, and its value

    @property
    def body(self) -> float:
        """The value of the variables' terms at their current values."""
        variables = self._contents.variables
        return math.fsum(factor * variables[j]._value for j, factor in self._terms.items())

    def _algebra(self, most_terms: int | None) -> str:
        body = sum_of(self._contents, self._terms, 0.0, most_terms)
        condition = f" if {self._only_if[0]._name} = {self._only_if[1]}" if self._only_if else ""
        return text_between(self._lb, body, self._ub) + condition


class OrderedSet(Requirement):
    """A special ordered set. Its columns are those of the whole model."""

    __slots__ = ("_set",)

    def __init__(self, contents: Contents, name: str, checked_set: SOS) -> None:
        super().__init__(contents, name)
        self._set = checked_set

    def _algebra(self, most_terms: int | None) -> str:
        variables = self._contents.variables
        names = shortened(self._set.columns, lambda column: variables[column]._name, most_terms)
        return f"SOS{self._set.kind}({', '.join(names)})"


class Definition(Expression):
    """An expression with a name. Where it is used, its terms take its place."""

    __slots__ = ("_name",)
    _contents: Contents
    _terms: Terms
    name = NAME

    def __init__(self, contents: Contents, name: str, terms: Terms, constant: float) -> None:
        self._contents, self._name, self._terms = contents, name, terms
        self._constant = checked(suffixes.finite_number, constant, f"the constant of {name}")

    def __str__(self) -> str:
        return f"{self._name} = {algebra_of(self)}"

    def __repr__(self) -> str:
        return f"{self._name} = {algebra_of(self, MOST_TERMS)}"


class NamedExpression(Definition):
    """An implicit variable: it has a value, but no column."""

    __slots__ = ()


class Objective(Definition):
    __slots__ = ("_label", "_sense")
    label = LABEL

    def __init__(
        self, contents: Contents, name: str, terms: Terms, constant: float, sense: str
    ) -> None:
        super().__init__(contents, name, terms, constant)
        self._label, self._sense = default_label(name), sense

    @property
    def sol(self) -> float:
        """The current value, which is missing if the last solve found this objective unbounded."""
        return SolutionValue(self, math.nan) if self._contents.unbounded is self else super().sol

    @property
    def active(self) -> bool:
        """Whether this is `Model.objective`."""
        return self._contents.objective is self


def shortened(
    members: Sequence[Any], line_of: Callable[[Any], str], most: int | None
) -> Iterator[str]:
    yield from map(line_of, members[:most])
    if most is not None and len(members) > most:
        yield f"... ({len(members) - most:,} more)"
