"""What every algorithm offers, and the stages that a model goes through before it runs."""

import functools
from abc import ABC, abstractmethod

from lpkit.core.lp_data import starting_point
from lpkit.core.monitor import Stopped
from lpkit.core.options import Options, without_effect
from lpkit.core.result import Tree
from lpkit.numerics.jit.kernels import expected
from lpkit.presolve.transforms import CheckedPoint, ModelTransforms


class Algorithm(ABC):
    """Made from the options, which it checks, before any work is done."""

    title: str
    pricing = ratio_test = ""
    """The names of the simplex strategies that were asked for, if any."""
    prepares_itself = False
    """Whether `run` is to get the original model, and not the presolved one."""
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

    @abstractmethod
    def run(self, transforms: ModelTransforms) -> CheckedPoint:
        """Solve `transforms.model`, and return the point in the original model."""


def solve_model(transforms: ModelTransforms, algorithm: Algorithm) -> CheckedPoint:
    expected[:] = algorithm.main_kernels
    try:
        return prepare_and_run(transforms, algorithm)
    except Stopped as stop:  # before the algorithm had a point of its own
        transforms.monitor.charge("presolve")
        return transforms.afresh().verified(starting_point(transforms.original, stop.status))


def prepare_and_run(transforms: ModelTransforms, algorithm: Algorithm) -> CheckedPoint:
    if algorithm.tree is None and (crossed := transforms.settle_crossed_bounds()) is not None:
        return crossed
    if algorithm.prepares_itself:
        return algorithm.run(transforms)
    if not transforms.options.textbook:
        transforms.set_distant_bounds_aside()
    if transforms.start is not None:
        transforms.monitor.say("A warm start works on the model as it is, without presolve.")
        return algorithm.run(transforms)
    if (conflict := transforms.presolve()) is not None:
        result = transforms.verified(conflict)
        if result.is_proved:
            return result
        transforms.monitor.note("Its proof fails on the original model, which is solved as it is.")
        transforms = transforms.afresh()
    transforms.dualize()
    return algorithm.run(transforms)
