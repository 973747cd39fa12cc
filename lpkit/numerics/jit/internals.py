"""All that lpkit takes from Numba beyond its public interface. No other module imports any of it.

When a new Numba lacks one of these names, the import or the call fails by itself. `check_numba`
covers the changes that would go unnoticed: a layout in memory, or a method that lpkit overrides.
"""

import ctypes
import functools
import re
import struct
from collections.abc import Callable, Collection
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numba
from llvmlite import binding
from llvmlite import ir as llvm
from numba import _helperlib, extending, types
from numba.core import callconv, cgutils, compiler, errors, imputils, ir
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_lock import global_compiler_lock
from numba.core.compiler_machinery import register_pass
from numba.core.cpu_options import FastMathOptions
from numba.core.dispatcher import Dispatcher
from numba.core.lowering import Lower
from numba.core.registry import cpu_target
from numba.core.typeconv import Conversion
from numba.core.typed_passes import NativeLowering
from numba.core.typing import templates
from numba.np.ufunc.dufunc import DUFunc
from numba.np.ufunc.gufunc import GUFunc

SUCCESSES = (callconv.RETCODE_OK, callconv.RETCODE_NONE)
OK, UNWIND = callconv.RETCODE_OK.constant, callconv.RETCODE_STOPIT.constant
"""The statuses with which a compiled function returns, and passes a StopIteration up."""

ARRAY_MEMBERS = ("meminfo", "parent", "nitems", "itemsize", "data", "shape", "strides")
"""An array is passed as these words. The last two have one for each axis."""

RANDOM_STATE = struct.Struct("i624Iidi")
"""The position, the words, whether a normal number is in store, that number, and "is seeded"."""

OVERRIDDEN = {
    JITCodeLibrary: "_optimize_functions _optimize_final_module _get_module_for_linking",
    Lower: "pre_lower lower_block lower_inst lower_expr",
    NativeLowering: "lowering_class",
    compiler.Flags: (
        "nrt boundscheck release_gil error_model no_cfunc_wrapper no_cpython_wrapper no_compile "
        "forceinline fastmath"
    ),
}
"""The members that lpkit overrides or sets. Python would not object if one were gone."""


# The checks


@functools.cache
def check_numba() -> None:
    """Once in a process, before any compiled code runs."""
    has_held = {
        f"{cls.__name__}.{name}": hasattr(cls, name)
        for cls, names in OVERRIDDEN.items()
        for name in names.split()
    }
    has_held["calling convention"] = calls_as_assumed()
    has_held["random state"] = keeps_random_state_as_assumed()
    if changed := [name for name, holds in has_held.items() if not holds]:
        raise ImportError(
            f"lpkit cannot run on Numba {numba.__version__}, which has changed its "
            f"{', '.join(changed)}; install a version that lpkit's requirements allow"
        )


def calls_as_assumed() -> bool:
    """A function returns a status, and takes the places for its result and for an exception, and
    then its arguments word by word."""
    context, matrix = cpu_target.target_context, types.float64[:, ::1]
    model = context.data_model_manager[matrix]
    prototype = context.call_conv.get_function_type(types.float64, (matrix, types.float64))
    letters = {llvm.IntType(32): "s", llvm.IntType(64): "i", llvm.DoubleType(): "d"}
    kinds = (prototype.return_type, *prototype.args)
    spelling = ["p" if kind.is_pointer else letters.get(kind, "?") for kind in kinds]
    return model._fields == ARRAY_MEMBERS and "".join(spelling) == "s" + "pp" + "ppiipiiii" + "d"


def keeps_random_state_as_assumed() -> bool:
    """Numba writes a known state into spare memory, where it must fill just the assumed places."""
    words, blank = list(range(1, 625)), b"\xff" * RANDOM_STATE.size
    memory = ctypes.create_string_buffer(2 * blank, 2 * len(blank))
    _helperlib.rnd_set_state(ctypes.addressof(memory), (7, words))
    return RANDOM_STATE.unpack_from(memory) == (7, *words, 0, 0.0, 1) and memory.raw.endswith(blank)


# Compiling and storing


def compiler_with(lower: Any, left_out: Collection[str] = ()) -> Any:
    """Numba's compiler, with this class to write the LLVM code, and without the named passes."""

    @register_pass(mutates_CFG=True, analysis_only=False)
    class Lowering(NativeLowering):
        _name, lowering_class = f"lpkit_{lower.__name__}", lower

    class Compiler(compiler.CompilerBase):
        def define_pipelines(self) -> list[Any]:
            pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
            pipeline.passes = [it for it in pipeline.passes if it[0].__name__ not in left_out]
            place = [step for step, _ in pipeline.passes].index(NativeLowering)
            pipeline.passes[place] = (Lowering, "lowering")
            pipeline.finalize()
            return [pipeline]

    return Compiler


