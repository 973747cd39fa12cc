"""Reads the models of PuLP, Pyomo and CVXPY, the modelling libraries that can call lpkit.

A library is imported only once one of its models has arrived, so lpkit needs none of them.
"""

from importlib import import_module
from typing import Any

from lpkit.core.problem import Formulation, Problem

MODEL_CLASSES = {
    ("pulp", "LpProblem"),
    ("pyomo", "BlockData"),
    ("pyomo", "IBlock"),
    ("cvxpy", "Problem"),
}


def library_of(model: object) -> str | None:
    """The library whose model this is, told by the names of its classes."""
    for ancestor in type(model).__mro__:
        library = ancestor.__module__.partition(".")[0]
        if (library, ancestor.__name__) in MODEL_CLASSES:
            return library
    return None


def as_problem(model: Any) -> Any:
    """The `Problem` of any kind of model. What is no model is returned for the caller to judge."""
    if isinstance(model, Problem):
        return model
    if isinstance(model, Formulation):
        return model.problem()
    library = library_of(model)
    return model if library is None else import_module(f"{__name__}.{library}").problem_of(model)
