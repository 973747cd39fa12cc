"""Counts the work of a rule, by one method for lpkit's rules and for a user's.

Each turn of a loop counts, and a NumPy operation counts as a loop over its longest array. A kernel
adds its total to the `work` of an argument that `_keeps_work`. If it has none, it hands the total
to its caller, in the place that Numba reserves for an exception, which is free on a normal return.
It is written there as an odd number, which no exception's address is.
"""

import functools
from typing import Any

from numba import types

from lpkit.numerics.jit.internals import cgutils, ir
from lpkit.numerics.jit.loops import LoopLower
from lpkit.numerics.jit.lowering import WORD, KernelType, RecordType

TURN = 2
"""In the units of the simplex's other counts, which are about an entry read or written."""

ARRAY_OPERATIONS = ("call", "arrayexpr", "binop", "inplace_binop", "unary")
WITHOUT_A_PASS = {
    *("len", "enumerate", "zip", "empty", "empty_like", "searchsorted", "choice", "item"),
    *("asarray", "ravel", "reshape", "transpose", "view", "append", "pop"),
}
"""Functions and methods that go through no array or list."""


class CountingLower(LoopLower):
    def pre_lower(self) -> None:
        super().pre_lower()
        self.count = cgutils.alloca_once_value(self.builder, WORD(0))
        self.handover = self.builder.bitcast(self.function.args[1], WORD.as_pointer())
        self.builder.store(WORD(0), self.handover)
        loops = self.func_ir.variable_lifetime.cfg.loops()
        self.loop_heads = [self.blocks[label] for label in loops]

    def lower_block(self, block: Any) -> None:
        if any(block is head for head in self.loop_heads):
            self.add(WORD(1))
        super().lower_block(block)

    def lower_inst(self, statement: Any) -> None:
        if isinstance(statement, ir.Return):
            self.hand_over()
        super().lower_inst(statement)
        value = statement.value if isinstance(statement, ir.Assign) else None
        if isinstance(statement, ir.SetItem | ir.StaticSetItem):
            sizes = self.sizes_assigned(statement)
        elif isinstance(value, ir.Expr):
            callee = self.typeof(value.func.name) if value.op == "call" else None
            if isinstance(callee, KernelType):
                self.take_over(callee.kernel.counts_work)
            variables = passed_over(value, callee, statement.target)
            sizes = [size for it in variables for size in self.size_of(it)]
        else:
            sizes = []
        if sizes:
            self.add(functools.reduce(self.larger, sizes))

    def add(self, turns: Any) -> None:
        self.builder.store(self.builder.add(self.builder.load(self.count), turns), self.count)

    def larger(self, one: Any, other: Any) -> Any:
        return self.builder.select(self.builder.icmp_signed(">", one, other), one, other)

    def hand_over(self) -> None:
        builder, turns = self.builder, self.builder.load(self.count)
        for kind, record in zip(self.fndesc.argtypes, self.fnargs, strict=True):
            if isinstance(kind, RecordType) and kind.cls._keeps_work:
                work = self.context.get_getattr(kind, "work")
                before = work(self.context, builder, kind, record, "work")
                setter = self.context.get_setattr("work", types.none(kind, types.int64))
                setter(builder, (record, builder.add(before, builder.mul(turns, WORD(TURN)))))
                return
        builder.store(builder.or_(builder.shl(turns, WORD(1)), WORD(1)), self.handover)

    def take_over(self, is_wanted: bool) -> None:
        """Leave the place empty, or a `try` would take the count for an exception."""
        builder = self.builder
        left = builder.load(self.handover)
        is_count = builder.trunc(left, cgutils.bool_t)
        builder.store(builder.select(is_count, WORD(0), left), self.handover)
        if is_wanted:
            self.add(builder.select(is_count, builder.lshr(left, WORD(1)), WORD(0)))

    def sizes_assigned(self, statement: Any) -> list[Any]:
        """Nothing for a single element."""
        target = self.typeof(statement.target.name)
        index = statement.index if isinstance(statement, ir.SetItem) else statement.index_var
        if not isinstance(target, types.Array) or index is None:
            return []
        kind = types.unliteral(self.typeof(index.name))
        parts = kind.types if isinstance(kind, types.BaseTuple) else [kind]
        if sum(isinstance(part, types.Number) for part in parts) == target.ndim:
            return []
        if isinstance(kind, types.Array):
            return self.size_of(index)
        given = [self.loadvar(statement.target.name), self.loadvar(index.name)]
        signature = types.int64(target, kind)
        return [self.context.compile_internal(self.builder, size_of_part, signature, given)]

    def size_of(self, variable: Any) -> list[Any]:
        """Nothing if it is neither an array, a list, nor a method of one."""
        kind = self.typeof(variable.name)
        kind = kind.this if isinstance(kind, types.BoundFunction) else kind
        if isinstance(kind, types.List):
            length = self.context.get_function(len, types.intp(kind))
            return [length(self.builder, [self.loadvar(variable.name)])]
        if not isinstance(kind, types.Array):
            return []
        model = self.context.data_model_manager[kind]
        return [model.get(self.builder, self.loadvar(variable.name), "nitems")]


def passed_over(value: Any, callee: Any, result: Any) -> list[Any]:
    """The variables that an expression goes through, if they are arrays. A slice copies nothing."""
    if value.op == "getitem":
        return [value.index]
    key = getattr(callee, "typing_key", None)
    name = key[-1] if isinstance(key, tuple) else getattr(key, "__name__", str(key))
    is_free = isinstance(callee, KernelType) or str(name).rpartition(".")[2] in WITHOUT_A_PASS
    return [*value.list_vars(), result] if value.op in ARRAY_OPERATIONS and not is_free else []


def size_of_part(array: Any, index: Any) -> Any:
    return array[index].size
