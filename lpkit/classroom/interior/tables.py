"""The tables of the interior point method: all its iterations, and the parts of one."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from lpkit.classroom.interior.equations import Equations, Unknown
from lpkit.classroom.interior.recording import Direction, InteriorIterate, InteriorIteration
from lpkit.numerics.jit import Floats
from lpkit.typeset.formulas import (
    Cell,
    Name,
    Spelled,
    in_latex,
    linear,
    spelled,
    written,
)
from lpkit.typeset.table import Table

MU, SIGMA = Spelled("mu", r"$\mu$"), Spelled("sigma", r"$\sigma$")
MOST_COORDINATES = 4


class Tables:
    """With numbers of so many significant `digits`."""

    def __init__(self, equations: Equations, digits: int) -> None:
        self.equations, self.digits = equations, digits

    def rounded(self, number: float | None) -> Any:
        if number is None:
            return ""
        return "nan" if np.isnan(number) else float(f"{number:.{self.digits}g}")

    def overview(
        self, title: str, start: InteriorIterate, iterations: list[InteriorIteration]
    ) -> Table:
        """A line has the step of its iteration, and the point that this led to."""
        lines = [self.line(0, [None] * 3, start)]
        for it in iterations:
            lines.append(self.line(it.number, [it.sigma, it.primal_step, it.dual_step], it.after))
        header: list[Any] = ["", SIGMA, "primal step", "dual step", MU, "objective"]
        header += ["dual objective", "residual", "point"]
        width = len(header) - (self.equations.columns > MOST_COORDINATES)
        return Table(title, header[:width], [line[:width] for line in lines])

    def line(self, number: int, step: list[Any], point: InteriorIterate) -> list[Cell]:
        residual = abs(self.equations.residuals(point.values)).max(initial=0.0)
        numbers = [*step, point.mu, point.objective, point.dual_objective, residual]
        coordinates = ", ".join(written(self.rounded(value)) for value in point.x)
        return [number, *map(self.rounded, numbers), f"({coordinates})"]

    def newton_system(self, iteration: InteriorIteration) -> Table:
        """The left sides are the same for every solve, so each has only a column."""
        equations = self.equations
        matrix = equations.jacobian(iteration.before.values)
        solves = [(it, it.right_side) for it in iteration.directions if it.right_side is not None]
        rows: list[list[Cell]] = [
            [label, self.left_side(matrix[i]), *(self.rounded(side[i]) for _, side in solves)]
            for i, label in enumerate([*equations.labels, *self.products()])
        ]
        table = Table(
            "The Newton system, with the right side of each solve",
            ["equation", "left side", *(it.name for it, _ in solves)],
            rows,
            leader=equations.primal_rows,
            footer=len(equations.gaps),
            text_columns=[True, True] + [False] * len(solves),
        )
        misses = [miss(matrix, it.change, side) for it, side in solves]
        if any(misses):
            table.notes.append(
                f"The directions miss these equations by up to {max(misses):.1g}, since lpkit adds "
                "a small term to those of free variables and of a nearly singular system."
            )
        return table

    def products(self) -> Iterator[Cell]:
        for pair in zip(self.equations.gaps, self.equations.duals, strict=True):
            gap, dual = (symbol(self.equations.unknowns[k]) for k in pair)
            yield Spelled(f"{gap.text} * {dual.text}", f"{gap.latex} {dual.latex}")

    def left_side(self, coefficients: Floats) -> Spelled:
        terms = [(self.rounded(coefficients[k]), str(k)) for k in np.flatnonzero(coefficients)]
        formula: list[Cell] = [
            symbol(self.equations.unknowns[int(part.text)], is_change=True)
            if isinstance(part, Name)
            else part
            for part in linear(terms)
        ]
        return spelled(formula)

    def directions(self, iteration: InteriorIteration) -> Table:
        directions, before, after = iteration.directions, iteration.before, iteration.after
        columns = [before.values, *(cleaned(it, before) for it in directions), after.values]
        rows: list[list[Cell]] = [
            [symbol(unknown), *(self.rounded(column[k]) for column in columns)]
            for k, unknown in enumerate(self.equations.unknowns)
        ]
        # At its limit a product is zero, up to rounding.
        reached = [it.mu_at_limits * (it.mu_at_limits > 1e-12 * before.mu) for it in directions]
        footer: dict[Cell, list[Any]] = {
            SIGMA: [None, *(it.sigma for it in directions), None],
            "primal limit": [None, *(it.primal_limit for it in directions), None],
            "dual limit": [None, *(it.dual_limit for it in directions), None],
            MU: [before.mu, *reached, after.mu],
        }
        rows += [[label, *map(self.rounded, numbers)] for label, numbers in footer.items()]
        header = ["unknown", "before", *(it.name for it in directions), "after"]
        is_text = [True] + [False] * len(columns)
        return Table("The directions", header, rows, footer=len(footer), text_columns=is_text)

    def step_in_words(self, iteration: InteriorIteration) -> str:
        taken, equations = iteration.taken, self.equations
        sentences = [f"The direction taken is: {taken.name}."]
        for side, length, limit, positive in (
            ("primal", iteration.primal_step, taken.primal_limit, equations.gaps),
            ("dual", iteration.dual_step, taken.dual_limit, equations.duals),
        ):
            ending = "nothing limits it"
            if np.isfinite(limit):
                rates = taken.change[positive] / iteration.before.values[positive]
                blocking = equations.unknowns[positive[rates.argmin()]]
                ending = f"{blocking} would reach 0 at {written(self.rounded(limit))}"
            sentences.append(f"The {side} step is {written(self.rounded(length))}; {ending}.")
        return " ".join(sentences)


def symbol(unknown: Unknown, is_change: bool = False) -> Spelled:
    latex = in_latex(Name(unknown.name)).strip("$").removeprefix(r"\,")
    if unknown.letter:
        latex = rf"{unknown.letter}_{{\mbox{{\scriptsize {in_latex(unknown.name)}}}}}"
    if is_change:
        return Spelled(f"d[{unknown}]", rf"$\,\Delta {latex}$")
    return Spelled(str(unknown), f"${latex}$")


def cleaned(direction: Direction, point: InteriorIterate) -> Floats:
    """Without the changes that are rounding error."""
    return np.where(abs(direction.change) <= 1e-12 * abs(point.values), 0.0, direction.change)


def miss(matrix: Floats, change: Floats, right_side: Floats) -> float:
    """The largest error in an equation, or zero if that is only rounding."""
    error = float(abs(matrix @ change - right_side).max(initial=0.0))
    return error if error > 1e-7 * (abs(matrix) @ abs(change)).max(initial=0.0) + 1e-8 else 0.0
