"""Many variables, constraints or expressions under one name: by position or by key."""

from __future__ import annotations

import itertools
import operator
import sys
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from types import MappingProxyType
from typing import Any

import numpy as np
from scipy import sparse

from lpkit.base.errors import DataError
from lpkit.core.labels import (
    as_tuple,
    entry_labels,
    is_default,
    is_labelled,
    order_of,
    places_of,
    text_of,
)
from lpkit.interfaces.modeling.suffixes import Suffix

MODIFIABLE = ("label", "lb", "ub", "status", "relax", "priority", "direction", "block", "value")


def each_suffix(name: str) -> Any:
    def read(group: Group) -> Any:
        values = group._arranged([getattr(member, name) for member in group._members()])
        # Were it open to change, x.ub[key] = 1 would change this copy and nothing else.
        if isinstance(values, np.ndarray):
            values.flags.writeable = name not in MODIFIABLE
            return values
        return MappingProxyType(values) if name in MODIFIABLE else values

    def write(group: Group, given: Any) -> None:
        pairs = list(zip(group._members(), group._spread(given, name), strict=True))
        for member, value in pairs:  # all or nothing
            if isinstance(suffix := getattr(type(member), name, None), Suffix):
                suffix.checked(member.name, value)
        for member, value in pairs:
            setattr(member, name, value)

    return property(read, write)


def operators(operation: Callable[[Any, Any], Any]) -> tuple[Any, Any]:
    """The method for a group on the left, and the one for a group on the right."""
    return (
        lambda group, other: elementwise(operation, group, other),
        lambda group, other: elementwise(operation, other, group),
    )


class Group:
    """Reads and modifies a suffix of all its members at once, and does arithmetic on them."""

    __slots__ = ()
    __array_ufunc__ = None  # NumPy and pandas leave their operators to this class
    __pandas_priority__ = 5000

    name, label, active = map(each_suffix, ("name", "label", "active"))
    lb, ub, body, sol, fixed = map(each_suffix, ("lb", "ub", "body", "sol", "fixed"))
    dual, rc, status, msinit = map(each_suffix, ("dual", "rc", "status", "msinit"))
    relax, priority, direction = map(each_suffix, ("relax", "priority", "direction"))
    block, value = map(each_suffix, ("block", "value"))

    def _members(self) -> Iterable[Any]:
        raise NotImplementedError

    def _keys(self) -> Iterable[Any]:
        raise NotImplementedError

    def _arranged(self, values: list[Any]) -> Any:
        """A value for each member, in the form that the user gets."""
        raise NotImplementedError

    def _with(self, members: list[Any]) -> Group:
        """A group of other members under the same index."""
        raise NotImplementedError

    def _spread(self, given: Any, what: str) -> list[Any]:
        """A value for each member, from one for all, a mapping by key, or an array in order."""
        keys = list(self._keys())
        if is_labelled(given):
            if given.ndim == 1 or isinstance(self, Family):
                return by_keys(given, keys, what).tolist()
            given = paired(given, self, what)
        if has_labels(given):
            if missing := [key for key in keys if key not in given]:
                raise DataError(f"{what} has no value for the key {missing[0]!r}")
            return [given[key] for key in keys]
        if not is_array(given):
            return [given] * len(keys)
        shape = getattr(self, "shape", (len(keys),))
        try:
            return np.broadcast_to(objects(given), shape).ravel().tolist()
        except ValueError:
            raise DataError(f"{what} has shape {objects(given).shape}, not {shape}") from None

    def fix(self, value: Any = None) -> None:
        pairs = zip(self._members(), self._spread(value, "the fixed value"), strict=True)
        for member, each in [(member, member._value_to_fix(each)) for member, each in pairs]:
            member.fix(each)

    def unfix(self) -> None:
        for member in self._members():
            member.unfix()

    def drop(self) -> None:
        for member in self._members():
            member.drop()

    def restore(self) -> None:
        for member in self._members():
            member.restore()

    __add__, __radd__ = operators(operator.add)
    __sub__, __rsub__ = operators(operator.sub)
    __mul__, __rmul__ = operators(operator.mul)
    __truediv__, __rtruediv__ = operators(operator.truediv)
    __pow__, __rpow__ = operators(operator.pow)
    __le__, __ge__ = operators(operator.le)[0], operators(operator.ge)[0]
    __lt__, __gt__ = operators(operator.lt)
    __eq__, __ne__ = operators(operator.eq)[0], operators(operator.ne)[0]

    def __neg__(self) -> Any:
        return elementwise(operator.mul, self, -1.0)

    def __pos__(self) -> Any:
        return self

    def __abs__(self) -> Any:
        return self._with(list(map(abs, self._members())))  # a member refuses, and says why

    def __matmul__(self, other: Any) -> Any:
        return matrix_product(self, other)

    dot = __matmul__

    def __rmatmul__(self, other: Any) -> Any:
        return matrix_product(other, self)

    def __array__(self, dtype: Any = None, copy: Any = None) -> np.ndarray:
        """The members. The matrix products of SciPy and pandas call nothing else of this class.

        A SciPy matrix gets one opaque object, for only then does it leave ``A @ x`` to this class;
        NumPy's `dot` would multiply by that object, and be wrong. pandas never leaves it, and goes
        by position, so it gets the members in the order of its own labels.
        """
        caller = sys._getframe(1)
        module = caller.f_globals.get("__name__", "")
        if module.startswith("scipy.sparse"):
            opaque = np.empty((), object)
            opaque[()] = self
            return opaque
        if module.startswith("pandas.") and caller.f_code.co_name == "dot":
            return factors(caller.f_locals["self"], self)[1]
        if module.startswith("pandas.") and isinstance(self, Family):
            raise TypeError("pandas would drop the family's keys; give it pd.Series(dict(family))")
        return np.array(unwrapped(self), dtype, copy=copy)

    def __array_function__(self, function: Any, types: Any, arguments: Any, keywords: Any) -> Any:
        if function is np.dot and all(objects(each).ndim for each in arguments):
            return matrix_product(*arguments)
        arguments = [paired(each, self) for each in arguments]
        return wrapped(function(*unwrapped(arguments), **keywords))


