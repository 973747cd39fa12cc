"""How a suffix is kept, and the values that each modifiable one takes."""

import math
from collections.abc import Callable
from decimal import Decimal
from numbers import Real
from typing import Any, Generic, TypeVar

import numpy as np

from lpkit.base.errors import DataError
from lpkit.core.problem import INFINITE_BOUND
from lpkit.numerics.linalg.rational import as_given

NUMBERS = (float, int, np.bool_, Decimal, Real)
"""The plain types come first, since the test for `Real` is slow."""

Value = TypeVar("Value")


class Suffix(Generic[Value]):
    """An attribute kept under its name with an underscore. `check` makes it modifiable."""

    def __init__(self, check: Callable[[Any], Value] | None = None, hint: str = "") -> None:
        self.check, self.hint = check, hint

    def __set_name__(self, owner: type, name: str) -> None:
        self.name, self.slot = name, f"_{name}"

    def __get__(self, symbol: Any, owner: type | None = None) -> Value:
        return self if symbol is None else getattr(symbol, self.slot)  # type: ignore[return-value]

    def __set__(self, symbol: Any, value: Any) -> None:
        setattr(symbol, self.slot, self.checked(symbol.name, value))

    def checked(self, owner: str, value: Any) -> Value:
        if self.check is None:
            raise AttributeError(f"{owner}.{self.name} cannot be modified; {self.hint}")
        try:
            return self.check(value)
        except ValueError as wanted:
            raise refusal(f"{owner}.{self.name}", wanted, value) from None


def checked(check: Callable[[Any], Value], value: Any, subject: str) -> Value:
    """A check raises ValueError with the words for what it takes."""
    try:
        return check(value)
    except ValueError as wanted:
        raise refusal(subject, wanted, value) from None


def refusal(subject: str, wanted: ValueError, value: Any) -> DataError:
    return DataError(f"{subject} must be {wanted}, not {value!r:.60}")


def number_or_nan(value: Any) -> float:
    if isinstance(value, NUMBERS):
        return as_given(value)
    is_boxed = isinstance(value, np.ndarray) and value.ndim == 0 and value.dtype != object
    return number_or_nan(value.item()) if is_boxed else math.nan


def finite_number(value: Any) -> float:
    if not abs(number := number_or_nan(value)) < INFINITE_BOUND:
        raise ValueError("a finite number")
    return number


def lower_bound(value: Any) -> float:
    bound = -math.inf if value is None else number_or_nan(value)
    if not bound < INFINITE_BOUND:
        raise ValueError("a finite number, -inf or None")
    return bound if bound > -INFINITE_BOUND else -math.inf


def upper_bound(value: Any) -> float:
    bound = math.inf if value is None else number_or_nan(value)
    if not bound > -INFINITE_BOUND:
        raise ValueError("a finite number, inf or None")
    return bound if bound < INFINITE_BOUND else math.inf


def number_or_missing(value: Any) -> float:
    if value is not None and (not isinstance(value, NUMBERS) or math.isinf(value)):
        raise ValueError("a finite number, NaN or None")
    return number_or_nan(value)


def branching_priority(value: Any) -> float:
    if not 0 <= number_or_nan(value) < math.inf:
        raise ValueError("a number from 0")
    return float(value)


def branching_direction(value: Any) -> int:
    if number_or_nan(value) not in (-1, 0, 1, 2, 3):
        raise ValueError("-1 (down), 0 (any), 1 (up), 2 (nearer integer) or 3 (nearer bound)")
    return int(value)


def truth(value: Any) -> bool:
    if number_or_nan(value) not in (0, 1):
        raise ValueError("True or False")
    return bool(value)


def status_letter(value: Any) -> str:
    if not isinstance(value, str) or value.strip().upper() not in ("", *"BLUFAI"):
        raise ValueError("B, L, U, F, A, I or blank")
    return value.strip().upper()


def text(value: Any) -> str:
    if not isinstance(value, str) or not value.strip():
        raise ValueError("a text that is not blank")
    return str(value)


def default_label(name: str) -> str:
    """Files cannot hold long names with spaces, such as a key like "New York" gives."""
    return "_".join(name.split())
