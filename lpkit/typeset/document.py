"""Sentences, formulas and tables, as text, LaTeX or HTML. Names stay text in each."""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass

from lpkit.typeset.formulas import Formula, as_latex, as_text, in_latex, is_unary, spaced, written
from lpkit.typeset.markup import printable, render
from lpkit.typeset.table import ROOMY, Table, aligned, latex_rows, tabular

WIDTH = 92
TERMS_A_LINE, LINES_A_TABLE = 6, 30

Display = list[tuple[str, Formula]]
"""Formulas, one under the other, each with its label."""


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
                rows = [[f"  {printable(label)} ", as_text(f)] for label, f in broken(part)]
                blocks.append("\n".join(aligned(rows, [True, True])[0]))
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
                lines = latex_rows((in_latex(label), as_latex(f)) for label, f in broken(part))
                for k in range(0, len(lines), LINES_A_TABLE):  # a table cannot span two pages
                    table = tabular(r"@{\quad}ll", lines[k : k + LINES_A_TABLE], ROOMY)
                    blocks.append(r"\smallskip" + table)
        return "\n\n".join(blocks) + "\n"

    def html(self) -> str:
        """A fragment with no script and no style sheet."""
        return render("typeset/fragment.html", parts=self.parts, written=written, spaced=spaced)

    def __repr__(self) -> str:
        return self.text()

    def _repr_html_(self) -> str:
        return self.html()


def broken(display: Display) -> Iterator[tuple[str, Formula]]:
    """A long sum goes on in the next line."""
    for label, formula in display:
        signs = [k for k, part in enumerate(formula) if part in ("+", "-", ",")]
        signs = [k for k in signs if not is_unary(formula, k)]
        breaks = signs[TERMS_A_LINE - 1 :: TERMS_A_LINE]
        for start, end in zip([0, *breaks], [*breaks, len(formula)], strict=True):
            # The empty sign keeps a minus at the start of a line binary.
            yield ("", ["", *formula[start:end]]) if start else (label, formula[:end])
