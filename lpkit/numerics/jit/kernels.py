"""The `kernel` decorator: one function, one signature, compiled once and linked by name.

Numba copies a callee into each of its callers and optimises it again there. Kernels call each
other through the linker instead, so the time to compile grows with the amount of code and not
with the depth of the calls, and an edited kernel can never live on inside a cached caller.
"""

import functools
import inspect
import operator
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import MethodType
from typing import Any, ClassVar, TypeVar, cast, overload

import numpy as np

from lpkit.base.clock import cpu_time
from lpkit.base.plugins import is_lpkits_own
from lpkit.numerics.jit.arrays import DTYPES, FloatMatrix, not_whole, require_array
from lpkit.numerics.jit.faults import definition_of, kernel_error, located

Function = TypeVar("Function", bound=Callable[..., Any])


class CompileClock(threading.local):
    """The time that this thread has spent compiling, loading and setting up the safeguards of a
    user's rule. No solve is charged for it."""

    real = 0.0
    cpu = 0.0
    depth = 0

    @contextmanager
    def running(self) -> Iterator[None]:
        real, cpu = time.perf_counter(), cpu_time()
        self.depth += 1
        try:
            yield
        finally:
            self.depth -= 1
            if self.depth == 0:
                self.real += time.perf_counter() - real
                self.cpu += cpu_time() - cpu


compile_clock = CompileClock()
expected: list[str] = []
"""The names of kernels that Python will soon call. If they are missing, helpers compile them."""
counted_modules: set[str] = set()
"""Those that define a record whose `_loops_are_counted`."""
pending = threading.local()
"""The `error` of a Python method that compiled code has called: see callbacks.py. Also the `place`
at which a user's kernel has failed, and the `watch` over its loops: see safeguards.py."""

ARRAY_TEST = (
    "type({0}) is ndarray and {0}.dtype is {0}_kind"
    " and ({0}.strides == ({1},) or {0}.shape == (0,))"
)
RECORD_TEST = "isinstance({0}, {0}_kind) and ({0}._linked or {0}.link()._linked)"
ENTRY = """
def entry({arguments}):
    if not ({tests}):
        kernel.prepare_for({arguments})
    try:
        return kernel.entry_point({passed})
    except StopIteration:
        error = vars(pending).pop("error")
    except Exception as raised:
        error = located(raised, vars(pending).get("place"))
    vars(pending).pop("place", None)
    raise error
"""


