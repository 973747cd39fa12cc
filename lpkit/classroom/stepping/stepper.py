"""The simplex method under the user's hand: step, pivot, undo and look."""

import copy
import functools
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

from lpkit.base.errors import OptionError, StrategyError
from lpkit.base.words import counted, listed
from lpkit.classroom.geometry.polyhedron import MOST_SIDES, why_not_drawn
from lpkit.classroom.stepping.basis_state import Choice, Step
from lpkit.classroom.stepping.feedback import Feedback, Pivot, departure, pairs_in
from lpkit.classroom.stepping.legality import (
    IllegalPivot,
    legal_choice,
    require_candidate,
    variable_named,
)
from lpkit.classroom.stepping.opening import first_basis, suitable_algorithm
from lpkit.classroom.stepping.phase_one import PHASE_ONES, TwoPhases
from lpkit.classroom.stepping.session import Session
from lpkit.classroom.stepping.verdict import Ray, ray_in
from lpkit.classroom.tableau import forms, tables
from lpkit.classroom.tableau.numbers import Tableau
from lpkit.core.log import Line, user_units
from lpkit.core.options import Options, option_name, parse_options
from lpkit.core.problem import (
    Formulation,
    Problem,
    is_discrete,
    snapshot,
    validated,
    without_conditions,
)
from lpkit.core.status import Status
from lpkit.io.adapters import as_problem
from lpkit.methods.simplex.algorithm import SimplexAlgorithm
from lpkit.numerics.jit import Floats
from lpkit.rules.ratio.textbook import Textbook
from lpkit.solver.solution import Solution
from lpkit.typeset.markup import printable
from lpkit.typeset.table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

OPTIONS = [
    "algorithm",
    "pricing",
    "queuesize",
    "ratio_test",
    "start",
    "primalin",
    "dualin",
    "objsense",
    "relaxint",
    "feastol",
    "opttol",
    "seed",
    "textbook",
]
LIMIT = 25
"""The rows and columns of a table, unless more are asked for."""
MOST_RULES = 6
"""In one picture: each has its own colour and width."""
OBJECTIVE_ROWS = ("below", "top")
SIGNS = ("plus", "minus")
RATIO_TIES = ("index", "largest")

AnySession = Session | TwoPhases


class Past(NamedTuple):
    """What is remembered of an iteration: enough to make it again, and to draw it."""

    choice: Choice
    line: Line
    account: str
    fingerprint: int
    point: Floats | None


class Position(NamedTuple):
    """Where a stepper stands, for the views that are built on one."""

    problem: Problem
    tableau: Tableau
    choice: Choice | None
    """The next pivot, or the choice that led to the verdict."""
    path: dict[int, Floats]
    ray: Ray | None
    pricing: str
    keywords: dict[str, Any]
    """All but the pricing rule."""
    by_hand: list[int]
    """The pivots that the user chose, counted from 1."""


