"""The tables of a decomposition: all its rounds, and the master and the subproblems of one."""

from typing import Any

import numpy as np

from lpkit.base.words import listed
from lpkit.classroom.decomposition.recording import Proposal, Round
from lpkit.core.problem import Problem
from lpkit.methods.decomposition.blocks import BlockAngular
from lpkit.numerics.jit import Floats
from lpkit.typeset.formulas import (
    Cell,
    Formula,
    Name,
    Spelled,
    between,
    linear,
    spelled,
    written,
)
from lpkit.typeset.table import Table

PHASES = {1: "I", 2: "II"}
NOISE = 1e-11
"""A number this small beside the others of its kind is shown as 0."""


class Tables:
    """`labels` are the blocks' names."""

    def __init__(self, problem: Problem, parts: BlockAngular, labels: list[str]) -> None:
        self.problem, self.parts, self.labels = problem, parts, labels
        self.linking = parts.linking.to_scipy().toarray()
        self.links = [problem.row_names[i] for i in parts.linking_rows]

    def overview(self, rounds: list[Round]) -> Table:
        header = ["round", "phase", "master", "bound", *(f"price of {it}" for it in self.links)]
        rows: list[list[Cell]] = [
            [
                it.number,
                PHASES[it.phase],
                "unbounded" if it.prices is None else clean(it.objective),
                "" if it.bound is None else clean(it.bound),
                *([""] * len(self.links) if it.prices is None else cleaned(it.prices)),
                ", ".join(proposal.name for proposal in it.entering),
            ]
            for it in rounds
        ]
        return Table("Dantzig-Wolfe decomposition", [*header, "new proposals"], rows)

    def proposals(self, title: str, proposals: list[Proposal]) -> Table:
        rows: list[list[Cell]] = [
            [it.name, self.labels[it.block], self.values(it.x, it.block, it.is_ray)]
            for it in proposals
        ]
        return Table(title, ["name", "block", "proposal"], rows, text_columns=[True] * 3)

    def master(self, round: Round) -> Table:
        """A column for each proposal, each variable outside the blocks and each artificial one."""
        links, blocks, is_real = len(self.links), len(self.labels), round.phase == 2
        costs, columns = self.problem.c * is_real, []
        for proposal, weight in zip(round.columns, cleaned(round.weights), strict=True):
            convexity = np.eye(blocks)[proposal.block] * (not proposal.is_ray)
            entries = cleaned(np.r_[costs @ proposal.x, self.linking @ proposal.x])
            columns.append([proposal.name, *entries, *convexity, weight])
        for j in self.parts.direct:
            entries = [costs[j], *self.linking[:, j], *np.zeros(blocks), round.x[j]]
            columns.append([self.problem.var_names[j], *entries])
        has_artificial = np.isfinite([self.parts.row_lower, self.parts.row_upper]).T & (not is_real)
        for number, (i, side) in enumerate(np.argwhere(has_artificial), 1):
            entries = list(np.eye(links + blocks)[i] * (1, -1)[side])
            columns.append([f"a{number}", 1.0, *entries, clean(round.artificials[i, side])])
        sides = map(limits, self.parts.row_lower, self.parts.row_upper)
        columns.append(["", "", *sides, *[limits(1.0, 1.0)] * blocks, ""])
        if round.prices is not None and round.convexity_prices is not None:
            columns.append(["price", "", *cleaned([*round.prices, *round.convexity_prices]), ""])
        goal = f"{self.problem.sense}imise" if is_real else "minimise"
        labels = ["", goal, *self.links, *(f"block {it}" for it in self.labels), "weight"]
        header: Any
        header, *rows = map(list, zip(labels, *columns, strict=True))
        return Table("The master", header, rows, leader=1, footer=1)

    def subproblems(self, round: Round) -> Table:
        assert round.costs is not None and round.convexity_prices is not None
        rows: list[list[Cell]] = []
        size = max(abs(round.convexity_prices).max(), abs(round.costs).max())
        for block, reply in enumerate(round.replies):
            own = np.flatnonzero(self.parts.block_of_column == block)
            names = [self.problem.var_names[j] for j in own]
            objective = spelled(linear(zip(cleaned(round.costs[own]), names, strict=True)))
            best = self.values(reply.x, block, reply.is_ray)
            numbers = cleaned([reply.value, reply.reduced_cost, size])[:2]
            entering = ", ".join(it.name for it in round.entering if it.block == block)
            rows.append([self.labels[block], objective, best, *numbers, entering or "no"])
        goal = f"{self.problem.sense}imise" if round.phase == 2 else "minimise"
        header = ["block", goal, "best", "value", "reduced cost", "enters"]
        is_text = [True, True, True, False, False, True]
        table = Table("The subproblems at these prices", header, rows, text_columns=is_text)
        # A block that has a ray may also propose the vertex from which it was found.
        for it in round.entering:
            if round.replies[it.block].is_ray and not it.is_ray:
                table.notes.append(f"{it.name} is the point {self.values(it.x, it.block).text}.")
        return table

    def values(self, x: Floats, block: int, is_ray: bool = False) -> Spelled:
        """The block's variables, by name."""
        own = np.flatnonzero(self.parts.block_of_column == block)
        formula: Formula = []
        for j, value in zip(own, cleaned(x[own]), strict=True):
            formula += [",", Name(self.problem.var_names[j]), "=", value]
        point, kind = spelled(formula[1:]), "ray " * is_ray
        return Spelled(kind + point.text, kind + point.latex)

    def mix_in_words(self, round: Round) -> str:
        if round.prices is None:
            return "The master is unbounded, and so is the model."
        pairs = zip(self.problem.var_names, cleaned(round.x), strict=True)
        mix = listed([f"{name} = {written(value)}" for name, value in pairs], 20)
        measure = "objective" if round.phase == 2 else "infeasibility"
        return f"The mix has {mix}. Its {measure} is {written(clean(round.objective))}."


def cleaned(numbers: Any) -> list[Any]:
    values = np.array(numbers, float)
    return list(np.where(abs(values) <= NOISE * abs(values).max(initial=0.0), 0.0, values))


def clean(number: float) -> float:
    return 0.0 if abs(number) <= NOISE else number


def limits(lower: float, upper: float) -> Spelled:
    is_range = -np.inf < lower < upper < np.inf
    return spelled([">=", lower, ",", "<=", upper] if is_range else between(lower, [], upper))
