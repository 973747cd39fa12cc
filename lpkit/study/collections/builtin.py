"""The `builtin` collection: generated models, which need neither files nor a network."""

from collections.abc import Callable
from typing import NamedTuple

from lpkit.core.problem import Problem
from lpkit.study.generators import (
    assignment,
    blending,
    l1_fit,
    multicommodity,
    production,
    transport,
)
from lpkit.study.worst_cases import klee_minty


class Recipe(NamedTuple):
    generator: Callable[..., Problem]
    arguments: tuple[int, ...]
    optimum: float
    """As HiGHS finds it; a test confirms each."""


RECIPES = {
    "production-small": Recipe(production, (10, 12, 1), 155915.539173),
    "production-medium": Recipe(production, (25, 24, 2), 1122991.781),
    "production-large": Recipe(production, (40, 48, 3), 3752152.11341),
    "blending-small": Recipe(blending, (20, 6, 4, 4), 50713.5905712),
    "blending-medium": Recipe(blending, (60, 25, 6, 5), 250525.58),
    "blending-large": Recipe(blending, (120, 45, 7, 6), 526637.13),
    "transport-small": Recipe(transport, (12, 60, 7), 703552),
    "transport-medium": Recipe(transport, (40, 400, 8), 3210791),
    "transport-large": Recipe(transport, (120, 1500, 9), 7050995),
    "multicommodity-small": Recipe(multicommodity, (5, 5, 10), 14433),
    "multicommodity-medium": Recipe(multicommodity, (8, 12, 11), 67515),
    "multicommodity-large": Recipe(multicommodity, (11, 22, 12), 181906.666667),
    "assignment-small": Recipe(assignment, (40, 13), 61),
    "assignment-medium": Recipe(assignment, (200, 14), 371),
    "assignment-large": Recipe(assignment, (800, 15), 1387),
    "l1fit-small": Recipe(l1_fit, (100, 5, 16), 103.723725316),
    "l1fit-medium": Recipe(l1_fit, (500, 12, 17), 1478.84798963),
    "l1fit-large": Recipe(l1_fit, (1500, 20, 18), 4296.98472635),
    "kleeminty-8": Recipe(klee_minty, (8,), 390625),
    "kleeminty-12": Recipe(klee_minty, (12,), 244140625),
}


def generate(name: str) -> Problem:
    recipe = RECIPES[name]
    problem = recipe.generator(*recipe.arguments)
    problem.name = name
    return problem
