"""Numbers and linear formulas, as text and in LaTeX."""

import math
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from lpkit.typeset.markup import latex_escaped, printable

LATEX_SIGNS = {"<=": r"\le", ">=": r"\ge", "": "{}"}
LATEX_SIGNS |= {word: rf"\mbox{{ {word}}}" for word in ("free", "integer")}
LATEX_SIGNS |= {word: rf"\mbox{{ {word} }}" for word in ("if", "or", "SOS1:", "SOS2:")}
SUBSCRIPTED = re.compile(
    r"(?<![^ (])(-?[A-Za-z])(?:_?([0-9]+)|\[([0-9]+(?:,[0-9]+)*)\])(?=\)?[,.:;]?(?: |$))"
)
"""A word such as x1, x_1 or x[1,2]."""


class Name(NamedTuple):
    """A variable in a formula."""

    text: str


@dataclass(frozen=True)
class Spelled:
    """A cell that has its own spelling in LaTeX."""

    text: str
    latex: str


@dataclass(frozen=True)
class BigM:
    """``multiple * M + constant``. Where M drops out, arithmetic gives a plain number."""

    multiple: Any
    constant: Any

    @staticmethod
    def of(multiple: Any, constant: Any) -> Any:
        return BigM(multiple, constant) if multiple else constant

    def __add__(self, other: Any) -> Any:
        other = other if isinstance(other, BigM) else BigM(0, other)
        return BigM.of(self.multiple + other.multiple, self.constant + other.constant)

    def __mul__(self, factor: Any) -> Any:
        return BigM.of(self.multiple * factor, self.constant * factor)

    def __neg__(self) -> Any:
        return self * -1

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    __radd__ = __add__

    def __repr__(self) -> str:
        return written(self)

    def spelled(self, write: "Callable[[Cell], str]") -> str:
        size = write(abs(self.multiple))
        size = "" if size == "1" else f"({size})" if "/" in size else size
        rest = f" {'-' if self.constant < 0 else '+'} {write(abs(self.constant))}"
        return f"{'-' * int(self.multiple < 0)}{size}M{rest if self.constant else ''}"


Number = float | Fraction
Cell = str | Name | Number | Decimal | Spelled | BigM
"""Whatever stands in one place of a table or a formula."""
Formula = list[Cell]
"""A string in it is one of lpkit's own signs or words. What comes from a user is a `Name`."""


def decimal(number: Number) -> str:
    return f"{float(number) + 0.0:.7g}"


def written(cell: Cell) -> str:
    if isinstance(cell, str):
        return printable(cell)
    if isinstance(cell, Name | Spelled):
        return printable(cell.text)
    if isinstance(cell, BigM):
        return cell.spelled(written)
    if isinstance(cell, Fraction | int):  # `str` refuses integers of more than 4,300 digits
        return "/".join(str(Decimal(part)) for part in cell.as_integer_ratio()).removesuffix("/1")
    return f"{cell:f}" if isinstance(cell, Decimal) else decimal(cell)


def in_latex(cell: Cell) -> str:
    if isinstance(cell, str):
        return words_in_latex(printable(cell))
    if isinstance(cell, Name):
        if cell.text[:1].isalpha() and is_symbol(cell.text):
            return r"$\," + in_latex(cell.text)[1:]
        return rf"$\,\mbox{{\itshape {in_latex(cell.text)}\/}}$"
    if isinstance(cell, Spelled):
        return cell.latex
    if isinstance(cell, BigM):
        return f"${cell.spelled(lambda part: in_latex(part).strip('$'))}$"
    sign = "-" if cell < 0 else ""
    if isinstance(cell, Fraction) and cell.denominator > 1:
        numerator, denominator = written(cell).lstrip("-").split("/")
        return rf"${sign}\frac{{{numerator}}}{{{denominator}}}$"
    if cell in (-math.inf, math.inf):
        return rf"${sign}\infty$"
    digits, _, exponent = written(cell).partition("e")
    return rf"${digits} \cdot 10^{{{int(exponent)}}}$" if exponent else f"${digits}$"


def is_symbol(text: str) -> bool:
    return bool(re.fullmatch("-?[A-Za-z]", text) or SUBSCRIPTED.fullmatch(text))


def words_in_latex(text: str) -> str:
    """A variable such as x1 is set as mathematics, also in a sentence. A bare letter is so only if
    it stands alone, since it may be the word "a" or the number of phase I."""
    latex, done = "", 0
    for word in SUBSCRIPTED.finditer(text):
        latex += latex_escaped(text[done : word.start()]) + f"${word[1]}_{{{word[2] or word[3]}}}$"
        done = word.end()
    return f"${text}$" if is_symbol(text) and not done else latex + latex_escaped(text[done:])


def linear(terms: Iterable[tuple[Number, str]], constant: Number = 0) -> Formula:
    """The sum of each coefficient times its name, and the constant."""
    formula: Formula = []
    for coefficient, name in terms:
        if coefficient:
            size: Formula = [] if magnitude(coefficient) == 1 else [magnitude(coefficient)]
            formula += ["-" if coefficient < 0 else "+", *size, Name(name)]
    if constant or not formula:
        formula += ["-" if constant < 0 else "+", magnitude(constant)]
    return formula[1:] if formula[0] == "+" else formula


def magnitude(number: Number) -> Number:
    return -number if number < 0 else number + 0  # the sum turns -0.0 into 0.0


def between(lower: Number, body: Formula, upper: Number) -> Formula:
    if lower == upper:
        return [*body, "=", upper]
    if lower == -math.inf:
        return [*body, "free"] if upper == math.inf else [*body, "<=", upper]
    if upper == math.inf:
        return [*body, ">=", lower]
    return [lower, "<=", *body, "<=", upper]


def as_text(formula: Formula, write: Callable[[Any], str] = written) -> str:
    return "".join(write(part) + space for part, space in spaced(formula)).rstrip()


def as_latex(formula: Formula) -> str:
    words = (
        LATEX_SIGNS.get(part, part) if isinstance(part, str) else in_latex(part).strip("$")
        for part in formula
    )
    return f"${' '.join(words)}$"


def spaced(formula: Formula) -> Iterator[tuple[Cell, str]]:
    """Each part with the space that follows it."""
    for k, part in enumerate(formula):
        is_joined = is_unary(formula, k) or formula[k + 1 : k + 2] in ([], [","])
        yield part, "" if is_joined else " "


def is_unary(formula: Formula, k: int) -> bool:
    return formula[k] == "-" and (k == 0 or formula[k - 1] in ("<=", ">=", "="))


def spelled(formula: Formula) -> Spelled:
    """As one cell of a table."""
    return Spelled(as_text(formula), as_latex(formula))
