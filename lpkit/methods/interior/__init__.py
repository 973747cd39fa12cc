"""The interior point method, its linear algebra and the crossover."""

from lpkit.methods.interior import kkt

__all__ = ["kkt"]
