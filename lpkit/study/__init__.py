"""Collections of models, and strategies compared on them."""

from lpkit.study.comparison import compare
from lpkit.study.results import Study

__all__ = ["Study", "compare"]
