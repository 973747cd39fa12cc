"""The check of a final basis without rounding: its point and its duals as fractions."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction

from lpkit.analysis.vertex import final_basis_status
from lpkit.core.log import user_units
from lpkit.core.lp_data import minimisation_of
from lpkit.core.problem import Problem, sign_of
from lpkit.core.result import Result
from lpkit.methods.simplex.accuracy.exact import ExactModel
from lpkit.numerics.linalg.exact_lu import Line, Singular, dot
from lpkit.typeset.formulas import written

MOST_FAULTS_SHOWN = 10
LONGEST_FRACTION = 60


@dataclass(frozen=True)
class Fault:
    """One condition of optimality that a basis breaks."""

    kind: str
    """One of "bound", "reduced cost" and "singular"."""
    name: str
    amount: Fraction
    text: str


@dataclass(frozen=True, repr=False)
class ExactSolution:
    """The basic solution, by name and in the user's sense. A singular basis has none."""

    faults: list[Fault]
    objective: Fraction | None = None
    x: dict[str, Fraction] = field(default_factory=dict)
    activity: dict[str, Fraction] = field(default_factory=dict)
    duals: dict[str, Fraction] = field(default_factory=dict)
    reduced_costs: dict[str, Fraction] = field(default_factory=dict)

    @property
    def is_optimal(self) -> bool:
        return not self.faults

    def __repr__(self) -> str:
        return f"<ExactSolution: {f'{len(self.faults)} faults' if self.faults else 'optimal'}>"

    def __str__(self) -> str:
        if self.objective is not None and self.is_optimal:
            text = written(self.objective)
            if len(text) > LONGEST_FRACTION:
                digits = sum(map(str.isdigit, text))
                text = f"{float(self.objective)!r} (rounded from a fraction of {digits:,} digits)"
            return f"The basis is exactly optimal, with the objective {text}."
        lines = [fault.text for fault in self.faults[:MOST_FAULTS_SHOWN]]
        if len(self.faults) > len(lines):
            lines.append(f"There are {len(self.faults)} faults in all.")
        return "\n  ".join(["The basis is not exactly optimal.", *lines])


def exact_solution(solution: Result) -> ExactSolution:
    problem, basis_status = solution.problem, final_basis_status(solution).tolist()
    model = ExactModel(minimisation_of(problem), problem)
    columns, sign = len(problem.c), sign_of(problem)
    cost = [int(sign) * c for c in model.cost]
    try:
        lu = model.factorized(basis_status)
    except Singular as singular:
        name = user_units(problem).name_of(singular.column)
        text = f"The column of {name} is a combination of the other basic columns."
        return ExactSolution([Fault("singular", name, Fraction(0), text)])
    values = model.values(basis_status, lu)
    duals, reduced = model.prices(cost, lu)
    return ExactSolution(
        faults=[
            *bound_faults(problem, model, values),
            *sign_faults(problem, model, values, reduced),
        ],
        objective=int(sign) * model.offset + dot(dict(enumerate(cost)), values),
        x={name: values[j] for j, name in enumerate(problem.var_names)},
        activity={r: -values[columns + i] for i, r in enumerate(problem.row_names)},
        duals={name: duals[i] for i, name in enumerate(problem.row_names)},
        reduced_costs={name: reduced[j] for j, name in enumerate(problem.var_names)},
    )


def bound_faults(problem: Problem, model: ExactModel, values: Line) -> Iterator[Fault]:
    for j, value in values.items():
        lower, upper, row = model.lower[j], model.upper[j], j - len(problem.c)
        if (is_below := value < lower) or value > upper:
            amount = lower - value if is_below else value - upper
            who = (
                f"Row {problem.row_names[row]}" if row >= 0 else f"Variable {problem.var_names[j]}"
            )
            where = "below its lower" if is_below != (row >= 0) else "above its upper"
            text = f"{who} is {where} bound by {float(amount):.3g}."
            yield Fault("bound", user_units(problem).name_of(j), amount, text)


def sign_faults(
    problem: Problem, model: ExactModel, values: Line, reduced_costs: list[Fraction]
) -> Iterator[Fault]:
    """A reduced cost that is not zero must press its variable against a bound."""
    for j, rate in enumerate(reduced_costs):
        wants_to_rise = (rate > 0) == (problem.sense == "max")
        bound = model.upper[j] if wants_to_rise else model.lower[j]
        if rate and values[j] != bound:
            name, amount = user_units(problem).name_of(j), abs(rate)
            text = f"The reduced cost of {name} has the wrong sign, by {float(amount):.3g}."
            yield Fault("reduced cost", name, amount, text)