class Family(Group):
    """Members by key. It iterates over the members, not the keys, so that `sum` adds them."""

    __slots__ = ("_by_key",)

    def __init__(self, by_key: dict[Any, Any]) -> None:
        self._by_key = by_key

    def __getitem__(self, key: Any) -> Any:
        try:
            return self._by_key[key]
        except KeyError as error:
            if any(key is member for member in self):
                error.add_note("That is a member, as a loop over a family gives; loop over keys().")
            raise

    def __contains__(self, key: Any) -> bool:
        return key in self._by_key

    def __iter__(self) -> Iterator[Any]:
        return iter(self._by_key.values())

    def __len__(self) -> int:
        return len(self._by_key)

    def keys(self) -> Iterable[Any]:
        return self._by_key.keys()

    def values(self) -> Iterable[Any]:
        return self._by_key.values()

    def items(self) -> Iterable[tuple[Any, Any]]:
        return self._by_key.items()

    _members, _keys = values, keys

    __hash__ = object.__hash__

    def __bool__(self) -> bool:
        """Whether it has members. Comparisons answer for themselves, and a relation refuses."""
        return bool(self._by_key) and all(hasattr(each, "_contents") or each for each in self)

    def sum(self, axis: int | None = None) -> Any:
        """With `axis`, over that part of the keys only."""
        if axis is None:
            return sum(self)
        sums: dict[Any, Any] = {}
        for key, member in self.items():
            rest = list(as_tuple(key))
            if not -len(rest) <= axis < len(rest):
                raise DataError(f"the key {key!r} has no axis {axis}")
            del rest[axis]
            key = rest[0] if len(rest) == 1 else tuple(rest)
            sums[key] = sums.get(key, 0) + member
        return sums[()] if list(sums) == [()] else Family(sums)

    def _arranged(self, values: list[Any]) -> dict[Any, Any]:
        return dict(zip(self._by_key, values, strict=True))

    def _with(self, members: list[Any]) -> Family:
        return Family(self._arranged(members))

    def __repr__(self) -> str:
        shown = [f"{key!r}: {member!r}" for key, member in itertools.islice(self.items(), 20)]
        return "{" + ", ".join(shown + ["..."] * (len(self) > len(shown))) + "}"


