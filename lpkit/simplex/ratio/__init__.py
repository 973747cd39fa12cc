"""Ratio tests. Each serves both simplex methods."""

from lpkit.simplex.ratio.bound_flipping import BoundFlipping
from lpkit.simplex.ratio.harris import Harris
from lpkit.simplex.ratio.textbook import Textbook

__all__ = ["BoundFlipping", "Harris", "Textbook"]