class Stepper:
    """The simplex in textbook mode, one iteration at a time.

    It opens as a book does. The first basis has the slacks, and for equations the model's own
    identity columns, unless `start` lists the names of another. The method is the primal simplex,
    or the dual if that basis is infeasible but dual feasible. Dantzig's rule prices, and
    `ratio_ties` gives a tie in the ratio test to the lowest "index" or else the "largest" pivot.

    `phase_one` runs the primal simplex with a book's phase I: "artificial", "auxiliary" or "big_m".
    The other keywords are those of `lpkit.solve` that shape the path, such as `algorithm`,
    `pricing` and `ratio_test`.
    """

    def __init__(
        self,
        problem: Problem | Formulation,
        *,
        phase_one: str | None = None,
        ratio_ties: str | None = None,
        **keywords: Any,
    ) -> None:
        options = stepping_options(keywords, phase_one)
        problem = validated(as_problem(problem))
        if is_discrete(problem) and not options.relaxint:
            what = "integer variables" if problem.integer.any() else "discrete conditions"
            raise OptionError(f"the model has {what}; set relaxint to step through its relaxation")
        problem = without_conditions(problem)
        self._problem = snapshot(problem, options.objsense or problem.sense)
        self._problem.A = problem.A.copy()
        start, basic = first_basis(self._problem, options, phase_one is not None)
        if leaves_algorithm_open(options):
            suitable = suitable_algorithm(self._problem, start, options)
            options = stepping_options({**keywords, "algorithm": suitable})
        algorithm = with_ratio_ties(SimplexAlgorithm(options), ratio_ties)
        self._pricing = algorithm.pricing
        self._new_session: Callable[[Mapping[int, Choice]], AnySession]
        if phase_one is None or basic is None:
            self._new_session = functools.partial(
                Session, self._problem, algorithm, start, basic=basic
            )
        else:
            self._new_session = functools.partial(
                TwoPhases, self._problem, algorithm, phase_one, start, basic=basic
            )
        self._other_keywords = {k: v for k, v in keywords.items() if option_name(k) != "pricing"}
        self._other_keywords |= {"phase_one": phase_one, "ratio_ties": ratio_ties}
        self._past: list[Past] = []
        self._session: AnySession | None
        self._adopt({}, *self._replayed([], {}))

    @property
    def iterations(self) -> int:
        """The number of iterations so far."""
        return len(self._past)

    @property
    def algorithm(self) -> str:
        """The method at work: the one asked for, unless the other must finish the solve."""
        return self._step.state.algorithm

    @property
    def history(self) -> list[Line]:
        """The log's line for each iteration so far."""
        return [past.line for past in self._past]

    @property
    def last_pivot(self) -> str:
        """The last iteration in words, with any bound flips."""
        return printable(self._past[-1].account) if self._past else ""

    @property
    def solution(self) -> Solution | None:
        """The `Solution`, or None until the method has ended."""
        return self._solution

    @property
    def status(self) -> Status | None:
        """How the method ended, or None if it has not."""
        return None if self._solution is None else self._solution.status

    @property
    def cycle(self) -> int | None:
        """If this basis has been here before, the number of iterations since."""
        now = self._step.state.fingerprint()
        ages = (age for age, past in enumerate(reversed(self._past), 1) if past.fingerprint == now)
        return next(ages, None)

    def step(self) -> Line | None:
        """Make the rule's pivot and return its line of the log, or None if the method has ended."""
        if self._step.line is None:
            return None
        if self._session is None:
            self._adopt(self._choices, *self._replayed(self._past, self._choices))
            return self.step()
        session, self._session = self._session, None  # an exception would spoil it
        return self._advance(self._choices, session, self._step)

    def pivot(self, entering: str | None = None, leaving: str | None = None) -> Line | None:
        """Make a pivot of your own; the rules supply the variable that you leave out.

        The same name twice is a bound swap. Returns None if nothing ends the step, which is the
        verdict. Raises `IllegalPivot`, and then changes nothing.
        """
        proposed = self._step.choice
        tableau = self._tableau(fractions=False)
        choice = legal_choice(tableau, entering, leaving, proposed.priced if proposed else None)
        if choice.is_met_by(proposed) and self._session is not None:
            return self.step()
        choices = {**self._choices, self.iterations: choice}
        session, step = self._replayed(self._past, choices)
        if not choice.is_met_by(step.choice):
            raise IllegalPivot("the pivot is too small, or too near a tolerance, to be made safely")
        if step.line is not None:
            return self._advance(choices, session, step)
        self._adopt(choices, session, step)
        return None

    def undo(self) -> None:
        """Take back the last iteration, or a choice of yours that led straight to a verdict."""
        past = self._past if self.iterations in self._choices else self._past[:-1]
        if not self._past and not self._choices:
            raise IllegalPivot("there is nothing to undo")
        choices = {k: choice for k, choice in self._choices.items() if k < len(past)}
        self._adopt(choices, *self._replayed(past, choices))
        self._past = past

    def run(self) -> Solution:
        """Step to the end."""
        while self._solution is None:
            self.step()
        return self._solution

    def check(
        self, pivots: Iterable[Pivot], *, follow_rule: bool = False, fractions: bool = False
    ) -> Feedback:
        """Whether these pairs of an entering and a leaving variable lead from here to the end, and
        if not, the first mistake. With `follow_rule`, each must be the pricing rule's choice."""
        trial = self._twin()
        pairs = pairs_in(pivots)
        for number, pair in enumerate(pairs, 1):
            before = trial.tableau(hint=False, fractions=fractions)
            if reason := trial._fault_in(pair, follow_rule):
                return Feedback(number, f"Pivot {number} is wrong: {reason}.", before)
        last = trial.tableau(hint=False, fractions=fractions)
        if trial.status is None:
            names = listed([str(row[0]) for row in trial.candidates().rows])
            message = (
                f"The method has not ended: pivot {len(pairs) + 1} is missing. Candidates: {names}."
            )
            return Feedback(len(pairs) + 1, message, last)
        return Feedback(None, f"Every pivot is right. The method has ended: {trial.status}.", last)

    def tableau(
        self,
        *,
        fractions: bool = False,
        hint: bool = True,
        limit: int = LIMIT,
        objective_row: str = "below",
        sign: str | None = None,
    ) -> Table:
        """The tableau, as a table. With `hint`, the rule's next pivot is marked.

        `objective_row` is "below" or "top". It holds the reduced costs and the objective's value;
        `sign="plus"` makes it the equation of z, and `sign="minus"` that of -z.
        """
        if sign is not None:
            require_one_of(SIGNS, sign=sign)
        layout = {"is_top": is_top(objective_row), "sign": sign}
        return self._form(tables.tableau_table, fractions, hint, limit, **layout)

    def dictionary(
        self,
        *,
        fractions: bool = False,
        hint: bool = True,
        limit: int = LIMIT,
        objective_row: str = "below",
    ) -> Table:
        """A table of the basic variables and the objective in terms of the nonbasic variables."""
        layout = {"is_top": is_top(objective_row)}
        return self._form(forms.dictionary_table, fractions, hint, limit, **layout)

    def revised(self, *, fractions: bool = False, hint: bool = True, limit: int = LIMIT) -> Table:
        """A table of the basis inverse, the prices and, with `hint`, the entering column."""
        return self._form(forms.revised_table, fractions, hint, limit)

    def basis(self, *, fractions: bool = False, limit: int = LIMIT) -> Table:
        """A table of the current basis."""
        table = tables.basis_table(self._tableau(fractions), checked(limit))
        table.notes += self._remarks(fractions)
        return table

    def candidates(
        self, *, fractions: bool = False, hint: bool = True, limit: int = LIMIT
    ) -> Table:
        """A table of the candidates for the next pivot. `hint` marks the rule's choice."""
        return tables.candidates_table(self._tableau(fractions), self._hint(hint), checked(limit))

    def ratio_test(
        self, candidate: str | None = None, *, fractions: bool = False, limit: int = LIMIT
    ) -> Table:
        """A table of the ratio test for the named candidate, or else for the rule's choice."""
        tableau, choice = self._tableau(fractions), self._step.choice
        if candidate is not None:
            priced = variable_named(tableau, candidate)
            require_candidate(tableau, priced)
            choice = Choice(tableau.state.algorithm, tableau.state.phase, priced)
        if choice is None:
            return Table("There is no ratio test: the method has ended.", ["variable"], [])
        return tables.ratio_table(tableau, choice, checked(limit))

    def plot(self, *, interior: bool = False, rules: Sequence[Any] | None = None) -> "Figure":
        """For two or three variables: the feasible region and the path so far, or else the whole
        path of each pricing rule in `rules`. `interior` adds the iterates of the interior point
        method, and the central path."""
        from lpkit.classroom.geometry.region import scene_figure
        from lpkit.classroom.geometry.scene import SIMPLEX, Scene

        if reason := why_not_drawn(self._problem):
            raise OptionError(reason)
        if rules is None:
            now = position_of(self)
            return scene_figure(Scene(now.problem, {SIMPLEX: now.path}, interior, now.ray))
        self._session = None  # the others will run the same strategies
        paths = {}
        for name, rule in rules_by_name(rules).items():
            other = Stepper(self._problem, pricing=rule, **self._other_keywords)
            other.run()
            paths[f"{name}: {counted(other.iterations, 'iteration')}"] = other._path()
        return scene_figure(Scene(self._problem, paths, interior))

    def __repr__(self) -> str:
        return self.tableau().text()

    def _repr_html_(self) -> str:
        return self.tableau().html()

    def _fault_in(self, pair: Pivot, follow_rule: bool) -> str | None:
        """Make a student's pivot, or say what is wrong with it."""
        tableau, proposed = self._tableau(fractions=False), self._step.choice
        try:
            choice = legal_choice(tableau, *pair, None)
            if (
                follow_rule
                and proposed
                and (reason := departure(tableau, choice, proposed, self._pricing))
            ):
                return reason
            line = self.pivot(*pair)
        except IllegalPivot as refusal:
            return str(refusal)
        if line is not None and None in pair:
            return f"it leaves out a variable, but the ratio test finds one. {self.last_pivot[:-1]}"
        return None

    def _form(
        self, write: Callable[..., Table], fractions: bool, hint: bool, limit: int, **layout: Any
    ) -> Table:
        """Where one phase hands over to the next, the basis is shown as each of them has it."""
        table = write(self._tableau(fractions), self._hint(hint), checked(limit), **layout)
        table.notes += self._remarks(fractions)
        if (ended := self._step.state.ended_phase) is not None:
            table.preceding = write(Tableau(self._problem, ended, fractions), None, limit, **layout)
        return table

    def _tableau(self, fractions: bool) -> Tableau:
        if fractions not in self._tableaux:
            self._tableaux[fractions] = Tableau(self._problem, self._step.state, fractions)
        return self._tableaux[fractions]

    def _hint(self, is_wanted: bool) -> Choice | None:
        return self._step.choice if is_wanted else None

    def _point(self, step: Step) -> Floats | None:
        is_drawable = len(self._problem.c) in MOST_SIDES and not step.state.is_boxed
        return step.state.x[: len(self._problem.c)] if is_drawable else None

    def _path(self) -> dict[int, Floats]:
        points = [*(past.point for past in self._past), self._point(self._step)]
        return {k: point for k, point in enumerate(points) if point is not None}

    def _twin(self) -> "Stepper":
        """A copy whose pivots leave this one as it is."""
        self._session = None  # the twin will run the same strategies
        twin = copy.copy(self)
        twin._past = self._past.copy()
        return twin

    def _remarks(self, fractions: bool) -> list[str]:
        remarks = []
        if cycle := self.cycle:
            remarks.append(f"This is the basis of {cycle} iterations ago: the pivots form a cycle.")
        if self._solution is not None:
            remarks += [*self._solution.notes, f"The method has ended: {self._solution.status}."]
            is_shown_exactly = fractions and self.status == Status.OPTIMAL
            if is_shown_exactly and not self._solution.exact().is_optimal:
                remarks.append("That holds only within the solver's tolerances, not in fractions.")
        return remarks

    def _advance(self, choices: dict[int, Choice], session: AnySession, step: Step) -> Line:
        assert step.choice is not None and step.line is not None
        model = self._problem if step.state.extension is None else step.state.extension.problem
        account = tables.account_of(step, user_units(model).name_of)
        past = Past(step.choice, step.line, account, step.state.fingerprint(), self._point(step))
        self._adopt(choices, session, session.next_step())
        self._past.append(past)
        return step.line

    def _adopt(self, choices: dict[int, Choice], session: AnySession, step: Step) -> None:
        self._choices, self._session, self._step = choices, session, step
        self._solution = session.solution
        self._tableaux: dict[bool, Tableau] = {}

    def _replayed(self, past: list[Past], choices: dict[int, Choice]) -> tuple[AnySession, Step]:
        """A new session at the end of `past`. The rule makes its own pivots again, so that its
        state is as it was; only one that does not repeat itself has them imposed."""
        for imposed in (choices, {k: made.choice for k, made in enumerate(past)} | choices):
            session = self._new_session(imposed)
            if all(made.choice.is_met_by(session.next_step().choice) for made in past):
                return session, session.next_step()
        raise StrategyError("the earlier pivots cannot be made again with these strategies")


