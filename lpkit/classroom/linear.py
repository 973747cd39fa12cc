"""The check of the views that are for linear programs alone."""

from lpkit.analysis.duality import refuse_conditions
from lpkit.base.errors import DataError
from lpkit.core.problem import Formulation, Problem, validated
from lpkit.io.adapters import as_problem


def linear_program(model: Problem | Formulation, refusal: str) -> Problem:
    """`refusal` ends the sentence about any other model, as "cannot be decomposed" does."""
    problem = validated(as_problem(model))
    refuse_conditions(problem, f"is no linear program, and {refusal}")
    if problem.integer.any():
        raise DataError(f"a model with integer variables {refusal}; relax it")
    return problem
