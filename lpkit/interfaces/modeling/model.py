"""`Model`: declares variables, constraints and objectives, and solves them."""

import html
import itertools
import math
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np

from lpkit.base.errors import DataError
from lpkit.core.problem import Formulation, Problem
from lpkit.interfaces.modeling import solving, suffixes
from lpkit.interfaces.modeling.conditions import indicator_of, ordered_set
from lpkit.interfaces.modeling.expressions import Expression, Relation, Terms, terms_of
from lpkit.interfaces.modeling.indexed import Group, group_of, group_over, member_name
from lpkit.interfaces.modeling.names import Names
from lpkit.interfaces.modeling.problems import NamedProblem, Problems
from lpkit.interfaces.modeling.suffixes import NUMBERS, checked
from lpkit.interfaces.modeling.symbols import (
    LABEL,
    LOWER,
    NAME,
    UPPER,
    Constraint,
    Contents,
    NamedExpression,
    Objective,
    OrderedSet,
    Variable,
    shortened,
)
from lpkit.interfaces.outcome import outcome_of
from lpkit.numerics.linalg.rational import as_given
from lpkit.solver.solution import Solution

MOST_LINES = 40
"""What a prompt or a notebook shows of each section of a model."""

Symbol = TypeVar("Symbol", Variable, Constraint, OrderedSet, NamedExpression, Objective)