class Array(Group):
    """Members by position, with NumPy's slicing, broadcasting and matrix product."""

    __slots__ = ("_objects",)

    def __init__(self, members: np.ndarray) -> None:
        self._objects = members

    @property
    def shape(self) -> tuple[int, ...]:
        return self._objects.shape

    @property
    def T(self) -> Array:
        return Array(self._objects.T)

    def sum(self, axis: int | None = None) -> Any:
        return wrapped(self._objects.sum(axis))

    def __getitem__(self, index: Any) -> Any:
        return wrapped(self._objects[index])

    def __iter__(self) -> Iterator[Any]:
        return map(wrapped, self._objects)

    def __len__(self) -> int:
        return len(self._objects)

    def __bool__(self) -> bool:
        return all(self._members())  # a relation refuses, and says why

    def _members(self) -> Iterable[Any]:
        return self._objects.flat

    def _keys(self) -> Iterable[Any]:
        return range(len(self)) if len(self.shape) == 1 else np.ndindex(self.shape)

    def _arranged(self, values: list[Any]) -> np.ndarray:
        is_text = bool(values) and isinstance(values[0], str)
        return np.array(values, object if is_text else None).reshape(self.shape)

    def _with(self, members: list[Any]) -> Array:
        return Array(np.fromiter(members, object, len(members)).reshape(self.shape))

    def __repr__(self) -> str:
        return np.array2string(self._objects, separator=", ")


def is_array(value: Any) -> bool:
    return isinstance(value, list | tuple | range) or hasattr(value, "__array__")


