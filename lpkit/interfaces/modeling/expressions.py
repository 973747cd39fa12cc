"""Linear expressions, and the relations that comparing them gives.

An expression is a value: nothing changes it. An operator only records its operands, in constant
time, and `terms_of` multiplies them out when the coefficients are needed. That is what makes
Python's own `sum` linear.
"""

from __future__ import annotations

import heapq
import itertools
import math
import operator
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np

from lpkit.base.errors import DataError
from lpkit.interfaces.modeling.indexed import elementwise, is_array
from lpkit.interfaces.modeling.suffixes import NUMBERS
from lpkit.numerics.jit import Floats
from lpkit.numerics.linalg.rational import ExactFloat, as_given, fraction
from lpkit.typeset.formulas import Formula, Name, as_text, between, linear

Terms = dict[int, float]
"""Coefficients by column. Once it belongs to an expression, it is never changed."""

ONE = ExactFloat(fraction(1))
"""Divided by a whole number it gives a fraction, so that ``x / 3`` is exact."""
AGES = itertools.count(0, -1)
MOST_TERMS = 20
"""What a prompt or a notebook shows of a sum."""


class Columns:
    """What an expression needs of its model: the variables, and their saved values."""

    def __init__(self) -> None:
        self.variables: list[Any] = []  # none is ever removed, so a column keeps its meaning
        self.saved: list[Floats] = []  # best first; each may lack the variables added since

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


class Expression:
    """A constant plus multiples of variables.

    No kind that has instances derives from another such kind. If one did, Python would turn
    ``a <= b`` into ``b >= a``, and with it the sign of the row and of its dual.
    """

    __slots__ = ("_constant", "_contents", "_terms")
    __array_ufunc__ = None  # NumPy and pandas leave their operators to this class
    __pandas_priority__ = 5000

    _contents: Columns
    _constant: float
    _terms: Terms | None

    @property
    def sol(self) -> float:
        """The current value. ``sol[i]`` is the value in saved solution i, counted from 1."""
        variables = self._contents.variables
        return SolutionValue(self, value_of(self, lambda column: variables[column]._value))

    def _save(self, number: int, value: Any) -> None:
        raise TypeError("only a variable's sol[i] can be modified")

    def __add__(self, other: Any, sign: float = 1.0) -> Any:
        if isinstance(other, Expression):
            if other._contents is not self._contents:
                raise DataError(f"{brief(self)} and {brief(other)} belong to different models")
            constant = self._constant + sign * other._constant
            if type(other) is Combination and other._first is None and other._last is not None:
                return Combination(self, sign * other._factor, other._last, constant)  # a multiple
            return Combination(self, sign, other, constant)
        if isinstance(other, NUMBERS):
            return Combination(None, 1.0, self, self._constant + sign * as_given(other))
        return over_array(operator.add if sign > 0 else operator.sub, self, other)

    __radd__ = __add__

    def __sub__(self, other: Any) -> Any:
        return self.__add__(other, -1.0)

    def __rsub__(self, other: Any) -> Any:
        return (-self).__add__(other)

    def __neg__(self) -> Expression:
        return self * -1.0

    def __pos__(self) -> Expression:
        return self

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, NUMBERS):
            factor = as_given(other)
            if not math.isfinite(factor):
                raise DataError(f"the coefficient of {brief(self)} cannot be {factor}")
            return Combination(None, factor, self, factor * self._constant)
        if not isinstance(other, Expression):
            return over_array(operator.mul, self, other)
        if not terms_of(other):
            return self * other._constant
        if not terms_of(self):
            return other * self._constant
        refuse_nonlinear(f"the product of {brief(self)} and {brief(other)}")

    __rmul__ = __mul__

    def __truediv__(self, other: Any) -> Any:
        if isinstance(other, NUMBERS):
            is_rounded = isinstance(other, float | np.floating)
            return self * ((1.0 if is_rounded else ONE) / as_given(other))
        if isinstance(other, Expression):
            return self * other.__rtruediv__(1.0)
        return over_array(operator.truediv, self, other)

    def __rtruediv__(self, other: Any) -> Any:
        if terms_of(self):
            refuse_nonlinear(f"a division by {brief(self)}")
        return other / self._constant

    def __pow__(self, other: Any) -> Expression:
        if not (isinstance(other, NUMBERS) and other == 1):
            refuse_nonlinear(f"a power of {brief(self)}")
        return self

    def __xor__(self, other: Any) -> NoReturn:
        refuse_nonlinear(f"a power of {brief(self)}")

    def __rpow__(self, other: Any) -> NoReturn:
        refuse_nonlinear(f"a power with the exponent {brief(self)}")

    def __abs__(self) -> NoReturn:
        refuse_nonlinear(f"the absolute value of {brief(self)}")

    def __floordiv__(self, other: Any = None) -> NoReturn:
        refuse_nonlinear(f"rounding {brief(self)}, or a remainder of it,")

    __rfloordiv__ = __mod__ = __rmod__ = __round__ = __floordiv__

    def __float__(self) -> NoReturn:
        raise TypeError(
            f"{brief(self)} is not a number, and a function of it is not linear; "
            "its current value is .sol"
        )

    __bool__ = __int__ = __float__

    def __le__(self, other: Any) -> Any:
        return compare(self, operator.le, other)

    def __ge__(self, other: Any) -> Any:
        return compare(self, operator.ge, other)

    def __eq__(self, other: Any) -> Any:
        return compare(self, operator.eq, other)

    def __lt__(self, other: Any) -> NoReturn:
        raise TypeError(
            "a constraint takes <=, >= or ==, not <, > or !=; and min and max are not linear"
        )

    __gt__ = __lt__

    def __ne__(self, other: Any) -> Any:
        return self < other if isinstance(other, (Expression, str, *NUMBERS)) else NotImplemented

    __hash__ = object.__hash__

    def __str__(self) -> str:
        return algebra_of(self)

    def __repr__(self) -> str:
        return algebra_of(self, MOST_TERMS)


