"""Strategies named as `my_rules.py:MyRule`."""

import functools
import hashlib
import sys
from pathlib import Path
from types import ModuleType
from typing import Any

from lpkit.errors import StrategyError


def class_from_file(reference: str) -> Any:
    file, _, name = reference.rpartition(":")
    path = Path(file).expanduser()
    try:
        source = path.read_bytes()
    except OSError as error:
        raise StrategyError(f"{file}: {error.strerror}") from None
    module = module_from(path.resolve(), source)
    if not hasattr(module, name):
        classes = [
            key
            for key, value in vars(module).items()
            if getattr(value, "__module__", "") == module.__name__
        ]
        raise StrategyError(f"{file} has no {name}; it defines {', '.join(classes) or 'nothing'}")
    return getattr(module, name)


@functools.cache
def module_from(path: Path, source: bytes) -> ModuleType:
    """Run the file once for each text that it has had, under a name that hides no other module."""
    name = f"{path.stem.replace('.', '_')}_{hashlib.sha256(source).hexdigest()[:8]}"
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    if str(path.parent) not in sys.path:  # for the modules beside it; last, so that they hide none
        sys.path.append(str(path.parent))
    try:
        exec(compile(source, path, "exec"), vars(module))
    except Exception as error:
        del sys.modules[name]
        raise StrategyError(f"{path} could not be run: {type(error).__name__}: {error}") from error
    return module


def instance_of(strategy: type) -> Any:
    try:
        return strategy()
    except TypeError as error:
        raise StrategyError(
            f"{strategy.__name__} cannot be made without arguments: {error}"
        ) from None
