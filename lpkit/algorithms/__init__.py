"""What `algorithm=` chooses: each takes a presolved model to a point that is verified."""

from importlib import import_module

from lpkit.algorithms.base import Algorithm
from lpkit.options import Options
from lpkit.problem import Problem

# By module and class, so that a solve imports only the one that it runs.
ALGORITHMS = {
    "dual": ("algorithms.simplex", "SimplexAlgorithm"),
    "primal": ("algorithms.simplex", "SimplexAlgorithm"),
    "interiorpoint": ("algorithms.interior", "InteriorAlgorithm"),
    "network": ("algorithms.network", "NetworkAlgorithm"),
    "concurrent": ("algorithms.concurrent", "ConcurrentAlgorithm"),
    "decomp": ("decomposition.algorithm", "DecompositionAlgorithm"),
    "iis": ("analysis.iis", "ConflictSearch"),
}


def algorithm_from(options: Options) -> Algorithm:
    module, name = ALGORITHMS["iis" if options.iis else options.algorithm]
    return getattr(import_module(f"lpkit.{module}"), name)(options)


def integer_algorithm(options: Options, problem: Problem) -> Algorithm:
    return import_module("lpkit.algorithms.integer").BranchAndCut(options, problem)
