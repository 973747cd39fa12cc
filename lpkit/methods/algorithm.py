"""What every algorithm offers, and the stages that a model goes through before it runs."""

import functools
from abc import ABC, abstractmethod

from lpkit.core.lp_data import starting_point
from lpkit.core.monitor import Stopped
from lpkit.core.options import Options, without_effect
from lpkit.core.result import Tree
from lpkit.numerics.jit.kernels import expected
from lpkit.presolve.stages import Stages, Verified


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
    def run(self, stages: Stages) -> Verified:
        """Solve `stages.model`, and return the point in the original model."""


def solve_model(stages: Stages, algorithm: Algorithm) -> Verified:
    expected[:] = algorithm.main_kernels
    try:
        return prepare_and_run(stages, algorithm)
    except Stopped as stop:  # before the algorithm had a point of its own
        stages.monitor.charge("presolve")
        return stages.afresh().verified(starting_point(stages.original, stop.status))


def prepare_and_run(stages: Stages, algorithm: Algorithm) -> Verified:
    if algorithm.tree is None and (crossed := stages.settle_crossed_bounds()) is not None:
        return crossed
    if algorithm.prepares_itself:
        return algorithm.run(stages)
    if not stages.options.textbook:
        stages.set_distant_bounds_aside()
    if stages.start is not None:
        stages.monitor.say("A warm start works on the model as it is, without presolve.")
        return algorithm.run(stages)
    if (conflict := stages.presolve()) is not None:
        result = stages.verified(conflict)
        if result.is_proved:
            return result
        stages.monitor.note("Its proof fails on the original model, which is solved as it is.")
        stages = stages.afresh()
    stages.dualize()
    return algorithm.run(stages)
