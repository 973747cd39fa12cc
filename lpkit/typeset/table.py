"""A titled table with notes, as text, LaTeX or HTML. Names stay text in each."""

import html
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from rich.cells import cell_len

from lpkit.analysis.exact import as_text
from lpkit.typeset.markup import escaped, fitted


@dataclass(frozen=True)
class Formula:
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

    def spelled(self, write: "Callable[[Cell], str]") -> str:
        size = write(abs(self.multiple))
        size = "" if size == "1" else f"({size})" if "/" in size else size
        rest = f" {'-' if self.constant < 0 else '+'} {write(abs(self.constant))}"
        return f"{'-' * int(self.multiple < 0)}{size}M{rest if self.constant else ''}"


Cell = str | float | Fraction | Formula | BigM

RULE = "1px solid #888"
HIGHLIGHT = "background:#E69F0055;font-weight:bold"


def decimal(number: float | Fraction) -> str:
    return f"{float(number) + 0.0:.7g}"


def written(cell: Cell) -> str:
    if isinstance(cell, str):
        return printable(cell)
    if isinstance(cell, Formula):
        return printable(cell.text)
    if isinstance(cell, BigM):
        return cell.spelled(written)
    return as_text(Fraction(cell)) if isinstance(cell, Fraction | int) else decimal(cell)


def printable(text: str) -> str:
    """Control characters would move a terminal's cursor."""
    return "".join(sign if sign.isprintable() else repr(sign)[1:-1] for sign in text)


def listed(names: list[str], most: int = 10) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if names[most:] else "")


def in_latex(cell: Cell) -> str:
    if isinstance(cell, str):
        return escaped(printable(cell))
    if isinstance(cell, Formula):
        return cell.latex
    if isinstance(cell, BigM):
        return f"${cell.spelled(lambda part: in_latex(part).strip('$'))}$"
    sign = "-" if cell < 0 else ""
    if isinstance(cell, Fraction) and cell.denominator > 1:
        numerator, denominator = as_text(abs(cell)).split("/")
        return rf"${sign}\frac{{{numerator}}}{{{denominator}}}$"
    if abs(cell) == math.inf:
        return rf"${sign}\infty$"
    digits, _, exponent = written(cell).partition("e")
    return rf"${digits} \cdot 10^{{{int(exponent)}}}$" if exponent else f"${digits}$"


def in_html(cell: Cell) -> str:
    # A notebook looks for mathematics between dollar signs, but not across elements.
    return (
        html.escape(written(cell)).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")
    )


@dataclass(repr=False)
class Table:
    """`rows` hold the cells under `header`: names, and numbers as floats or fractions."""

    title: str
    header: list[str]
    rows: list[list[Cell]]
    notes: list[str] = field(default_factory=list)
    marked: tuple[int, int] | None = None  # the row and column of the cell to stand out
    footer: int = 0  # so many of the last rows stand under a rule
    leader: int = 0  # so many of the first rows stand above a rule
    preceding: "Table | None" = None  # is written first

    def set_apart(self, rows: list[list[Cell]], is_top: bool) -> None:
        """Add rows beyond a rule, above the others or below them."""
        if not is_top:
            self.rows, self.footer = self.rows + rows, self.footer + len(rows)
            return
        self.rows, self.leader = rows + self.rows, self.leader + len(rows)
        if self.marked is not None:
            self.marked = (self.marked[0] + len(rows), self.marked[1])

    def text(self) -> str:
        table = [[written(name) + " " for name in self.header]]
        table += self._cells(lambda cell: written(cell) + " ", lambda text: f"[{text[:-1]}]")
        widths = [max(map(cell_len, column)) for column in zip(*table, strict=True)]
        lines = []
        for row in table:
            padded = []
            for text, width, is_left in zip(row, widths, self._is_text(), strict=True):
                padding = " " * (width - cell_len(text))
                padded.append(text + padding if is_left else padding + text)
            lines.append(" ".join(padded).rstrip())
        rule = "-" * (sum(widths) + len(widths) - 2)
        lines = self._ruled(lines, rule) if self.rows else []
        text = "\n".join([printable(self.title), *lines, *map(printable, self.notes)])
        return f"{self.preceding.text()}\n\n{text}" if self.preceding else text

    def latex(self) -> str:
        """Needs no package."""
        rows = self._cells(in_latex, lambda text: rf"\fbox{{{text}}}")
        lines = [" & ".join(row) + r" \\" for row in [list(map(in_latex, self.header)), *rows]]
        columns = "".join("l" if is_left else "r" for is_left in self._is_text())
        start = rf"\renewcommand{{\arraystretch}}{{1.3}}\begin{{tabular}}{{{columns}}}"
        if not any(self.header):  # equations
            start = r"\setlength{\tabcolsep}{.2em}" + start
        table = "\n".join([start, *self._ruled(lines, r"\hline"), r"\end{tabular}"])
        title = rf"\medskip\noindent {in_latex(self.title)}\par\nopagebreak"
        notes = (rf"\noindent {in_latex(note)}" for note in self.notes if note)
        text = "\n\n".join([title, *([fitted(table)] if self.rows else []), *notes]) + "\n"
        return f"{self.preceding.latex()}\n{text}" if self.preceding else text

    def html(self) -> str:
        """A fragment with no script and no style sheet."""
        header = self._html_row("th", list(map(in_html, self.header)), f"border-bottom:{RULE}")
        rows = self._cells(in_html, lambda text: f'<span style="{HIGHLIGHT}">{text}</span>')
        body = "".join(
            self._html_row("td", row, f"border-top:{RULE}" * (i in self._rules()))
            for i, row in enumerate(rows)
        )
        notes = "".join(f"<div>{in_html(note)}</div>" for note in self.notes)
        return (self.preceding.html() if self.preceding else "") + (
            '<div class="tex2jax_ignore mathjax_ignore" style="overflow-x:auto;margin:1em 0">'
            f'<b>{in_html(self.title)}</b><table style="border-collapse:collapse;margin:.4em 0">'
            f"<thead>{header * any(self.header)}</thead><tbody>{body}</tbody></table>{notes}</div>"
        )

    def __repr__(self) -> str:
        return self.text()

    def _repr_html_(self) -> str:
        return self.html()

    def _cells(self, write: Callable[[Cell], str], mark: Callable[[str], str]) -> list[list[str]]:
        cells = [list(map(write, row)) for row in self.rows]
        if self.marked is not None:
            row, column = self.marked
            cells[row][column] = mark(cells[row][column])
        return cells

    def _rules(self) -> set[int]:
        """The rows that have a rule above them."""
        return {self.leader, len(self.rows) - self.footer} - {0, len(self.rows)}

    def _ruled(self, lines: list[str], rule: str) -> list[str]:
        """The first line is the header, which is left out if it is blank."""
        ruled, rules = [lines[0], rule] if any(self.header) else [], self._rules()
        for i, line in enumerate(lines[1:]):
            ruled += [rule, line] if i in rules else [line]
        return ruled

    def _is_text(self) -> list[bool]:
        return [all(isinstance(row[k], str) for row in self.rows) for k in range(len(self.header))]

    def _html_row(self, tag: str, cells: list[str], border: str) -> str:
        gap = ".7em" if any(self.header) else ".2em"
        tags = (
            f'<{tag} style="text-align:{"left" if is_left else "right"};padding:.2em {gap};'
            f'white-space:nowrap;{border}">{text}</{tag}>'
            for text, is_left in zip(cells, self._is_text(), strict=True)
        )
        return f"<tr>{''.join(tags)}</tr>"
