"""What the pipeline asks of an algorithm."""

from abc import ABC, abstractmethod

from lpkit.options import Options
from lpkit.solution import Tree
from lpkit.stages import Stages, Verified


class Algorithm(ABC):
    """Made from the options, which it checks, before any work is done."""

    title: str
    pricing = ratio_test = ""
    """The names of the simplex strategies that were asked for, if any."""
    prepares_itself = False
    """Whether `run` is to get the original model, and not the presolved one."""
    tree: Tree | None = None

    def __init__(self, options: Options) -> None:
        self.options, self.name = options, options.algorithm

    def announcement(self) -> str:
        return f"The {self.title} algorithm is used."

    @abstractmethod
    def run(self, stages: Stages) -> Verified:
        """Solve `stages.model`, and return the point in the original model."""
