"""Phase I as books do it: each way is a model with further columns, handed to the solver."""

import copy
from collections.abc import Generator, Iterator, Mapping
from dataclasses import replace

import numpy as np
from scipy import sparse

from lpkit.base.words import listed
from lpkit.classroom.stepping.basis_state import BasisState, Choice, Extension, Step
from lpkit.classroom.stepping.opening import basis_of, basis_with, first_state
from lpkit.classroom.stepping.session import Session
from lpkit.classroom.tableau.numbers import Tableau, as_fractions
from lpkit.core.basis import Basis
from lpkit.core.log import Line
from lpkit.core.lp_data import AT_LOWER, AT_UPPER, BASIC
from lpkit.core.problem import Problem, distinct, sign_of
from lpkit.core.status import Status
from lpkit.methods.simplex.algorithm import SimplexAlgorithm
from lpkit.numerics.jit import Bytes, Flags, Floats, Ints
from lpkit.numerics.linalg.rational import fraction
from lpkit.solver.solution import Solution

PHASE_ONES = ("artificial", "auxiliary", "big_m")
BIG_M = 1e6
"""The solver's M is this many times the largest cost. `Tableau` checks that it is enough."""


def extension_of(problem: Problem, method: str, shortfall: Floats, is_needy: Flags) -> Extension:
    """`shortfall` is what must be added to each row for it to hold at the start. A row `is_needy`
    if it has no variable to start the basis with."""
    sense, cost, offset, big_m = "min", 0 * problem.c, 0.0, 0.0
    exact_input = problem.exact_input
    if method == "auxiliary":
        # A row with two bounds can take no more of x0 than it needs.
        has_lower, has_upper = np.isfinite([problem.row_lower, problem.row_upper])
        share = as_fractions(shortfall) / fraction(abs(shortfall).max())
        column = np.where(has_lower & has_upper, share, 1.0 * has_lower - has_upper)
        exact_input = exact_input | {("A", i, len(cost)): fraction(a) for i, a in enumerate(column)}
        columns, names = sparse.csc_array(column[:, None].astype(float)), ["x0"]
        sense = problem.sense
        penalty = float(sign_of(problem))
    else:
        rows = np.flatnonzero(is_needy)
        columns = sparse.diags_array(np.where(shortfall < 0, -1.0, 1.0), format="csc")[:, rows]
        names, penalty = [f"{problem.row_names[i]} (A)" for i in rows], 1.0
    if method == "big_m":
        sense, cost, offset = problem.sense, problem.c, problem.offset
        big_m = BIG_M * abs(cost).max(initial=1.0)
        penalty = sign_of(problem) * big_m
    ones = np.ones(len(names))
    extended = Problem(
        np.r_[cost, penalty * ones],
        sparse.hstack([problem.A, columns]),
        problem.row_lower,
        problem.row_upper,
        np.r_[problem.lower, 0 * ones],
        np.r_[problem.upper, np.inf * ones],
        sense,
        offset,
        var_names=distinct([*problem.var_names, *names]),
        row_names=problem.row_names,
        exact_input=exact_input,
    )
    return Extension(extended, range(len(cost), len(extended.c)), big_m)


