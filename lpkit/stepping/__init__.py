"""The simplex method one pivot at a time, on the engine that `lpkit.solve` runs."""

from lpkit.stepping.legality import IllegalPivot
from lpkit.stepping.stepper import Stepper
from lpkit.stepping.view import View

__all__ = ["IllegalPivot", "Stepper", "View"]