def unwrapped(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return (list if isinstance(value, list) else tuple)(map(unwrapped, value))
    if isinstance(value, Family):
        return np.fromiter(value, object, len(value))
    return value._objects if isinstance(value, Array) else value


def wrapped(value: Any) -> Any:
    return Array(value) if isinstance(value, np.ndarray) and value.dtype == object else value


def objects(value: Any) -> np.ndarray:
    return np.asarray(unwrapped(value), dtype=object)


def paired(value: Any, group: Group, subject: str = "an operand") -> Any:
    """The entries of a value, in the order of the group's members."""
    if isinstance(group, Family) and has_labels(value):
        return by_keys(value, list(group.keys()), subject)
    if isinstance(group, Family) and isinstance(value, Array):
        require_positions(list(group.keys()), subject)
    if isinstance(group, Array) and has_labels(value):
        if len(group.shape) > 1 and getattr(getattr(value, "index", None), "nlevels", 1) > 1:
            return by_keys(value, list(group._keys()), subject).reshape(group.shape)
        for labels in axes_of(value):
            require_positions(labels, subject)
        return value.to_numpy(object) if is_labelled(value) else entries_of(value)[1]
    return value


def elementwise(operation: Callable[[Any, Any], Any], left: Any, right: Any) -> Any:
    for each in (left, right):
        if operation is operator.mul and (sparse.issparse(each) or isinstance(each, np.matrix)):
            raise TypeError("write A @ x for a matrix product, or a plain array to go by entry")
    groups = [each for each in (left, right) if isinstance(each, Group)]
    groups = groups or [group_of(each) for each in (left, right) if is_labelled(each)]
    if groups:
        left, right = paired(left, groups[0]), paired(right, groups[0])
    left, right = objects(left), objects(right)
    family = groups[0] if groups and isinstance(groups[0], Family) else None
    if family is not None and (odd := {left.shape, right.shape} - {(), (1,), (len(family),)}):
        raise DataError(f"an operand has shape {odd.pop()}, but meets {len(family)} keys")
    with np.errstate(all="ignore"):  # the operators refuse bad numbers in their own words
        result = np.frompyfunc(operation, 2, 1)(left, right)
    return wrapped(result) if family is None else family._with(result.tolist())


def factors(left: Any, right: Any) -> tuple[Any, Any]:
    """Those of a matrix product, with the rows of the right in the order of the left's columns."""
    inner = [*axes_of(left)[-1:], *axes_of(right)[:1]]
    if len(inner) == 1 and (isinstance(left, Array) or isinstance(right, Array)):
        require_positions(inner[0], "a factor")
    left, right = map(plain_factor, (left, right))
    if len(inner) == 2:
        places_of(inner[0], "the left factor")
        right = right[order_of(inner[1], inner[0], "the right factor", "those of the left")]
    return left, right


def plain_factor(value: Any) -> Any:
    if sparse.issparse(value):
        return value
    return entries_of(value)[1] if isinstance(value, Mapping) else np.asarray(unwrapped(value))


def matrix_product(left: Any, right: Any) -> Any:
    """The product keeps the labels of a frame's other axis."""
    product = plain_product(*factors(left, right))
    for labels in [*axes_of(left)[:-1], *axes_of(right)[1:]]:
        if len(product.shape) > 1:
            require_positions(labels, "a factor")
        elif not is_default(labels):
            return Family(dict(zip(places_of(labels, "a factor"), product, strict=True)))
    return product


def plain_product(left: Any, right: Any) -> Any:
    """For a matrix of numbers and a vector of expressions, the work is that of the nonzeros."""
    if not (left.ndim and right.ndim) or left.shape[-1] != right.shape[-min(2, right.ndim)]:
        raise DataError(f"the shapes {left.shape} and {right.shape} do not fit a matrix product")
    for matrix, vector in ((left, right), (right.T, left)):
        if matrix.dtype != object and matrix.ndim == 2 and vector.ndim == 1 and len(vector):
            return rows_times(sparse.csr_array(matrix, dtype=float), vector)
    left, right = (each.toarray() if sparse.issparse(each) else each for each in (left, right))
    return wrapped(objects(left) @ objects(right))


def rows_times(matrix: sparse.csr_array, vector: np.ndarray) -> Array:
    products = map(operator.mul, vector[matrix.indices], matrix.data.tolist())
    nothing = 0 * vector[0]  # so that an empty row is an expression too
    sums = (sum(itertools.islice(products, n), nothing) for n in np.diff(matrix.indptr).tolist())
    return Array(np.fromiter(sums, object, matrix.shape[0]))


def group_over(index: tuple[Any, ...]) -> Group:
    """An empty place for each combination of the index sets. Sizes alone give an array."""
    sets = [keys_of(each) for each in index]
    if all(isinstance(keys, range) and keys == range(len(keys)) for keys in sets):
        return Array(np.empty([len(keys) for keys in sets], object))
    for keys in sets:
        if unfit := [key for key in keys if not isinstance(key, Hashable)]:
            raise DataError(f"a key is a number, a text or a tuple, not {unfit[0]!r:.60}")
        if repeated := [key for key, count in Counter(keys).items() if count > 1]:
            raise DataError(f"an index repeats the key {repeated[0]!r}")
    if len(sets) == 1:
        return Family(dict.fromkeys(sets[0]))
    as_tuples = [list(map(as_tuple, keys)) for keys in sets]
    return Family(dict.fromkeys(sum(parts, ()) for parts in itertools.product(*as_tuples)))


def keys_of(index_set: Any) -> range | list[Any]:
    if isinstance(index_set, int | np.integer) and index_set >= 0:
        return range(index_set)
    if isinstance(index_set, str) or not isinstance(index_set, Iterable):
        raise DataError(f"an index is a size or a collection of keys, not {index_set!r:.60}")
    if isinstance(index_set, set | frozenset):  # their order differs from run to run
        return sorted(index_set, key=lambda key: (len(str(key)), str(key)))
    return index_set if isinstance(index_set, range) else list(index_set)


def group_of(members: Any) -> Group:
    if isinstance(members, Group):
        return members
    if isinstance(members, Mapping):
        return Family(dict(members))
    if is_labelled(members) and not all(map(is_default, axes_of(members))):
        labels, entries = entries_of(members)
        return Family(dict(zip(places_of(labels, "the index"), entries, strict=True)))
    if not isinstance(members, Iterable):
        raise DataError(f"expected an array, a dictionary or a list, not {members!r:.60}")
    return Array(objects(members if is_array(members) else list(members)))


def member_name(name: str, key: Any) -> str:
    return f"{name}[{text_of(key)}]"


def has_labels(value: Any) -> bool:
    return hasattr(value, "keys")


def axes_of(value: Any) -> list[list[Any]]:
    """The labels along each axis. What has only positions has none."""
    if is_labelled(value):
        return [axis.tolist() for axis in value.axes]
    return [list(value.keys())] if has_labels(value) else []


def entries_of(value: Any) -> tuple[Any, np.ndarray]:
    """The label of each entry, and the entries."""
    if is_labelled(value):
        return entry_labels(value), value.to_numpy(object).ravel()
    return list(value.keys()), np.fromiter(value.values(), object, len(value))


def by_keys(value: Any, keys: list[Any], subject: str) -> np.ndarray:
    labels, entries = entries_of(value)
    return entries[order_of(labels, keys, subject, "the keys")]


def require_positions(labels: list[Any], subject: str) -> None:
    """For what meets an array. With the labels 2, 0, 1, say, the first entry might belong to
    position 0 or to position 2, so even those are refused."""
    if not is_default(labels):
        shown = ", ".join(map(repr, labels[:3])) + ", ..." * (len(labels) > 3)
        raise DataError(
            f"{subject} has the labels {shown}, but meets an array, which has only positions. "
            "Declare the variables over the labels, as in add_variables('x', data.index), "
            "or give data.to_numpy() to pair by position"
        )
