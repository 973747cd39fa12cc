"""All that a strategy of your own needs. See docs/own-strategies.md."""

from lpkit.jit import Flags, Floats, Ints, kernel
from lpkit.linalg import NONE
from lpkit.linalg.lu import btran, ftran
from lpkit.linalg.vector import SparseVector, add_to, clear
from lpkit.model import AT_LOWER, AT_UPPER, BASIC, FIXED, FREE
from lpkit.simplex.degeneracy import random_fraction
from lpkit.simplex.pricing.base import DualRule, PrimalRule
from lpkit.simplex.ratio.base import Breakpoints, RatioTest
from lpkit.simplex.state import Simplex
from lpkit.simplex.steps import solve_column, solve_inverse_row

__all__ = [
    "AT_LOWER",
    "AT_UPPER",
    "BASIC",
    "FIXED",
    "FREE",
    "NONE",
    "Breakpoints",
    "DualRule",
    "Flags",
    "Floats",
    "Ints",
    "PrimalRule",
    "RatioTest",
    "Simplex",
    "SparseVector",
    "add_to",
    "btran",
    "clear",
    "ftran",
    "kernel",
    "random_fraction",
    "solve_column",
    "solve_inverse_row",
]
