"""The basic algorithms by name, for a solve and for the composite algorithms."""

from lpkit.core.options import Options
from lpkit.methods.algorithm import BasicAlgorithm
from lpkit.methods.simplex.algorithm import SimplexAlgorithm


def basic_algorithm(options: Options) -> BasicAlgorithm:
    """A solve imports only the algorithm that it runs."""
    if options.algorithm == "interiorpoint":
        from lpkit.methods.interior.algorithm import InteriorAlgorithm

        return InteriorAlgorithm(options)
    if options.algorithm == "network":
        from lpkit.methods.network.algorithm import NetworkAlgorithm

        return NetworkAlgorithm(options)
    return SimplexAlgorithm(options)