def position_of(stepper: Stepper, fractions: bool = False) -> Position:
    problem, tableau, choice = stepper._problem, stepper._tableau(fractions), stepper._step.choice
    ray = ray_in(tableau, choice, len(problem.c)) if stepper.status == Status.UNBOUNDED else None
    rules = stepper._pricing, stepper._other_keywords, [k + 1 for k in sorted(stepper._choices)]
    return Position(problem, tableau, choice, stepper._path(), ray, *rules)


def rewound(stepper: Stepper) -> Stepper:
    """A twin at the start, which will make the pivots so far and then those of the rule."""
    twin = stepper._twin()
    twin.run()
    made = [*(past.choice for past in twin._past), twin._step.choice]
    choices = {k: choice for k, choice in enumerate(made) if choice is not None}
    twin._past = []
    twin._adopt(choices, *twin._replayed([], choices))
    return twin


def stepping_options(keywords: Mapping[str, Any], phase_one: str | None = None) -> Options:
    for spelling, value in keywords.items():
        if option_name(spelling) not in OPTIONS and value is not None:
            raise OptionError(f"{spelling} is not for stepping, which takes {', '.join(OPTIONS)}")
    options = parse_options({"textbook": True, **keywords})
    if phase_one is not None:
        require_one_of(PHASE_ONES, phase_one=phase_one)
        if leaves_algorithm_open(options):
            options = parse_options({"textbook": True, **keywords, "algorithm": "primal"})
        if options.algorithm != "primal":
            raise OptionError("phase_one goes with algorithm=primal")
    if not options.textbook:
        raise OptionError("stepping is always in textbook mode")
    if options.phase1 != "automatic" or not isinstance(options.perturbation, bool):
        raise OptionError("stepping shows only the usual phase1 and perturbation")
    if options.algorithm not in ("primal", "dual"):
        raise OptionError(f"stepping needs algorithm=primal or dual, not {options.algorithm}")
    return options