class Combination(Expression):
    """The result of an operator. Until its terms are set, they are ``first + factor * last``."""

    __slots__ = ("_age", "_factor", "_first", "_last", "_was_walked")
    _last: Expression | None

    def __init__(
        self, first: Expression | None, factor: float, last: Expression, constant: float
    ) -> None:
        self._contents, self._constant, self._terms = last._contents, constant, None
        self._first, self._factor, self._last = first, factor, last
        self._age, self._was_walked = next(AGES), False

    def __getstate__(self) -> Any:
        terms_of(self)  # or copying and pickling would recurse down a long sum
        return super().__getstate__()


class SolutionValue(float):
    """A current value that also leads to the saved ones, so that both `sol` and `sol[i]` work."""

    __slots__ = ("_of",)
    __iter__ = None
    _of: Expression

    def __new__(cls, of: Expression, value: float) -> SolutionValue:
        self = super().__new__(cls, value)
        self._of = of
        return self

    def __getitem__(self, number: int) -> float:
        contents = self._of._contents
        contents.place_of(number, len(contents.saved))
        return value_of(self._of, lambda column: contents.saved_value(number, column))

    def __setitem__(self, number: int, value: Any) -> None:
        self._of._save(number, value)

    def __reduce__(self) -> Any:
        return float, (float(self),)


class Relation:
    """``lower <= body <= upper``, not yet part of a model. The body's constant does not count."""

    __slots__ = ("body", "lower", "upper")

    def __init__(self, body: Expression, lower: float, upper: float) -> None:
        self.body, self.lower, self.upper = body, lower - body._constant, upper - body._constant

    def __bool__(self, other: Any = None) -> NoReturn:
        raise TypeError(
            f"{self!r} is a constraint, not True or False. Python would drop half of a chained "
            "comparison such as 1 <= x <= 3: write add_constraint(x, lb=1, ub=3). "
            "To compare values, use .sol. A plain NumPy or pandas array of expressions cannot "
            "be compared either: write add_constraints(array, ub=b)"
        )

    def __getattr__(self, name: str) -> NoReturn:
        raise AttributeError(
            f"a comparison has no {name}; suffixes belong to what add_constraint returns for it"
        )

    __le__ = __ge__ = __lt__ = __gt__ = __eq__ = __bool__

    def __repr__(self) -> str:
        body = sum_of(self.body._contents, terms_of(self.body), 0.0, MOST_TERMS)
        return text_between(self.lower, body, self.upper)


