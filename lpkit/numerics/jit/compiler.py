"""From a kernel to running code: load it from the cache, or have Numba compile it."""

import gc
from typing import Any

from llvmlite import binding

from lpkit.numerics.jit import cache, helpers
from lpkit.numerics.jit.counting import CountingLower
from lpkit.numerics.jit.faults import KernelError, diagnosed
from lpkit.numerics.jit.fingerprint import callees, symbol_of
from lpkit.numerics.jit.internals import (
    FastMathOptions,
    LeanLibrary,
    UsersLibrary,
    check_numba,
    compiler,
    compiler_with,
    cpu_target,
    global_compiler_lock,
)
from lpkit.numerics.jit.kernels import Kernel
from lpkit.numerics.jit.loops import LoopLower
from lpkit.numerics.jit.lowering import numba_signature
from lpkit.numerics.jit.safeguards import CheckedLower

UNUSED_PASSES = {
    "WithLifting",
    "InlineClosureLikes",
    "RewriteSemanticConstants",
    "DeadBranchPrune",
    "RewriteDynamicRaises",
    "MakeFunctionToJitFunction",
    "InlineInlinables",
    "FindLiterallyCalls",
    "LiteralUnroll",
    "LiteralPropagationSubPipelinePass",
    "NopythonRewrites",
    "NoPythonSupportedFeatureValidation",
    "IRLegalization",
}
"""Numba's passes for closures, array expressions, literals and the counting of references, for
which lpkit's own kernels have no use."""


class RememberedTyping:
    """Numba's typing context, which would search all overloads anew at each operator."""

    def __init__(self, context: Any) -> None:
        self.context = context
        self.signatures: dict[Any, Any] = {}

    def __getattr__(self, name: str) -> Any:
        return getattr(self.context, name)

    def resolve_function_type(self, function: Any, arguments: Any, keywords: Any) -> Any:
        key = (function, *arguments)
        if keywords or key not in self.signatures:
            signature = self.context.resolve_function_type(function, arguments, keywords)
            return signature if keywords else self.signatures.setdefault(key, signature)
        return self.signatures[key]


check_numba()
typing_context = RememberedTyping(cpu_target.typing_context)
LeanCompiler, CheckedCompiler = compiler_with(LoopLower, UNUSED_PASSES), compiler_with(CheckedLower)
CountingCompiler = compiler_with(CountingLower, UNUSED_PASSES)


@global_compiler_lock
def build(kernel: Kernel, for_python: bool) -> None:
    """Set the kernel's `compiled` and `address`, and define its symbol for callers. A way in from
    Python is a third of a small kernel's code, so most of lpkit's own go without one."""
    if kernel.entry_point if for_python else kernel.compiled:
        return
    if kernel.inline:
        kernel.compiled = compile_kernel(kernel, False)
        return
    for_python |= not kernel.is_ours
    if not kernel.is_ours:  # it may need Numba's allocator
        cpu_target.target_context.refresh()
    with helpers.sharing(kernel, for_python, compile_for_another):
        for callee in callees(kernel):
            callee.load()
        helpers.wait_for(kernel)
        compiled = cache.load(kernel, for_python) or compile_and_store(kernel, for_python)
    if kernel.compiled is None:
        kernel.address = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)
        binding.add_symbol(symbol_of(kernel), kernel.address)
    kernel.compiled, kernel.entry_point = compiled, compiled.entry_point


def compile_and_store(kernel: Kernel, for_python: bool) -> Any:
    compiled = compile_kernel(kernel, for_python)
    if not compiled.library.has_dynamic_globals:
        cache.save(kernel, compiled, for_python)
    return compiled


@global_compiler_lock
def compile_for_another(name: str, for_python: bool) -> None:
    """In a helper, which runs no kernel: the callees need not exist there."""
    if not name:
        cpu_target.target_context.refresh()
        return
    kernel = helpers.kernel_named(name)
    for callee in callees(kernel):
        binding.add_symbol(symbol_of(callee), 1)
    if not cache.has(kernel, for_python):
        compile_and_store(kernel, for_python)


def compile_kernel(kernel: Kernel, for_python: bool) -> Any:
    kind = LeanLibrary if kernel.is_ours else UsersLibrary
    library = kind(cpu_target.target_context.codegen(), kernel.name)
    library.enable_object_caching()
    library.is_linked_by_name = not kernel.inline
    flags = compiler.Flags()
    flags.nrt = not kernel.is_ours
    flags.boundscheck = kernel.checks_indices or not kernel.is_ours
    flags.release_gil = True
    flags.error_model = "numpy"
    flags.no_cfunc_wrapper = True
    flags.no_cpython_wrapper = flags.no_compile = not for_python
    flags.forceinline = kernel.inline
    if kernel.reassociate:
        flags.fastmath = FastMathOptions({"reassoc", "contract", "nsz"})
    own_pipeline = CountingCompiler if kernel.counts_work else LeanCompiler
    pipeline = own_pipeline if kernel.is_ours else CheckedCompiler
    contexts = (
        typing_context if kernel.is_ours else cpu_target.typing_context,
        cpu_target.target_context,
    )
    was_collecting = gc.isenabled()
    gc.disable()  # the compiler makes so many objects that collecting takes a tenth of its time
    kernel.is_being_built = True
    try:
        signature = numba_signature(kernel)
        source = (kernel.function, signature.args, signature.return_type)
        return compiler.compile_extra(*contexts, *source, flags, {}, library, pipeline)
    except Exception as error:
        if kernel.is_ours or isinstance(error, KernelError):
            raise
        raise diagnosed(error, kernel.function) from error
    finally:
        kernel.is_being_built = False
        if was_collecting:
            gc.enable()
