"""Keeps a `Solver` between a model's solves, and tells it what has changed."""

from typing import Any

import numpy as np

from lpkit.core.basis import Basis
from lpkit.core.options import parse_options
from lpkit.core.problem import Problem, is_discrete
from lpkit.solver.persistent import FROM_SCRATCH, Solver, by_table_name
from lpkit.solver.solution import Solution


class LastSolve:
    """A model may change in any way. Where it has only grown, or has new costs and bounds, the
    solver goes on with its factors. Otherwise a new one starts from the model's status letters."""

    def __init__(self) -> None:
        self.kept: tuple[Solver, Problem, Solution] | None = None

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return LastSolve, ()  # a copy of a model starts from the letters

    def solve(self, problem: Problem, keywords: dict[str, Any], own: dict[str, Any]) -> Solution:
        """`own` has the options that come from the model's suffixes."""
        kept, self.kept = self.kept, None
        if kept and is_where_it_ended(own.get("start"), kept[2]) and can_go_on(keywords):
            solver, old = kept[:2]
            if has_only_grown(old, problem):
                update(solver, old, problem)
                self.kept = solver, problem, solver.solve(**keywords)
        if self.kept is None:
            solver = Solver(problem)
            self.kept = solver, problem, solver.solve(**keywords | own)
        return self.kept[2]


def can_go_on(keywords: dict[str, Any]) -> bool:
    """Whether a solver that is given these options starts from its last basis."""
    given = by_table_name(keywords)
    algorithm = parse_options({"algorithm": given.get("algorithm")}).algorithm
    return algorithm in ("primal", "dual") and FROM_SCRATCH.isdisjoint(given)


def is_where_it_ended(start: object, last: Solution) -> bool:
    def without_blanks(basis: Basis) -> list[dict[str, str]]:
        parts = (basis.var_status, basis.row_status)
        return [{name: letter for name, letter in part.items() if letter} for part in parts]

    return isinstance(start, Basis) and without_blanks(start) == without_blanks(last.basis())


def has_only_grown(old: Problem, new: Problem) -> bool:
    rows, columns = old.A.shape
    headings = ("sense", "offset", "name", "objective_name")
    return (
        all(getattr(old, heading) == getattr(new, heading) for heading in headings)
        and not (old.exact_input or new.exact_input)  # `update` hands on only floats
        and not (is_discrete(old) or is_discrete(new))
        and (old.row_names, old.var_names) == (new.row_names[:rows], new.var_names[:columns])
        and (new.A[:rows, :columns] != old.A).nnz == 0
    )


def update(solver: Solver, old: Problem, new: Problem) -> None:
    (rows, columns), A = old.A.shape, new.A
    if A.shape[1] > columns:
        solver.add_columns(0.0, A[:rows, columns:], names=new.var_names[columns:])
    if A.shape[0] > rows:
        solver.add_rows(A[rows:], 0.0, 0.0, names=new.row_names[rows:])
    solver.set_costs(np.arange(A.shape[1]), new.c)
    solver.set_bounds(np.arange(A.shape[1]), new.lower, new.upper)
    solver.set_row_bounds(np.arange(A.shape[0]), new.row_lower, new.row_upper)
