"""A table with its title and notes, as text, LaTeX, Markdown or HTML. Names stay text in each."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from rich.cells import cell_len

from lpkit.typeset.formulas import Cell, in_latex, written
from lpkit.typeset.markup import latex_escaped, markdown_escaped, printable, render

ROWS_ON_A_PAGE = 40
ROOMY = r"\renewcommand{\arraystretch}{1.3}"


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
    text_columns: list[bool] | None = None  # by default, those that hold no number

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
        lines, width = aligned(table, self.is_text())
        lines = self._ruled(lines, "-" * (width - 1)) if self.rows else []
        text = "\n".join([printable(self.title), *lines, *map(printable, self.notes)])
        return f"{self.preceding.text()}\n\n{text}" if self.preceding else text

    def latex(self) -> str:
        """Needs no package."""
        rows = self._cells(in_latex, lambda text: rf"\fbox{{{text}}}")
        lines = latex_rows([map(in_latex, self.header), *rows])
        start = r"\setlength{\tabcolsep}{.2em}" * (not any(self.header))  # equations stand close
        table = tabular(latex_columns(self), self._ruled(lines, r"\hline"), start + ROOMY)
        title = rf"\medskip\noindent {in_latex(self.title)}\par\nopagebreak"
        notes = (rf"\noindent {in_latex(note)}" for note in self.notes if note)
        text = "\n\n".join([title, *([table] if self.rows else []), *notes]) + "\n"
        return f"{self.preceding.latex()}\n{text}" if self.preceding else text

    def html(self) -> str:
        """A fragment with no script and no style sheet."""
        return render("typeset/fragment.html", table=self, written=written)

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

    def rules(self) -> set[int]:
        """The rows that have a rule above them."""
        return {self.leader, len(self.rows) - self.footer} - {0, len(self.rows)}

    def _ruled(self, lines: list[str], rule: str) -> list[str]:
        """The first line is the header, which is left out if it is blank."""
        ruled, rules = [lines[0], rule] if any(self.header) else [], self.rules()
        for i, line in enumerate(lines[1:]):
            ruled += [rule, line] if i in rules else [line]
        return ruled

    def is_text(self) -> list[bool]:
        """By column. Text stands to the left, and numbers to the right."""
        columns = range(len(self.header))
        return self.text_columns or [all(isinstance(r[k], str) for r in self.rows) for k in columns]


def aligned(rows: list[list[str]], is_left: list[bool]) -> tuple[list[str], int]:
    """The rows as lines whose columns meet at a terminal, and the width of the whole."""
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]

    def padded(text: str, width: int, to_the_left: bool) -> str:
        padding = " " * (width - cell_len(text))
        return text + padding if to_the_left else padding + text

    lines = [" ".join(map(padded, row, widths, is_left)).rstrip() for row in rows]
    return lines, sum(widths) + len(widths) - 1


def latex_rows(rows: Iterable[Iterable[str]]) -> list[str]:
    return [" & ".join(row) + r" \\" for row in rows]


def latex_columns(table: Table) -> str:
    return "".join("l" if is_text else "r" for is_text in table.is_text())


def tabular(columns: str, lines: list[str], settings: str = "") -> str:
    """Shrunk to the width of the text, if it is wider and the document has loaded graphicx."""
    table = "\n".join([rf"{settings}\begin{{tabular}}{{{columns}}}", *lines, r"\end{tabular}"])
    return (
        f"\\noindent{{\\sbox0{{{table}}}%\n"
        r"\ifdefined\resizebox\ifdim\wd0>\linewidth\sbox0{\resizebox{\linewidth}{!}{\copy0}}\fi\fi"
        r"\usebox0}%"
    )


def as_booktabs(table: Table) -> str:
    """The header and the rows alone, for a paper. It needs the booktabs package, and longtable too
    if it is longer than a page."""
    heading, *rows = latex_rows(bare_cells(table, latex_escaped))
    top, columns = [r"\toprule", heading, r"\midrule"], latex_columns(table)
    if len(rows) <= ROWS_ON_A_PAGE:
        return tabular(columns, [*top, *rows, r"\bottomrule"]) + "\n"
    start = r"{\scriptsize\setlength{\tabcolsep}{3pt}\begin{longtable}" + f"{{{columns}}}"
    return "\n".join([start, *top, r"\endhead", *rows, r"\bottomrule", r"\end{longtable}}", ""])


def as_markdown(table: Table) -> str:
    """The header and the rows alone."""
    heading, *rows = bare_cells(table, markdown_escaped)
    rule = ["---" if is_text else "--:" for is_text in table.is_text()]
    return "".join(f"| {' | '.join(row)} |\n" for row in (heading, rule, *rows))


def bare_cells(table: Table, escaped: Callable[[str], str]) -> list[list[str]]:
    rows: list[Sequence[Cell]] = [table.header, *table.rows]
    return [[escaped(c if isinstance(c, str) else written(c)) for c in row] for row in rows]