class TwoPhases:
    """Stands for a `Session`, and joins that of the extended model to that of the user's."""

    def __init__(
        self,
        problem: Problem,
        algorithm: SimplexAlgorithm,
        method: str,
        start: Basis | None,
        choices: Mapping[int, Choice],
        basic: Ints,
    ) -> None:
        self.problem, self.algorithm, self.method = problem, algorithm, method
        self.choices, self.iterations = choices, 0
        self.solution: Solution | None = None
        # The basic variables by row. The solver would order them anew for each model.
        self.basic = basic.copy()
        self.steps = self.play(start)

    def next_step(self) -> Step:
        step = next(self.steps)
        state = replace(step.state, iteration=self.iterations, phase_one=self.method)
        line = copy.copy(step.line)
        if line is not None:
            self.iterations += 1
            phase = 1 if state.is_in_phase_one else line.phase
            vars(line).update(iteration=self.iterations, phase=phase)
        return replace(step, state=state, line=line)

    def play(self, start: Basis | None) -> Iterator[Step]:
        problem, columns = self.problem, len(self.problem.c)
        state, has_slack = first_state(problem, start), self.basic >= columns
        activity = problem.A @ state.x
        shortfall = np.clip(activity, problem.row_lower, problem.row_upper) - activity
        shortfall *= state.is_violated[columns:]
        is_needy = shortfall != 0
        if self.method != "auxiliary":
            is_needy |= has_slack & (problem.row_lower == problem.row_upper)
        is_crossed = any(problem.lower > problem.upper) or any(
            problem.row_lower > problem.row_upper
        )
        if is_crossed or not is_needy.any():
            yield from self.phase_two(start, None)
            return
        extension = extension_of(problem, self.method, shortfall, is_needy)
        self.basic[has_slack] += len(extension.added)
        first = first_state(extension.problem, basis_with(extension.problem, self.basic))
        first = replace(first, basic=self.basic.copy(), extension=extension, phase=2)
        rows = extension.problem.A[:, list(extension.added)].indices
        if self.method == "auxiliary":
            opening = self.opening(first, shortfall, extension)
            yield opening
            assert opening.choice is not None and opening.choice.blocking is not None
            rows = np.array([opening.choice.blocking - len(extension.problem.c)])
        basis_status = first.basis_status.copy()
        basis_status[extension.added], self.basic[rows] = BASIC, extension.added
        # The solver's slack is minus its row's activity.
        sides = np.where(shortfall[rows] > 0, AT_UPPER, AT_LOWER)
        basis_status[len(extension.problem.c) + rows] = sides
        last, solution = yield from self.pivots(
            basis_of(extension.problem, basis_status), extension
        )
        if solution.status in (Status.OPTIMAL, Status.UNBOUNDED):
            yield from self.go_on_from(last, solution, extension)
        else:
            self.solution = solution
            yield last

    def opening(self, first: BasisState, shortfall: Floats, extension: Extension) -> Step:
        """The pivot that makes the auxiliary problem feasible: x0 mends the worst row."""
        x0, step, names = extension.added[0], abs(shortfall).max(), extension.problem.var_names
        leaving = len(names) + int(abs(shortfall).argmax())
        if (wanted := self.choices.get(0)) and wanted.blocking is not None:
            leaving = wanted.blocking
        is_candidate = np.arange(len(first.basis_status)) == x0
        state = replace(first, is_candidate=is_candidate, is_opening=True)
        pair = map(Tableau(self.problem, state).name_of, (x0, leaving))
        line = Line("P", 1, 1, 0.0, 0.0, next(pair), next(pair), step, abs(shortfall).sum(), 0.0, 0)
        return Step(state, Choice("primal", 2, x0, leaving, step), line)

    def pivots(
        self, start: Basis | None, extension: Extension | None, ended: BasisState | None = None
    ) -> Generator[Step, None, tuple[Step, Solution]]:
        """Yields the steps with a pivot, and returns the last one, which has none."""
        problem = self.problem if extension is None else extension.problem
        choices = {k - self.iterations: choice for k, choice in self.choices.items()}
        session = Session(problem, self.algorithm, start, choices, self.basic)
        while True:
            step = session.next_step()
            state = replace(step.state, extension=extension, ended_phase=ended)
            step, ended = replace(step, state=state), None
            if session.solution is not None:
                return step, session.solution
            yield step

    def phase_two(self, start: Basis | None, ended: BasisState | None) -> Iterator[Step]:
        last, self.solution = yield from self.pivots(start, None, ended)
        yield last

    def go_on_from(self, last: Step, solution: Solution, extension: Extension) -> Iterator[Step]:
        tableau = Tableau(self.problem, last.state)
        basis_status, self.basic, notes = without_added(tableau, extension)
        start, tolerance = basis_of(self.problem, basis_status), self.algorithm.options.feastol
        positive = [tableau.name_of(j) for j in extension.added if solution.x[j] > tolerance]
        if not positive and not extension.big_m:
            notes = ["Phase I has reached w = 0, so the model is feasible.", *notes]
            ended = replace(last.state, iteration=self.iterations, phase_one=self.method)
            yield from self.phase_two(start, replace(ended, notes=tuple(notes)))
            return
        # The verdict and its proof must be those of the user's model.
        ending = Session(self.problem, self.algorithm, start, {})
        while ending.solution is None:
            ending.next_step()
        self.solution, notes = ending.solution, []
        if positive and solution.status == Status.OPTIMAL:
            notes = [f"At this optimum {listed(positive)} cannot be 0, so the model is infeasible."]
        elif positive:
            notes = [
                f"With {listed(positive)} above 0, an unbounded step leaves open whether the model "
                "is feasible. The solver's own phase I has settled that."
            ]
        yield replace(last, state=replace(last.state, notes=tuple(notes)))


def without_added(tableau: Tableau, extension: Extension) -> tuple[Bytes, Ints, list[str]]:
    """The basis for the user's model. An added variable that is still basic hands its place to the
    slack of one of its rows."""
    basis_status, basic, notes = tableau.state.basis_status.copy(), tableau.basic.copy(), []
    for j in extension.added:
        if basis_status[j] == BASIC:
            slacks = len(extension.problem.c) + extension.problem.A[:, [j]].indices
            slack = int(slacks[abs(tableau.row(j)[slacks]).argmax()])
            basis_status[slack], basic[basic == j] = BASIC, slack
            name, heir = tableau.name_of(j), tableau.name_of(slack)
            notes.append(f"{name} is basic at 0. A degenerate pivot puts {heir} in its place.")
    basic[basic >= extension.added.stop] -= len(extension.added)
    return np.delete(basis_status, extension.added), basic, notes