def raise_or_catch(context: Any, builder: Any, code: Any, exception: Any) -> None:
    """Write the code that passes a callee's exception on, unless a `try` surrounds the call."""
    status = context.call_conv._get_return_status(builder, code, builder.load(exception))
    context.call_conv.return_status_propagate(builder, status)


class LeanLibrary(JITCodeLibrary):
    """Numba also optimises each function by itself, to save memory and reference counts. These
    kernels are small and count no references, so the passes over the whole module are enough."""

    is_linked_by_name = False

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        """In one round instead of Numba's two, and with vectors for unrolled code as well."""
        passes, builder = self._codegen._module_pass_manager(slp_vectorize=True)
        passes.run(self._final_module, builder)

    def _get_module_for_linking(self) -> Any:
        """Only an inline kernel is copied into others. Of any other the names are enough, and
        stored code then loads in two thirds of the time."""
        if not self.is_linked_by_name:
            return super()._get_module_for_linking()
        module = self._final_module
        names = [it.name for it in module.functions if not it.is_declaration]
        lines = [f'define void @"{name}"() {{ ret void }}' for name in names]
        lines += [
            f'@"{it.name}" = global i8 0' for it in module.global_variables if "Env" in it.name
        ]
        return binding.parse_assembly("\n".join(lines))


class UsersLibrary(JITCodeLibrary):
    """Keeps its copies of Numba's functions to itself. Numba tells namesakes apart by a counter,
    which starts anew in each process, so stored code could be linked to another kernel's helper."""

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage == binding.Linkage.linkonce_odr:
                function.linkage = binding.Linkage.internal
                # LLVM may now change its arguments, and the linker would still offer it by name.
                function.name += ".copy"
        super()._optimize_final_module()


def parts_of_compiled(compiled: Any) -> Any:
    """What must be stored of it."""
    return compiled._replace(type_annotation="")._reduce()


def compiled_from(parts: Any, for_python: bool) -> Any:
    context = cpu_target.target_context
    if for_python:
        return compiler.CompileResult._rebuild(context, *parts)
    library = context.codegen().unserialize_library(parts[0])
    return SimpleNamespace(library=library, fndesc=parts[1], entry_point=None)


def exchange_random_states(states: list[bytes]) -> list[bytes]:
    """Set this thread's `np.random` and `random` in compiled code, and return what they were."""
    check_numba()
    addresses = (_helperlib.rnd_get_np_state_ptr(), _helperlib.rnd_get_py_state_ptr())
    before = [ctypes.string_at(address, RANDOM_STATE.size) for address in addresses]
    for address, state in zip(addresses, states, strict=True):
        ctypes.memmove(address, state, RANDOM_STATE.size)
    return before


# What users have made with Numba's own decorators


def parts_of_jitted(value: Any) -> tuple[str, list[Any]] | None:
    """A label and the values that it is made of, less whatever it has compiled on demand so far."""
    if isinstance(value, types.Type):
        return re.sub(r"#[0-9a-f]+", "", f"{value} {getattr(value, 'sig', '')}"), []
    if not hasattr(value, "__wrapped__"):
        return None
    if isinstance(value, Dispatcher):
        is_fixed = not value._can_compile
    else:
        is_fixed = isinstance(value, DUFunc | GUFunc) and value._frozen
    signatures = getattr(value, "nopython_signatures", None) or getattr(value, "types", None)
    options = [getattr(value, name, None) for name in ("targetoptions", "locals")]
    return str(signatures) if is_fixed else "", [value.__wrapped__, *options]


@dataclass(eq=False)
class Overload:
    """One use of `overload`, `overload_method` or `overload_attribute`."""

    decorator: str
    target: Any
    attribute: str | None
    options: dict[str, Any]
    function: Callable[..., Any]

    def register(self) -> None:
        """In another process."""
        target = (self.target, self.attribute) if self.attribute else (self.target,)
        getattr(extending, self.decorator)(*target, **self.options)(self.function)


def registered_overloads() -> list[Overload]:
    registry = templates.builtin_registry
    return list(filter(None, map(overload_in, (*registry.functions, *registry.attributes))))


@functools.cache
def overload_in(template: Any) -> Overload | None:
    is_function = issubclass(template, templates._OverloadFunctionTemplate)
    if not (is_function or issubclass(template, templates._OverloadAttributeTemplate)):
        return None
    options = {"inline": template._inline.value, "prefer_literal": template.prefer_literal}
    if is_function:
        options |= {"jit_options": template._jit_options, "strict": template._strict}
        return Overload("overload", template.key, None, options, template._overload_func)
    is_method = issubclass(template, templates._OverloadMethodTemplate)
    decorator = "overload_method" if is_method else "overload_attribute"
    return Overload(decorator, template.key, template._attr, options, template._overload_func)
