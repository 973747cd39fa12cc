"""Sentences and formulas, as text, LaTeX or HTML. Names stay text in each."""

import re
import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from rich.cells import cell_len

from lpkit.typeset.markup import fitted
from lpkit.typeset.table import Table, in_html, in_latex, printable, written

Number = float | Fraction
LATEX_SIGNS = {"<=": r"\le", ">=": r"\ge", "free": r"\mbox{ free}", "integer": r"\mbox{ integer}"}
LATEX_SIGNS |= {word: rf"\mbox{{ {word} }}" for word in ("if", "or", "SOS1:", "SOS2:")}
LATEX_SIGNS[""] = "{}"
HTML_SIGNS = {"<=": "&le;", ">=": "&ge;"}
WIDTH = 92
TERMS_A_LINE, LINES_A_TABLE = 6, 30


@dataclass(frozen=True)
class Name:
    text: str


Expression = list[Name | Number | Decimal | str]
"""A string in it is one of lpkit's own signs or words, and never comes from a user."""
Display = list[tuple[str, Expression]]
"""Formulas, one under the other, each with its label."""


def linear(terms: Iterable[tuple[Number, str]], constant: Number = 0) -> Expression:
    """The sum of each coefficient times its name, and the constant."""
    formula: Expression = []
    for coefficient, name in terms:
        if coefficient:
            size: Expression = [] if magnitude(coefficient) == 1 else [magnitude(coefficient)]
            formula += ["-" if coefficient < 0 else "+", *size, Name(name)]
    if constant or not formula:
        formula += ["-" if constant < 0 else "+", magnitude(constant)]
    return formula[1:] if formula[0] == "+" else formula


def magnitude(number: Number) -> Number:
    return -number if number < 0 else number + 0  # the sum turns -0.0 into 0.0


def as_text(formula: Expression) -> str:
    return spaced(formula, map(word_of, formula))


def word_of(part: Name | Number | Decimal | str) -> str:
    if isinstance(part, Name):
        return printable(part.text)
    return f"{part:f}" if isinstance(part, Decimal) else written(part)


def spaced(formula: Expression, words: Iterable[str]) -> str:
    def is_joined(k: int) -> bool:
        return is_unary(formula, k) or formula[k + 1 : k + 2] == [","]

    return "".join(word + " " * (not is_joined(k)) for k, word in enumerate(words)).rstrip()


def is_unary(formula: Expression, k: int) -> bool:
    return formula[k] == "-" and (k == 0 or formula[k - 1] in ("<=", ">=", "="))


def as_latex(formula: Expression) -> str:
    words = []
    for part in formula:
        if isinstance(part, Name):
            if symbol := re.fullmatch("([A-Za-z])([0-9]*)", part.text):
                words.append(rf"\,{symbol[1]}_{{{symbol[2]}}}")
            else:
                words.append(rf"\,\mbox{{\itshape {in_latex(part.text)}\/}}")
        elif isinstance(part, str):
            words.append(LATEX_SIGNS.get(part, part))
        else:
            words.append(f"{part:f}" if isinstance(part, Decimal) else in_latex(part).strip("$"))
    return f"${' '.join(words)}$"


def as_html(formula: Expression) -> str:
    def marked_up(part: Name | Number | Decimal | str) -> str:
        if isinstance(part, Name):
            return f"<i>{in_html(part.text)}</i>"
        return HTML_SIGNS.get(word := word_of(part), word).replace("-", "&minus;")

    return spaced(formula, map(marked_up, formula))


def broken(display: Display) -> Iterator[tuple[str, Expression]]:
    """A long sum goes on in the next line."""
    for label, formula in display:
        signs = [k for k, part in enumerate(formula) if part in ("+", "-", ",")]
        signs = [k for k in signs if not is_unary(formula, k)]
        breaks = signs[TERMS_A_LINE - 1 :: TERMS_A_LINE]
        for start, end in zip([0, *breaks], [*breaks, len(formula)], strict=True):
            # The empty sign keeps a minus at the start of a line binary.
            yield ("", ["", *formula[start:end]]) if start else (label, formula[:end])


@dataclass(repr=False)
class Document:
    """Its `parts` are paragraphs, displayed formulas and tables."""

    parts: list[str | Display | Table]

    def text(self) -> str:
        blocks = []
        for part in self.parts:
            if isinstance(part, str):
                blocks.append(textwrap.fill(printable(part), WIDTH, break_on_hyphens=False))
            elif isinstance(part, Table):
                blocks.append(part.text())
            else:
                lines = [(printable(label), as_text(formula)) for label, formula in broken(part)]
                width = max((cell_len(label) for label, _ in lines), default=0) + 2
                padded = (f"  {a}{' ' * (width - cell_len(a))}{b}".rstrip() for a, b in lines)
                blocks.append("\n".join(padded))
        return "\n".join(filter(None, blocks))

    def latex(self) -> str:
        """Needs no package."""
        blocks = []
        for part in self.parts:
            if isinstance(part, str):
                blocks.append(rf"\medskip\noindent {in_latex(part)}")
            elif isinstance(part, Table):
                blocks.append(part.latex())
            else:
                lines = [rf"{in_latex(label)} & {as_latex(f)} \\" for label, f in broken(part)]
                start = r"\renewcommand{\arraystretch}{1.3}\begin{tabular}{@{\quad}ll}"
                for k in range(0, len(lines), LINES_A_TABLE):  # a table cannot span two pages
                    table = "\n".join([start, *lines[k : k + LINES_A_TABLE], r"\end{tabular}"])
                    blocks.append(r"\smallskip" + fitted(table))
        return "\n\n".join(blocks) + "\n"

    def html(self) -> str:
        """A fragment with no script and no style sheet."""
        blocks, cell = [], '<td style="text-align:left;padding:.2em .7em">{}</td>'.format
        for part in self.parts:
            if isinstance(part, str):
                blocks.append(f"<p>{in_html(part)}</p>")
            elif isinstance(part, Table):
                blocks.append(part.html())
            else:
                rows = (f"<tr>{cell(in_html(label))}{cell(as_html(f))}</tr>" for label, f in part)
                blocks.append(f"<table>{''.join(rows)}</table>")
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(blocks)}</div>'

    def __repr__(self) -> str:
        return self.text()

    def _repr_html_(self) -> str:
        return self.html()
