"""The simplex method as a Gymnasium environment, in which to learn a pricing rule."""

from lpkit.interfaces import require

require("Gymnasium")

from lpkit.interfaces.gymnasium.environment import PivotEnv  # noqa: E402
from lpkit.interfaces.gymnasium.features import FEATURES, PROGRESS  # noqa: E402
from lpkit.interfaces.gymnasium.linear_rule import LinearRule  # noqa: E402

__all__ = ["FEATURES", "PROGRESS", "LinearRule", "PivotEnv"]
