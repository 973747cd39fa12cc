"""Lean machine code for a loop over a range. Most are short, as over a sparse row or column."""

from typing import Any

from numba import types

from lpkit.numerics.jit.internals import Lower


class LoopLower(Lower):
    def lower_expr(self, result_type: Any, expression: Any) -> Any:
        """A range compares its value with its end. Numba's keeps a second counter."""
        is_next = expression.op == "iternext"
        kind = self.typeof(expression.value.name) if is_next else None
        if not isinstance(kind, types.RangeIteratorType) or not kind.yield_type.signed:
            return super().lower_expr(result_type, expression)
        builder = self.builder
        state = self.context.make_helper(builder, kind, self.loadvar(expression.value.name))
        value, step, stop = builder.load(state.iter), state.step, state.stop
        rises = builder.icmp_signed(">", step, step.type(0))
        is_valid = builder.select(
            rises, builder.icmp_signed("<", value, stop), builder.icmp_signed(">", value, stop)
        )
        builder.store(builder.add(value, step, flags=["nsw"]), state.iter)
        pair = self.context.make_helper(builder, result_type)
        pair.first, pair.second = value, is_valid
        return pair._getvalue()
