"""Teaches Numba about records, their arrays and calls between kernels.

Nothing here is about linear programming.
"""

import copy
import functools
import operator
import typing
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.extending import (
    NativeValue,
    lower_builtin,
    lower_cast,
    models,
    register_model,
    type_callable,
    typeof_impl,
    unbox,
)

from lpkit.numerics.jit.arrays import DTYPES, FloatMatrix
from lpkit.numerics.jit.faults import why_unknown
from lpkit.numerics.jit.fingerprint import recursion_error, symbol_of
from lpkit.numerics.jit.instructions import (
    LANES,
    bits_above,
    dot_in_lanes,
    fetch_and_add,
    fused_multiply_add,
    highest_bit,
    lowest_bit,
    prefetch,
)
from lpkit.numerics.jit.internals import (
    SUCCESSES,
    Conversion,
    cgutils,
    errors,
    imputils,
    raise_or_catch,
    templates,
)
from lpkit.numerics.jit.kernels import Kernel
from lpkit.numerics.jit.records import Record

WORD = ir.IntType(64)
POINTER = cgutils.voidptr_t
NUMBERS = {int: types.int64, float: types.float64, bool: types.boolean, None: types.none}
NEGATIVE_INDEX = "index is negative: a kernel does not count from the end, and NONE is -1"


def numba_type(annotation: Any) -> Any:
    if annotation in NUMBERS:
        return NUMBERS[annotation]
    if annotation in DTYPES:
        return VectorType(numba.from_dtype(DTYPES[annotation]))
    if annotation == FloatMatrix:
        return types.float64[:, ::1]
    if typing.get_origin(annotation) is tuple:
        return types.BaseTuple.from_types([NUMBERS[item] for item in typing.get_args(annotation)])
    if isinstance(annotation, type) and issubclass(annotation, Record):
        return RecordType(annotation)
    raise TypeError(f"a kernel cannot take or return {annotation!r}")


def numba_signature(kernel: Kernel) -> Any:
    return numba_type(kernel.result)(*map(numba_type, kernel.parameters.values()))


def never_aliases_others(instruction: Any, family: str) -> Any:
    """Tell LLVM that memory of one family (an element type, a field) overlaps no other's."""
    module = instruction.parent.module
    node = module.add_metadata([family, module.add_metadata(["lpkit"]), WORD(0)])
    instruction.set_metadata("tbaa", module.add_metadata([node, node, WORD(0)]))
    return instruction


@type_callable(fused_multiply_add)
def type_fused_multiply_add(context: Any) -> Any:
    return lambda a, b, c: types.float64 if a == b == c == types.float64 else None


