"""Collections of models, and strategies compared on them.

May import: base, numerics, core, typeset, io, methods, plots, solver.
"""

from lpkit.study.comparison import compare
from lpkit.study.results import Study

__all__ = ["Study", "compare"]
