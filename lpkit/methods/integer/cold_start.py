"""A large linear program without a basis to start from. The search's own simplex has no presolve,
and the interior point or sifting may be far faster still, so the automatic choice finds one."""

from dataclasses import replace

from lpkit.core.log import Units
from lpkit.core.lp_data import LpData
from lpkit.methods.algorithm import solve_model
from lpkit.methods.automatic import AutomaticAlgorithm
from lpkit.numerics.jit import Bytes
from lpkit.presolve.transforms import ModelTransforms

MANY_ENTRIES = 10_000


def final_basis(model: LpData, outer: ModelTransforms) -> tuple[Bytes | None, str]:
    """The basis and the algorithm that found it. A small model gets neither."""
    if model.matrix.start[-1] < MANY_ENTRIES:
        return None, ""
    options = replace(outer.options, nthreads=1, basis=None, dualize="automatic")
    algorithm, monitor = AutomaticAlgorithm(options), outer.monitor
    with monitor.without_output():
        point = solve_model(ModelTransforms(model, Units(str), options, monitor), algorithm).point
    monitor.iterations += monitor.first_iterations or 0
    monitor.first_iterations = None
    monitor.stop_if_due()
    return point.basis_status if point.has_basis else None, algorithm.name
