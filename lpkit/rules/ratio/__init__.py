"""Ratio tests. Each serves both simplex methods."""

from lpkit.rules.ratio.bound_flipping import BoundFlipping
from lpkit.rules.ratio.harris import Harris
from lpkit.rules.ratio.textbook import Textbook

__all__ = ["BoundFlipping", "Harris", "Textbook"]
