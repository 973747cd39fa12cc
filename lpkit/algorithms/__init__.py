"""What `algorithm=` chooses: each takes a presolved model to a point that is verified."""

from importlib import import_module

from lpkit.algorithms.base import Algorithm
from lpkit.options import Options

# By module and class, so that a solve imports only the one that it runs.
ALGORITHMS = {
    "dual": ("simplex", "SimplexAlgorithm"),
    "primal": ("simplex", "SimplexAlgorithm"),
    "interiorpoint": ("interior", "InteriorAlgorithm"),
}


def algorithm_from(options: Options) -> Algorithm:
    module, name = ALGORITHMS[options.algorithm]
    return getattr(import_module(f"{__name__}.{module}"), name)(options)
