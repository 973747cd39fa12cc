"""What pricing rules and ratio tests have in common."""

import inspect
from typing import ClassVar

from lpkit.jit import Record

NONE = -1
"""What a strategy chooses when there is no candidate."""


class Strategy(Record):
    """An exchangeable part of an algorithm. Each solve works on a copy of it."""

    name: ClassVar[str]

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls.name = vars(cls).get("name", cls.__name__)

    def __repr__(self) -> str:
        parameters = inspect.signature(type(self).__init__).parameters
        shown = [f"{name}={getattr(self, name)!r}" for name in parameters if hasattr(self, name)]
        return f"{type(self).__name__}({', '.join(shown)})"
