"""Numba's compiler, without the steps that lpkit's own kernels have no use for."""

from typing import Any

from llvmlite import binding
from numba.core import cgutils, compiler, lowering, types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_machinery import register_pass
from numba.core.registry import cpu_target
from numba.core.typed_passes import NativeLowering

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


class LeanLower(lowering.Lower):
    """A loop over a range becomes a counter and a comparison. Numba's own also copes with a step of
    zero and with overflow, and is a third of a typical kernel's code."""

    def lower_expr(self, kind: Any, expression: Any) -> Any:
        builder, context = self.builder, self.context
        if expression.op == "call" and isinstance(kind, types.RangeType):
            given = [
                context.cast(builder, self.loadvar(it.name), self.typeof(it.name), kind.dtype)
                for it in expression.args
            ]
            zero, one = (context.get_constant(kind.dtype, number) for number in (0, 1))
            parts = [zero, *given, one] if len(given) == 1 else [*given, one][:3]
            return cgutils.make_anonymous_struct(builder, parts)
        if expression.op == "getiter" and self.is_a(expression.value, types.RangeType):
            start, stop, step = cgutils.unpack_tuple(
                builder, self.loadvar(expression.value.name), 3
            )
            counter = cgutils.alloca_once_value(builder, start)
            return cgutils.make_anonymous_struct(builder, [counter, stop, step, counter])
        if expression.op == "iternext" and self.is_a(expression.value, types.RangeIteratorType):
            counter, stop, step = cgutils.unpack_tuple(
                builder, self.loadvar(expression.value.name), 3
            )
            now, rises = builder.load(counter), builder.icmp_signed(">", step, step.type(0))
            is_inside = builder.select(rises, *(builder.icmp_signed(it, now, stop) for it in "<>"))
            builder.store(builder.add(now, step, flags=["nsw"]), counter)
            return cgutils.make_anonymous_struct(builder, [now, is_inside])
        return super().lower_expr(kind, expression)

    def is_a(self, variable: Any, kind: type) -> bool:
        return isinstance(self.typeof(variable.name), kind)


@register_pass(mutates_CFG=True, analysis_only=False)
class LeanLowering(NativeLowering):
    _name = "lpkit_lean_lowering"
    lowering_class = LeanLower


class LeanCompiler(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [it for it in pipeline.passes if it[0].__name__ not in UNUSED_PASSES]
        names = [it[0].__name__ for it in pipeline.passes]
        pipeline.passes[names.index("NativeLowering")] = (LeanLowering, "lowering")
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
