"""The steps of a solve, and what they need from an algorithm."""

import functools
from abc import ABC, abstractmethod
from typing import Protocol

from lpkit.core.lp_data import Point
from lpkit.core.monitor import Stopped
from lpkit.core.options import Options, without_effect
from lpkit.core.result import Tree
from lpkit.numerics.jit.kernels import expected
from lpkit.presolve.transforms import CheckedPoint, ModelTransforms


def solve_model(transforms: ModelTransforms, algorithm: "Algorithm") -> CheckedPoint:
    """Presolve, scale, solve, undo and verify."""
    expected[:] = algorithm.main_kernels
    try:
        if algorithm.is_presolved and (verdict := transforms.simplify()) is not None:
            return verdict
        if isinstance(algorithm, CompositeAlgorithm):
            return algorithm.solve(transforms)
        assert isinstance(algorithm, BasicAlgorithm)
        if algorithm.is_scaled:
            transforms.scale()
        solver = algorithm.load(transforms)
        point = solver.run()
        point = transforms.undo(point)
        checked = transforms.verify(point)
        return solver.recover(checked)
    except Stopped as stop:  # outside the iterations, which end with a point of their own
        return transforms.stopped(stop)


class Algorithm:
    """Made from the options, which it checks, before any work is done."""

    title: str
    pricing = ratio_test = ""
    """The names of the simplex strategies that were asked for, if any."""
    is_presolved = True
    """If not, it gets the original model."""
    main_kernels: tuple[str, ...] = ()
    """Their names. On a first run, other processes compile them while presolve is compiled."""
    tree: Tree | None = None
    reason = ""
    """Why it runs, if the user left the choice to lpkit."""

    def __init__(self, options: Options) -> None:
        self.options, self.name = options, options.algorithm

    @functools.cached_property
    def idle_options(self) -> list[str]:
        """Those that were given, but that it has no use for."""
        return without_effect(self.options, self.name)

    def announcement(self) -> str:
        return f"The {self.title} algorithm is used."


class LoadedSolver(Protocol):
    def run(self) -> Point:
        """Iterate on the transformed model, until a verdict or a limit."""

    def recover(self, checked: CheckedPoint) -> CheckedPoint:
        """Given the check of that point on the original model, go on until a result holds."""


class BasicAlgorithm(Algorithm, ABC):
    """One that iterates on a single model: a simplex method or the interior point."""

    is_scaled = True

    @abstractmethod
    def load(self, transforms: ModelTransforms) -> LoadedSolver: ...


class CompositeAlgorithm(Algorithm, ABC):
    """One that is made of several solves, such as a race or a tree search."""

    @abstractmethod
    def solve(self, transforms: ModelTransforms) -> CheckedPoint:
        """Solve `transforms.model`, and return the point in the original model."""