@lower_builtin(fused_multiply_add, types.float64, types.float64, types.float64)
def lower_fused_multiply_add(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.fma(*arguments)


@type_callable(dot_in_lanes)
def type_dot_in_lanes(context: Any) -> Any:
    return lambda left, right, rounds: left.dtype if left.dtype == right.dtype else None


@lower_builtin(dot_in_lanes, types.Array, types.Array, types.int64)
def lower_dot_in_lanes(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    vector = ir.VectorType(ir.DoubleType(), LANES)
    data = (
        context.data_model_manager[signature.args[0]].get(builder, it, "data")
        for it in arguments[:2]
    )
    starts = [builder.bitcast(pointer, vector.as_pointer()) for pointer in data]
    lanes = cgutils.alloca_once_value(builder, vector([0.0] * LANES))
    with cgutils.for_range(builder, arguments[2]) as loop:
        left, right = (builder.load(builder.gep(it, [loop.index]), align=8) for it in starts)
        builder.store(builder.fadd(builder.load(lanes), builder.fmul(left, right)), lanes)
    sums = [builder.extract_element(builder.load(lanes), WORD(lane)) for lane in range(LANES)]
    while half := len(sums) // 2:
        sums = list(map(builder.fadd, sums[:half], sums[half:]))
    return sums[0]


@type_callable(lowest_bit)
@type_callable(highest_bit)
def type_place_of_bit(context: Any) -> Any:
    return lambda bits: types.int64 if bits == types.int64 else None


@lower_builtin(lowest_bit, types.int64)
def lower_lowest_bit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.cttz(arguments[0], cgutils.true_bit)


@lower_builtin(highest_bit, types.int64)
def lower_highest_bit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.sub(WORD(63), builder.ctlz(arguments[0], cgutils.true_bit))


@type_callable(bits_above)
def type_bits_above(context: Any) -> Any:
    return lambda values, start, least: types.int64 if values.dtype == types.float64 else None


@lower_builtin(bits_above, types.Array, types.Integer, types.float64)
def lower_bits_above(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    vector, lanes = ir.VectorType(ir.DoubleType(), 64), ir.VectorType(ir.IntType(32), 64)
    place = element_pointer(context, builder, signature, arguments)
    values = builder.load(builder.bitcast(place, vector.as_pointer()), align=8)
    absolute = cgutils.get_or_insert_function(
        builder.module, ir.FunctionType(vector, [vector]), "llvm.fabs.v64f64"
    )
    least = builder.insert_element(vector(None), arguments[2], WORD(0))
    least = builder.shuffle_vector(least, least, lanes(None))
    is_above = builder.fcmp_unordered(">", builder.call(absolute, [values]), least)
    return builder.bitcast(is_above, WORD)


@type_callable(prefetch)
def type_prefetch(context: Any) -> Any:
    return lambda array, index: types.none


@lower_builtin(prefetch, types.Array, types.Integer)
def lower_prefetch(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    place, flag = element_pointer(context, builder, signature, arguments), ir.IntType(32)
    kind = ir.FunctionType(ir.VoidType(), [POINTER, flag, flag, flag])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    to_read, to_keep, as_data = flag(0), flag(3), flag(1)
    builder.call(function, [builder.bitcast(place, POINTER), to_read, to_keep, as_data])
    return context.get_dummy_value()


@type_callable(fetch_and_add)
def type_fetch_and_add(context: Any) -> Any:
    return lambda array, index, amount: types.int64 if array.dtype == types.int64 else None


@lower_builtin(fetch_and_add, types.Array, types.Integer, types.Integer)
def lower_fetch_and_add(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    amount = context.cast(builder, arguments[2], signature.args[2], types.int64)
    place = element_pointer(context, builder, signature, arguments)
    return builder.atomic_rmw("add", place, amount, "seq_cst")


# Arrays


class VectorType(types.Array):
    """A flat array without the test for a negative index, which triples the cost of a gather."""

    def __init__(self, dtype: Any) -> None:
        super().__init__(dtype, 1, "C", name=f"vector({dtype})")

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if isinstance(other, types.Array) and other.key == self.key else None


register_model(VectorType)(models.ArrayModel)


def element_pointer(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    model = context.data_model_manager[signature.args[0]]
    index = context.cast(builder, arguments[1], signature.args[1], types.intp)
    if context.enable_boundscheck:
        size = model.get(builder, arguments[0], "nitems")
        with cgutils.if_unlikely(builder, builder.icmp_unsigned(">=", index, size)):
            with cgutils.if_unlikely(builder, builder.icmp_signed("<", index, WORD(0))):
                context.call_conv.return_user_exc(builder, IndexError, (NEGATIVE_INDEX,))
            context.call_conv.return_user_exc(builder, IndexError, ("index is out of bounds",))
    return builder.gep(model.get(builder, arguments[0], "data"), [index], inbounds=True)


@lower_builtin(operator.getitem, VectorType, types.Integer)
def get_element(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    dtype = signature.args[0].dtype
    stored = builder.load(element_pointer(context, builder, signature, arguments))
    never_aliases_others(stored, str(stored.type))
    return context.data_model_manager[dtype].from_data(builder, stored)


@lower_builtin(operator.setitem, VectorType, types.Integer, types.Any)
def set_element(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    dtype = signature.args[0].dtype
    value = context.cast(builder, arguments[2], signature.args[2], dtype)
    stored = context.data_model_manager[dtype].as_data(builder, value)
    pointer = element_pointer(context, builder, signature, arguments)
    never_aliases_others(builder.store(stored, pointer), str(stored.type))
    return context.get_dummy_value()


# Records


class RecordType(types.Type):
    """The address of a record's block. A subclass's block starts with its base's."""

    def __init__(self, cls: type[Record]) -> None:
        self.cls = cls
        super().__init__(cls.__qualname__)

    @property
    def key(self) -> type[Record]:
        return self.cls

    def can_convert_to(self, context: Any, other: Any) -> Any:
        is_base = isinstance(other, RecordType) and issubclass(self.cls, other.cls)
        return Conversion.safe if is_base else None


register_model(RecordType)(models.OpaqueModel)


@lower_cast(RecordType, RecordType)
@lower_cast(types.Array, VectorType)
@lower_cast(VectorType, types.Array)
def reinterpret(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    return value


@unbox(RecordType)
def unbox_record(record_type: Any, address: Any, call: Any) -> Any:
    return NativeValue(call.pyapi.long_as_voidptr(address))


@templates.infer_getattr
class RecordAttributes(templates.AttributeTemplate):
    key = RecordType

    def generic_resolve(self, record: RecordType, name: str) -> Any:
        if name in record.cls._fields:
            return numba_type(record.cls._fields[name].annotation)
        if name in record.cls._methods:
            slot = record.cls._methods[name]
            return KernelType(slot.annotation, slot.word)
        raise errors.TypingError(why_unknown(record.cls, name))


def word_pointer(builder: Any, record: Any, word: int, kind: Any) -> Any:
    words = builder.bitcast(record, WORD.as_pointer())
    return builder.bitcast(builder.gep(words, [WORD(word)], inbounds=True), kind.as_pointer())


def load_fixed(builder: Any, record: Any, word: int, kind: Any) -> Any:
    """Load a word that only Python writes, so that LLVM may lift the load out of loops."""
    value = builder.load(word_pointer(builder, record, word, kind))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


def promise_readable_arguments(context: Any, builder: Any) -> None:
    """A whole block can be read at any time, also ahead of the branch that needs the field."""
    kinds = dict(zip(context.fndesc.args, context.fndesc.argtypes, strict=True))
    for argument in builder.function.args:
        kind = kinds.get(argument.name.removeprefix("arg."))
        if isinstance(kind, RecordType):
            argument.attributes.dereferenceable = 8 * len(kind.cls._blank)
            argument.attributes.align = 8


@imputils.lower_getattr_generic(RecordType)
def get_field(context: Any, builder: Any, record_type: RecordType, record: Any, name: str) -> Any:
    if name in record_type.cls._methods:
        return record
    promise_readable_arguments(context, builder)
    field = record_type.cls._fields[name]
    kind = numba_type(field.annotation)
    if isinstance(kind, RecordType):
        inner = load_fixed(builder, record, field.word, POINTER)
        for promise, size in (("dereferenceable", 8 * len(kind.cls._blank)), ("align", 8)):
            inner.set_metadata(promise, builder.module.add_metadata([WORD(size)]))
        return inner
    if isinstance(kind, types.Array):
        return view_array(context, builder, kind, record, field.word)
    stored = types.int64 if kind is types.boolean else kind
    value = builder.load(word_pointer(builder, record, field.word, context.get_value_type(stored)))
    return context.cast(builder, never_aliases_others(value, f"word {field.word}"), stored, kind)


def view_array(context: Any, builder: Any, kind: Any, record: Any, word: int) -> Any:
    """Numba's array structure, with no owner to count references for."""
    model, element = context.data_model_manager[kind], context.get_data_type(kind.dtype)
    shape = [load_fixed(builder, record, word + 1 + axis, WORD) for axis in range(kind.ndim)]
    itemsize = WORD(getattr(kind.dtype, "bitwidth", 8) // 8)
    size = shape[0] if kind.ndim == 1 else builder.mul(*shape)
    strides = [itemsize] if kind.ndim == 1 else [builder.mul(shape[1], itemsize), itemsize]
    view = ir.Constant(model.get_value_type(), None)
    for member, path, value in (
        ("data", (), load_fixed(builder, record, word, element.as_pointer())),
        ("nitems", (), size),
        ("itemsize", (), itemsize),
        *(("shape", (axis,), length) for axis, length in enumerate(shape)),
        *(("strides", (axis,), stride) for axis, stride in enumerate(strides)),
    ):
        view = builder.insert_value(view, value, [model.get_field_position(member), *path])
    return view


def set_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    field = signature.args[0].cls._fields[name]
    if field.annotation not in NUMBERS:
        raise TypeError(f"a kernel can change the elements of {name}, but cannot replace it")
    kind = NUMBERS[field.annotation]
    value = context.cast(builder, arguments[1], signature.args[1], kind)
    value = builder.zext(value, WORD) if kind is types.boolean else value
    pointer = word_pointer(builder, arguments[0], field.word, value.type)
    never_aliases_others(builder.store(value, pointer), f"word {field.word}")


imputils.lower_setattr_generic(RecordType)(set_field)


# Calls


class KernelType(types.Callable):
    """A kernel as a callee: by its symbol, or, for a method, through a word of its record."""

    def __init__(self, kernel: Kernel, word: int | None = None) -> None:
        self.kernel = kernel
        self.word = word
        super().__init__(f"kernel({kernel.name})")

    @property
    def key(self) -> tuple[Kernel, int | None]:
        return self.kernel, self.word

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        signature = numba_signature(self.kernel)
        expected = signature.args if self.word is None else signature.args[1:]
        pairs = zip(arguments, expected, strict=False)
        if (
            keywords
            or len(arguments) != len(expected)
            or any(context.can_convert(*pair) is None for pair in pairs)
        ):
            wanted, given = (
                ", ".join(map(str, kinds)) for kinds in (expected, (*arguments, *keywords))
            )
            raise errors.TypingError(
                f"{self.kernel.function.__name__} takes ({wanted}), by position, "
                f"and was given ({given})"
            )
        return templates.signature(signature.return_type, *expected, recvr=self)

    def get_call_signatures(self) -> Any:
        return [numba_signature(self.kernel)], False

    def get_impl_key(self, signature: Any) -> Any:
        return KernelType


register_model(KernelType)(models.OpaqueModel)


@typeof_impl.register(Kernel)
def typeof_kernel(kernel: Kernel, context: Any) -> KernelType:
    return KernelType(kernel)


@imputils.lower_constant(KernelType)
def constant_kernel(context: Any, builder: Any, kind: KernelType, kernel: Kernel) -> Any:
    return context.get_dummy_value()


class RecordClassType(types.Dummy):
    """A record's class, through which an override calls the method of its parent."""

    def __init__(self, cls: type[Record]) -> None:
        self.cls = cls
        super().__init__(f"class {cls.__qualname__}")

    @property
    def key(self) -> type[Record]:
        return self.cls


register_model(RecordClassType)(models.OpaqueModel)
typeof_other_class = typeof_impl.dispatch(type)


@typeof_impl.register(type)
def typeof_class(cls: type, context: Any) -> Any:
    return RecordClassType(cls) if issubclass(cls, Record) else typeof_other_class(cls, context)


@templates.infer_getattr
class RecordClassAttributes(templates.AttributeTemplate):
    key = RecordClassType

    def generic_resolve(self, owner: RecordClassType, name: str) -> Any:
        if isinstance(method := getattr(owner.cls, name, None), Kernel):
            return KernelType(method)
        raise errors.TypingError(f"{owner.cls.__name__}.{name} is not a method under @kernel")


@imputils.lower_getattr_generic(RecordClassType)
def get_method(context: Any, builder: Any, kind: Any, cls: Any, name: str) -> Any:
    return context.get_dummy_value()


@functools.cache
def with_checks(kernel: Kernel) -> Kernel:
    """One of lpkit's inline kernels, as it is copied into a user's."""
    twin = copy.copy(kernel)
    twin.compiled, twin.checks_indices = None, True
    return twin


@lower_builtin(KernelType, KernelType, types.VarArg(types.Any))
def call_kernel(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    kernel, word = call.args[0].key
    signature = numba_signature(kernel)
    prototype = context.call_conv.get_function_type(signature.return_type, signature.args)
    if word is None and kernel.is_being_built:
        raise recursion_error([kernel])
    if word is not None:
        callee = load_fixed(builder, arguments[0], word, prototype.as_pointer())
    elif kernel.inline:
        needs_checks = context.enable_boundscheck and kernel.is_ours
        compiled = (with_checks(kernel) if needs_checks else kernel).load().compiled
        context.add_linking_libs([compiled.library])
        callee = context.declare_function(builder.module, compiled.fndesc)
    else:
        callee = cgutils.get_or_insert_function(builder.module, prototype, symbol_of(kernel))
    given = arguments if word is not None else arguments[1:]
    result = cgutils.alloca_once(builder, callee.function_type.args[0].pointee)
    flattened = context.get_arg_packer(signature.args).as_arguments(builder, given)
    exception = builder.function.args[1]  # shared with the callee, also for counting.py
    status = builder.call(callee, [result, exception, *flattened])
    has_failed = builder.and_(*(builder.icmp_signed("!=", status, it) for it in SUCCESSES))
    with cgutils.if_unlikely(builder, has_failed):
        if context.enable_nrt:
            raise_or_catch(context, builder, status, exception)
        else:  # lpkit's own kernels catch nothing, which takes half the instructions
            builder.ret(status)
    return context.get_returned_value(builder, signature.return_type, builder.load(result))