class Model(Formulation):
    """A linear or mixed-integer program written as algebra, to be changed and solved again.

    >>> model = Model()
    >>> x, y = model.add_variable("x", lb=0), model.add_variable("y", lb=0)
    >>> demand = model.add_constraint(x + 2 * y >= 1, "demand")
    >>> cost = model.minimize(x + y, "cost")
    >>> model.solve().objective, y.sol, demand.dual
    (0.5, 0.5, 0.5)
    """

    __slots__ = ("__weakref__", "_contents", "_label", "_name", "_names", "_problems")
    name, label = NAME, LABEL

    def __init__(self, name: str = "") -> None:
        self._name = name if name == "" else checked(suffixes.text, name, "a name")
        self._label = suffixes.default_label(name)
        self._contents = Contents()
        self._problems = Problems(self._contents)
        self._names = Names()

    def add_variable(
        self,
        name: str,
        *,
        lb: float | None = None,
        ub: float | None = None,
        integer: bool = False,
        binary: bool = False,
        semicontinuous: bool = False,
        init: float | None = None,
    ) -> Variable:
        """A variable, which is free unless it is bounded or binary. `init` is its first value.

        A `semicontinuous` one is either zero or within its bounds.
        """
        variables, given = self._contents.variables, (lb, ub, integer, binary, init, semicontinuous)
        return self._declare(variables, name, self._variable(name, len(variables), *given))

    def add_variables(
        self,
        name: str,
        index: Any,
        *more_indices: Any,
        lb: Any = None,
        ub: Any = None,
        integer: Any = False,
        binary: Any = False,
        semicontinuous: Any = False,
        init: Any = None,
    ) -> Any:
        """A variable for each combination of the indices, which are sizes or collections of keys.

        Sizes give an array. Each keyword is one value for all, a dictionary by key, or an array.
        """
        group, variables = group_over((index, *more_indices)), self._contents.variables
        given = {"lb": lb, "ub": ub, "integer": integer, "binary": binary, "init": init}
        given["semicontinuous"] = semicontinuous
        spread = [group._spread(value, f"{word} of {name}") for word, value in given.items()]
        columns = itertools.count(len(variables))
        return self._declare_group(variables, name, group, self._variable, columns, *spread)

    def add_constraint(
        self,
        relation: Any,
        name: str | None = None,
        *,
        lb: float | None = None,
        ub: float | None = None,
        only_if: Any = None,
    ) -> Constraint:
        """A comparison such as ``x + y <= 3`` or, for a range, an expression with `lb` and `ub`.

        With ``only_if=(z == 1)`` or ``(z == 0)``, it need hold only at that value of a binary z.
        """
        rows = self._contents.constraints
        name = self._names.generate("c", len(rows)) if name is None else name
        return self._declare(rows, name, self._constraint(name, relation, lb, ub, only_if))

    def add_constraints(
        self,
        relations: Any,
        name: str | None = None,
        *,
        lb: Any = None,
        ub: Any = None,
        only_if: Any = None,
    ) -> Any:
        """A constraint for each entry of an array, a dictionary, a list or a generator."""
        group, rows = group_of(relations), self._contents.constraints
        name = self._names.generate("c", len(rows), group._keys()) if name is None else name
        given = {"lb": lb, "ub": ub, "only_if": only_if}
        spread = [group._spread(value, f"{word} of {name}") for word, value in given.items()]
        return self._declare_group(rows, name, group, self._constraint, group._members(), *spread)

    def add_sos(
        self, kind: int, variables: Any, name: str | None = None, *, weights: Any = None
    ) -> OrderedSet:
        """A special ordered set. Of `kind` 1, at most one of the variables is not zero. Of kind 2,
        at most two are, and they are neighbours: in the order given, or that of the `weights`."""
        sets = self._contents.sets
        name = self._names.generate("sos", len(sets)) if name is None else self._new_name(name)
        return self._declare(
            sets, name, ordered_set(self._contents, str(name), kind, variables, weights)
        )

    def add_expression(self, expression: Any, name: str) -> NamedExpression:
        """An implicit variable: a name for an expression, which adds no column and no row."""
        return self._declare(self._contents.expressions, name, self._expression(name, expression))

    def add_expressions(self, expressions: Any, name: str) -> Any:
        """A named expression for each entry of an array, a dictionary, a list or a generator."""
        group, declared = group_of(expressions), self._contents.expressions
        return self._declare_group(declared, name, group, self._expression, group._members())

    def minimize(self, expression: Any, name: str | None = None) -> Objective:
        """Add an objective, and make it the active one."""
        return self._add_objective(expression, name, "min")

    def maximize(self, expression: Any, name: str | None = None) -> Objective:
        """Add an objective, and make it the active one."""
        return self._add_objective(expression, name, "max")

    def add_problem(self, name: str, *members: Any) -> NamedProblem:
        """A part of the model, made of these variables, constraints, objectives and problems.

        Call its `use` to work on it. The variables that it leaves out count as constants.
        """
        problem = NamedProblem(self._problems, self._new_name(name))
        problem.include(*members)
        self._names.add(name, problem)
        return problem

    def use(self) -> None:
        """Go back from a named problem to the model's own."""
        self._problems.switch_to(None)

    @property
    def objective(self) -> Objective | None:
        """The active objective. Assign another of the model's, or None for any feasible point."""
        return self._contents.objective

    @objective.setter
    def objective(self, chosen: Objective | None) -> None:
        if not any(chosen is each for each in (None, *self._contents.objectives)):
            raise DataError(
                f"the objective must be one that this model's minimize or maximize returned, "
                f"not {chosen!r:.60}"
            )
        self._contents.objective = chosen

    @property
    def variables(self) -> tuple[Variable, ...]:
        """All the variables. The active ones are the problem's columns, in this order."""
        return tuple(self._contents.variables)

    @property
    def constraints(self) -> tuple[Constraint, ...]:
        """All the constraints. The active ones are the problem's rows, in this order."""
        return tuple(self._contents.constraints)

    @property
    def solution_count(self) -> int:
        """The number of saved solutions, which is the highest i of ``sol[i]``."""
        return len(self._contents.saved)

    @property
    def active(self) -> bool:
        """Whether the current problem is the model's own, and not a named one."""
        return self._problems.current is None

    def problem(self) -> Problem:
        """The current problem as a `Problem`, named by its labels. Later changes to one do not
        affect the other."""
        contents = self._contents
        self._names.give_way_to_labels([*contents.constraints, *contents.objectives])
        return solving.problem_of(contents, (self._problems.current or self)._label)

    def solve(self, **keywords: Any) -> Solution:
        """Solve with the options of `lpkit.solve`, and store the results in suffixes such as `sol`.

        The solve starts from the statuses or, with integer variables, from the values that were
        assigned and from ``sol[1]``. ``start=None`` starts afresh.
        """
        contents = self._contents
        variables, rows = solving.active_variables(contents), solving.active_rows(contents)
        problem = self.problem()
        own_options = solving.suffix_options(contents, problem, keywords)
        solution = contents.last_solve.solve(problem, keywords, own_options)
        solving.record(contents, variables, rows, outcome_of(solution, keywords | own_options))
        return solution

    def __getitem__(self, name: str) -> Any:
        return self._names.owners[name]

    def __contains__(self, name: str) -> bool:
        return name in self._names.owners

    __iter__ = None

    def __str__(self) -> str:
        return "\n".join(self._lines(str, None))

    def __repr__(self) -> str:
        return "\n".join(self._lines(repr, MOST_LINES))

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"  # notebooks look for no formulas in <pre>

    def _lines(self, show: Callable[[Any], str], most: int | None) -> Iterator[str]:
        def goal(each: Objective) -> str:
            return f"{each._sense}imize {show(each)}{'' if each.active else '  (inactive)'}"

        contents = self._contents
        yield f"model {self._name}".rstrip()
        if not self.active:
            yield repr(self._problems.current)
        yield from shortened(contents.objectives, goal, most)
        for heading, members, line_of in (
            ("subject to", [*contents.constraints, *contents.sets], show),
            ("expressions", contents.expressions, show),
            ("variables", contents.variables, Variable._declaration),
        ):
            if members:
                yield heading
                yield from (f"  {line}" for line in shortened(members, line_of, most))

    def _variable(
        self,
        name: str,
        column: int,
        lb: Any,
        ub: Any,
        integer: Any,
        binary: Any,
        init: Any,
        semicontinuous: Any,
    ) -> Variable:
        is_binary = checked(suffixes.truth, binary, "binary")
        is_integer = checked(suffixes.truth, integer, "integer") or is_binary
        variable = Variable(self._contents, column, self._new_name(name), lb, ub, is_integer)
        variable._is_semicontinuous = checked(suffixes.truth, semicontinuous, "semicontinuous")
        if is_binary:
            variable._lb, variable._ub = max(variable._lb, 0.0), min(variable._ub, 1.0)
        if init is not None:
            variable.value = init
        return variable

    def _constraint(self, name: str, given: Any, lb: Any, ub: Any, only_if: Any) -> Constraint:
        row = self._row(self._new_name(name), given, lb, ub, is_conditional=only_if is not None)
        if only_if is not None:
            row._only_if = indicator_of(self._contents, name, only_if)
        return row

    def _row(self, name: str, given: Any, lb: Any, ub: Any, is_conditional: bool) -> Constraint:
        is_comparison = isinstance(given, (Relation, bool, np.bool_))
        if isinstance(given, Group):
            raise DataError(f"{name} is a whole array or family; add_constraints takes those")
        if is_comparison == (lb is not None or ub is not None):
            raise DataError(
                f"{name} must be either a comparison, or an expression with lb or ub; "
                f"it is {given!r:.60}{' with a bound' if is_comparison else ''}"
            )
        if isinstance(given, Relation):
            terms, _ = self._linear(name, given.body)
            return Constraint(self._contents, name, terms, given.lower, given.upper)
        if is_comparison:  # Python has compared two numbers, one of them perhaps an empty sum
            if not given and is_conditional:  # then the indicator must take its other value
                return Constraint(self._contents, name, {}, 1.0, math.inf)
            if not given:
                raise DataError(f"{name} compares numbers, with no variable, and is false")
            return Constraint(self._contents, name, {}, -math.inf, math.inf)
        terms, constant = self._linear(name, given)
        lower, upper = LOWER.checked(name, lb) - constant, UPPER.checked(name, ub) - constant
        return Constraint(self._contents, name, terms, lower, upper)

    def _expression(self, name: str, given: Any) -> NamedExpression:
        return NamedExpression(self._contents, self._new_name(name), *self._linear(name, given))

    def _add_objective(self, given: Any, name: str | None, sense: str) -> Objective:
        contents = self._contents
        if name is None:
            name = self._names.generate("objective", len(contents.objectives))
        objective = Objective(contents, self._new_name(name), *self._linear(name, given), sense)
        contents.objective = self._declare(contents.objectives, name, objective)
        return objective

    def _linear(self, name: str, given: Any) -> tuple[Terms, float]:
        if not isinstance(given, Expression):
            if isinstance(given, NUMBERS):
                return {}, as_given(given)
            raise DataError(f"{name} needs one linear expression, not {given!r:.60}")
        if given._contents is not self._contents:
            raise DataError(f"{name} has the variables of another model")
        return terms_of(given), given._constant

    def _new_name(self, name: str) -> str:
        if self._names.is_taken(checked(suffixes.text, name, "a name")):
            raise DataError(f"the model already has something named {name!r}")
        return str(name)

    def _declare(self, declared: list[Symbol], name: str, symbol: Symbol) -> Symbol:
        declared.append(symbol)
        self._names.add(name, symbol)
        return symbol

    def _declare_group(
        self,
        declared: list[Symbol],
        name: str,
        index: Group,
        make: Callable[..., Symbol],
        *arguments: Any,
    ) -> Group:
        """Make every member before declaring any, so that an error leaves the model as it was."""
        self._new_name(name)
        names = [member_name(name, key) for key in index._keys()]
        if len(set(names)) < len(names):
            raise DataError(f"two keys of {name} read the same, so their names would too")
        members = list(map(make, names, *arguments))
        declared.extend(members)
        self._names.add(name, group := index._with(members))
        return group