class Kernel:
    """A function that is compiled, or loaded from the disk cache, when it is first needed."""

    build: ClassVar[Callable[["Kernel", bool], None]]  # the compiler, which the package supplies

    is_being_built = checks_indices = is_counted = False

    def __init__(self, function: Callable[..., Any], inline: bool, reassociate: bool) -> None:
        functools.update_wrapper(self, function)
        self.function = function
        self.inline = inline
        self.reassociate = reassociate
        self.name = f"{function.__module__}.{function.__qualname__}"
        self.is_ours = is_lpkits_own(function)
        self.owner: Any = None
        self.compiled: Any = None
        self.entry_point: Any = None  # the way in from Python
        self.address = 0

    def __set_name__(self, owner: type, name: str) -> None:
        self.owner = owner

    def __get__(self, instance: object, owner: type) -> Any:
        return self if instance is None else MethodType(self, instance)

    @functools.cached_property
    def parameters(self) -> dict[str, Any]:
        """Each parameter's annotation, in order. A method's `self` is the class that defines it."""
        code = self.function.__code__
        names = code.co_varnames[: code.co_argcount]
        annotations = self._annotations | ({names[0]: self.owner} if self.owner else {})
        missing = [name for name in (*names, "return") if name not in annotations]
        if missing:
            cause = f"the kernel needs a type annotation for {', '.join(missing)}"
            raise kernel_error(definition_of(self.function), cause)
        return {name: annotations[name] for name in names}

    @property
    def counts_work(self) -> bool:
        """Whether its loops are counted (see counting.py). Most of lpkit's count for themselves."""
        return not self.is_ours or self.is_counted or self.function.__module__ in counted_modules

    @property
    def result(self) -> Any:
        return self._annotations.get("return")

    @functools.cached_property
    def _annotations(self) -> dict[str, Any]:
        """An override need not repeat those of the method that it overrides."""
        own = inspect.get_annotations(self.function, eval_str=True)
        slot = self.owner._methods.get(self.function.__name__) if self.owner else None
        if slot is None or slot.annotation is self:
            return own
        names, declared = self.function.__code__.co_varnames, slot.annotation
        return (
            dict(zip(names, declared.parameters.values(), strict=False))
            | {"return": declared.result}
            | own
        )

    def load(self, for_python: bool = False) -> "Kernel":
        """Make the machine code of this kernel, and of all that it calls, ready to run."""
        if (self.entry_point if for_python else self.compiled) is None:
            with compile_clock.running():
                Kernel.build(self, for_python)
        return self

    __call__ = property(operator.attrgetter("_entry"))

    @functools.cached_property
    def _entry(self) -> Callable[..., Any]:
        """Compiled code trusts its arguments, so each call checks them. A small re-solve makes
        twenty calls, which is why the checks are written out for each kernel, without a loop."""
        if self.inline:
            return self.function
        scope = {"ndarray": np.ndarray, "pending": pending, "located": located, "kernel": self}
        names, tests = [f"a{k}" for k in range(len(self.parameters))], ["kernel.entry_point"]
        for name, kind in zip(names, self.parameters.values(), strict=True):
            scope[f"{name}_kind"] = DTYPES.get(kind, kind)
            if kind in DTYPES:
                tests.append(ARRAY_TEST.format(name, DTYPES[kind].itemsize))
            elif hasattr(kind, "link"):
                tests.append(RECORD_TEST.format(name))
            elif kind == FloatMatrix or (kind is int and not self.is_ours):
                tests.append(f"type({name}) is int" if kind is int else "False")
        kinds = self.parameters.values()
        passed = (it + "._address" * hasattr(k, "link") for it, k in zip(names, kinds, strict=True))
        source = ENTRY.format(
            arguments=", ".join(names), tests=" and ".join(tests), passed=", ".join(passed)
        )
        exec(compile(source, f"<{__file__}>", "exec"), scope)
        entry = cast(Callable[..., Any], scope["entry"])
        entry.__qualname__ = self.name
        return entry

    def prepare_for(self, *arguments: Any) -> None:
        """Name the argument that is wrong, or else link the records and load the code."""
        for (name, kind), argument in zip(self.parameters.items(), arguments, strict=True):
            if kind in DTYPES:
                require_array(argument, DTYPES[kind], f"{name} of {self.name}")
            elif kind == FloatMatrix:
                require_array(argument, np.dtype(float), f"{name} of {self.name}", 2)
            elif kind is int and isinstance(argument, float) and not argument.is_integer():
                raise not_whole(f"the argument {name}")
            elif hasattr(kind, "link"):
                if not isinstance(argument, kind):
                    raise TypeError(f"{name} of {self.name} must be a {kind.__name__}")
                argument.link()
        self.load(for_python=True)


def counted_for_rules(function: Function) -> Function:
    """For a kernel of lpkit's that rules may call, and that keeps no count of its own."""
    cast(Kernel, function).is_counted = True
    return function


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(
    *, inline: bool = False, reassociate: bool = False
) -> Callable[[Function], Function]: ...
def kernel(
    function: Function | None = None, /, *, inline: bool = False, reassociate: bool = False
) -> Any:
    """Compile a function, or a method of a `Record`, for the signature in its annotations.

    Arguments are passed by position: `int`, `float`, `bool`, a record or one of the array types.
    The result is `None`, a number or a tuple of numbers. A kernel runs without the GIL, checks no
    bounds, takes no negative index and allocates nothing: work arrays live in records. Kernels
    outside lpkit's solver do check their indices, have the safeguards of safeguards.py, and may use
    NumPy functions that allocate.
    Globals are constants, fixed when the kernel is first needed. Recursion is refused.

    `inline` copies a small helper into its callers; called from Python it runs as plain Python.
    `reassociate` lets sums be reordered, so that they vectorise. Their last digits, and with them
    the pivots, then depend on the processor. None of lpkit's own kernels uses it.
    """

    def decorate(function: Function) -> Function:
        return cast(Function, Kernel(function, inline, reassociate))

    return decorate if function is None else decorate(function)
