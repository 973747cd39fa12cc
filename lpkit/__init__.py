"""A toolkit for linear programming in which every part can be read and exchanged."""

import importlib
from typing import TYPE_CHECKING, Any

from lpkit.errors import DataError, DataWarning, OptionError
from lpkit.problem import Problem

__version__ = "0.1.0"

__all__ = ["DataError", "DataWarning", "OptionError", "Problem"]
