"""Collections of models, and strategies compared on them.

May import: base, numerics, core, typeset, io, methods, plots, solver.
"""

from lpkit.study.comparison import compare
from lpkit.study.results import Study
from lpkit.study.sweeps import Sweep, sweep

__all__ = ["Study", "Sweep", "compare", "sweep"]