def leaves_algorithm_open(options: Options) -> bool:
    """Whether it is neither named nor implied by the pricing rule."""
    return "algorithm" not in vars(options)


def with_ratio_ties(algorithm: SimplexAlgorithm, ties: str | None) -> SimplexAlgorithm:
    """Books give a tie to the lowest index, where a solve prefers a large pivot for accuracy."""
    method = algorithm.method
    is_plain = algorithm.options.ratio_test in (None, "textbook")
    if ties is not None:
        require_one_of(RATIO_TIES, ratio_ties=ties)
        if not is_plain or algorithm.ratio_test != "textbook":
            raise OptionError(
                f"ratio_ties goes with ratio_test=textbook, not {method.ratio_test!r}"
            )
    if ties is not None or (is_plain and method.pricing.needed_ratio_test() is None):
        algorithm.method = replace(method, ratio_test=Textbook(ties or "index"))
    return algorithm


def require_one_of(allowed: Iterable[str], **given: Any) -> None:
    for name, value in given.items():
        if not isinstance(value, str) or value not in allowed:
            raise OptionError(f"{name} must be one of {', '.join(allowed)}, not {value!r:.60}")


def is_top(objective_row: str) -> bool:
    require_one_of(OBJECTIVE_ROWS, objective_row=objective_row)
    return objective_row == "top"


def rules_by_name(rules: Sequence[Any]) -> dict[str, Any]:
    is_list = isinstance(rules, list | tuple) and 1 <= len(rules) <= MOST_RULES
    if not is_list or None in rules:
        raise OptionError(f"rules must be a list of 1 to {MOST_RULES} pricing rules")
    named = {printable(str(rule)): rule for rule in rules}
    if len(named) < len(rules):
        raise OptionError("rules has the same rule twice")
    return named


def checked(limit: int) -> int:
    if not isinstance(limit, int) or limit < 1:
        raise OptionError(f"limit must be a whole number from 1, not {limit!r}")
    return limit
