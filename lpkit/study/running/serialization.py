"""Packs models and strategies for other processes. The user's own code travels by value, since a
worker can import neither a script, a notebook nor a file on another machine."""

import contextlib
import functools
import hashlib
import io
import pickle
import pkgutil
import sys
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle

from lpkit.base.plugins import is_local, is_local_source
from lpkit.numerics.jit.dependencies import Dependencies, module_of
from lpkit.numerics.jit.kernels import Kernel
from lpkit.study.grid import Strategy
from lpkit.study.running.provenance import RuleDependencies

MODULE_HEADINGS = ("__name__", "__package__", "__file__")
REMEMBERING: type[Any] = type(functools.cache(abs))
"""Pickle would send such a function by its name alone."""


class Serialized(NamedTuple):
    key: str
    content: bytes | None
    """None, to a worker that may have it already."""


class Shipment(NamedTuple):
    """A strategy, and the modules that its functions import as they run."""

    strategy: Strategy
    modules: dict[str, ModuleType]
    overloads: list["Call"]
    """These arrive as the calls that teach them to the worker's Numba."""

    @contextlib.contextmanager
    def importable(self) -> Iterator[Strategy]:
        hidden = {name: sys.modules[name] for name in self.modules if name in sys.modules}
        sys.modules.update(self.modules)
        try:
            yield self.strategy
        finally:
            for name in self.modules:
                sys.modules.pop(name, None)
            sys.modules.update(hidden)


class Call:
    """Arrives as the result of the call."""

    def __init__(self, function: Callable[..., Any], *arguments: Any) -> None:
        self.recipe = function, arguments

    def __reduce__(self) -> Any:
        return self.recipe


def pack(value: object, dependencies: Dependencies | None = None) -> Serialized:
    file = io.BytesIO()
    with contextlib.ExitStack() as registrations:
        Packer(file, registrations, dependencies).dump(value)
    return Serialized(hashlib.sha256(file.getvalue()).hexdigest(), file.getvalue())


def pack_strategy(strategy: Strategy) -> Serialized:
    dependencies = RuleDependencies(strategy.options)
    modules = {
        name: module for name, module in dependencies.imported.items() if is_local_source(module)
    }
    overloads = [
        Call(type(overload).register, overload)
        for overload in dependencies.overloads
        if any(is_local(module_of(part)) for part in (overload.target, overload.function))
    ]
    try:
        return pack(Shipment(strategy, modules, overloads), dependencies)
    except (TypeError, ValueError, RuntimeError, pickle.PicklingError):
        # A module holds a lock or the like. A worker that sees the same files can import it.
        return pack(Shipment(strategy, {}, overloads))


class Packer(cloudpickle.Pickler):
    """Of a local module or package, it sends the members that are among the dependencies."""

    def __init__(
        self,
        file: io.BytesIO,
        registrations: contextlib.ExitStack,
        dependencies: Dependencies | None,
    ) -> None:
        super().__init__(file)
        self.registrations = registrations
        self.modules: dict[int, tuple[Call, dict[str, Any]]] = {}
        for module, members in dependencies.namespaces if dependencies else ():
            if is_local_source(module):
                empty = Call(ModuleType, module.__name__)
                headings = {name: getattr(module, name, None) for name in MODULE_HEADINGS}
                self.modules[id(module)] = empty, headings | members
                # Its functions share its globals there, as they do here.
                self.globals_ref[id(vars(module))] = Call(vars, empty)

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, Kernel):
            return reduced_kernel(value)
        if isinstance(value, CodeType):  # cloudpickle drops the file's name, which errors quote
            maker, parts = self.dispatch_table[CodeType](value)
            return maker, tuple(value.co_filename if it == "<dynamic-code>" else it for it in parts)
        if id(value) in self.modules:
            empty, members = self.modules[id(value)]
            return same, (empty,), members
        if type(value) is REMEMBERING and is_local_source(sys.modules.get(value.__module__)):
            return remembering, (value.__wrapped__, value.cache_parameters())
        if isinstance(value, type | FunctionType):
            self.send_by_value(sys.modules.get(value.__module__))
        elif isinstance(value, ModuleType) and not hasattr(value, "__path__"):
            self.send_by_value(value)
        return super().reducer_override(value)

    def send_by_value(self, module: Any) -> None:
        if (
            is_local_source(module)
            and module.__name__ not in cloudpickle.list_registry_pickle_by_value()
        ):
            cloudpickle.register_pickle_by_value(module)
            self.registrations.callback(cloudpickle.unregister_pickle_by_value, module)


def remembering(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def same(value: Any) -> Any:
    return value


def reduced_kernel(kernel: Kernel) -> Any:
    """One of lpkit's by its name; any other as Python, to be compiled where it arrives."""
    if kernel.is_ours and "<locals>" not in kernel.name:
        function = kernel.function
        return pkgutil.resolve_name, (f"{function.__module__}:{function.__qualname__}",)
    with contextlib.suppress(NameError):  # annotations in quotes need the module, which stays here
        _ = kernel._annotations
    state = {name: part for name, part in vars(kernel).items() if name != "_entry"}
    return object.__new__, (Kernel,), state | {"compiled": None, "entry_point": None, "address": 0}
