"""Packs models and strategies for other processes. The user's own code travels by value, since a
worker can import neither a script, a notebook nor a file on another machine."""

import contextlib
import hashlib
import io
import pkgutil
import site
import sys
import sysconfig
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle

from lpkit.jit.kernels import Kernel

INSTALLED = (sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages())


class Parcel(NamedTuple):
    key: str
    content: bytes | None
    """None, to a worker that may have it already."""


def pack(value: object) -> Parcel:
    file = io.BytesIO()
    with contextlib.ExitStack() as registrations:
        Packer(file, registrations).dump(value)
    return Parcel(hashlib.sha256(file.getvalue()).hexdigest(), file.getvalue())


def is_users_own(module: ModuleType | None) -> bool:
    file = getattr(module, "__file__", None) or ""
    if module is None or module.__name__.partition(".")[0] == "lpkit":
        return False
    return file.endswith(".py") and not file.startswith(INSTALLED)


class Packer(cloudpickle.Pickler):
    def __init__(self, file: io.BytesIO, registrations: contextlib.ExitStack) -> None:
        super().__init__(file)
        self.registrations = registrations

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, Kernel):
            return reduced_kernel(value)
        if isinstance(value, type | FunctionType):
            self.send_by_value(sys.modules.get(value.__module__))
        elif isinstance(value, ModuleType) and not hasattr(value, "__path__"):
            self.send_by_value(value)
        return super().reducer_override(value)

    def send_by_value(self, module: Any) -> None:
        if (
            is_users_own(module)
            and module.__name__ not in cloudpickle.list_registry_pickle_by_value()
        ):
            cloudpickle.register_pickle_by_value(module)
            self.registrations.callback(cloudpickle.unregister_pickle_by_value, module)


def reduced_kernel(kernel: Kernel) -> Any:
    """One of lpkit's by its name; any other as Python, to be compiled where it arrives."""
    if kernel.name.startswith("lpkit.") and "<locals>" not in kernel.name:
        function = kernel.function
        return pkgutil.resolve_name, (f"{function.__module__}:{function.__qualname__}",)
    with contextlib.suppress(NameError):  # annotations in quotes need the module, which stays here
        _ = kernel._annotations
    return object.__new__, (Kernel,), vars(kernel) | {"compiled": None, "address": 0}
