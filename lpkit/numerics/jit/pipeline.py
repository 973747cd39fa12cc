"""Numba's compiler, without the steps that lpkit's own kernels have no use for."""

from typing import Any

from llvmlite import binding
from numba.core import compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target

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
"""They serve closures, array expressions, literals and the counting of references."""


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


typing_context = RememberedTyping(cpu_target.typing_context)


class LeanCompiler(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [it for it in pipeline.passes if it[0].__name__ not in UNUSED_PASSES]
        pipeline.finalize()
        return [pipeline]


class LeanLibrary(JITCodeLibrary):
    """Numba also optimises each function by itself, to save memory and reference counts. These
    kernels are small and count no references, so the passes over the whole module are enough."""

    is_linked_by_name = False

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _get_module_for_linking(self) -> Any:
        """Only an inline kernel is copied into others. Of any other, the names are enough."""
        if not self.is_linked_by_name:
            return super()._get_module_for_linking()
        module = self._final_module
        names = [it.name for it in module.functions if not it.is_declaration]
        lines = [f'define void @"{name}"() {{ ret void }}' for name in names]
        lines += [
            f'@"{it.name}" = global i8 0' for it in module.global_variables if "Env" in it.name
        ]
        return binding.parse_assembly("\n".join(lines))