def compare(left: Expression, comparison: Callable[[Any, Any], Any], right: Any) -> Any:
    if isinstance(right, Expression):
        relation = Relation(left - right, 0.0, 0.0)
    elif isinstance(right, NUMBERS):
        relation = Relation(left, side := as_given(right), side)
    else:
        return over_array(comparison, left, right)
    if comparison is operator.le:
        relation.lower = -math.inf
    if comparison is operator.ge:
        relation.upper = math.inf
    return relation


def over_array(operation: Callable[[Any, Any], Any], left: Expression, right: Any) -> Any:
    if isinstance(right, str):  # such as a number from a file; Python would call it unequal
        raise TypeError(f"{brief(left)} meets the text {right!r:.60}; convert it to a number")
    return elementwise(operation, left, right) if is_array(right) else NotImplemented


def refuse_nonlinear(what: str) -> NoReturn:
    raise TypeError(f"{what} is not linear")


def terms_of(expression: Any, settles_shared: bool = True) -> Terms:
    """Multiply an expression out, and keep the result in place of its parts."""
    if expression._terms is None:
        expression._terms = multiplied_out(expression, settles_shared)
        expression._first = expression._last = None
    return expression._terms


def multiplied_out(root: Combination, settles_shared: bool) -> Terms:
    """Hand each node's weight down to its parts, the youngest node first.

    A node is younger than its parts, so it has its whole weight when its turn comes, and is walked
    once however often it is used. One that an earlier expression walked is shared with it: keeping
    its terms spares the later ones that walk.
    """
    terms: Terms = {}
    weights: dict[int, float] = {}
    waiting: list[tuple[int, Combination]] = []

    def hand_down(part: Any, share: float) -> None:
        if part._terms is None and settles_shared and part._was_walked:
            terms_of(part, settles_shared=False)
        if part._terms is not None:
            for column, coefficient in part._terms.items():
                terms[column] = terms.get(column, 0.0) + share * coefficient
        elif part._age in weights:
            weights[part._age] += share
        else:
            weights[part._age] = share
            heapq.heappush(waiting, (part._age, part))

    node: Any = root
    weight = 1.0
    while True:
        node._was_walked, first = True, node._first
        hand_down(node._last, weight * node._factor)
        if first is not None:
            if not waiting and first._terms is None and not first._was_walked:
                node = first  # a plain sum is a chain, and needs no queue
                continue
            hand_down(first, weight)
        if not waiting:
            return terms if all(terms.values()) else {j: a for j, a in terms.items() if a}
        age, node = heapq.heappop(waiting)
        weight = weights.pop(age)


def value_of(expression: Expression, value_at: Callable[[int], float]) -> float:
    products = (factor * value_at(column) for column, factor in terms_of(expression).items())
    return math.fsum(products) + expression._constant


def brief(expression: Expression) -> str:
    return algebra_of(expression, 4)


def algebra_of(expression: Expression, most_terms: int | None = None) -> str:
    formula = sum_of(expression._contents, terms_of(expression), expression._constant, most_terms)
    return as_text(formula, in_full)


def text_between(lower: float, body: Formula, upper: float) -> str:
    return as_text(between(lower, body, upper), in_full)


def sum_of(columns: Columns, terms: Terms, constant: float, most_terms: int | None) -> Formula:
    shown = [(terms[j], columns.variables[j]._name) for j in sorted(terms)[:most_terms]]
    if len(shown) < len(terms):
        shown.append((1.0, f"... ({len(terms) - len(shown):,} more)"))
    # A coefficient that is 1 in all of its printed digits is left out.
    return linear(((round(a) if f"{abs(a):.15g}" == "1" else a, x) for a, x in shown), constant)


def in_full(part: Any) -> str:
    """A number is a decimal, unless that would round a fraction such as 1/3."""
    if isinstance(part, Name | str):
        return part.text if isinstance(part, Name) else part
    decimal = f"{part + 0.0:.15g}"
    is_rounded = isinstance(part, ExactFloat) and fraction(float(decimal)) != part.exact
    return str(part.exact) if is_rounded else decimal
