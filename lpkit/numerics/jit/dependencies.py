"""The dependencies of some code: every value that it reads, directly or through other code.

They are spelled out as text that changes whenever one of them does. The key of a kernel's machine
code and the checksum of a study's rule are both digests of this text. A value that may or may not
be read counts as a dependency.
"""

import contextlib
import dis
import enum
import hashlib
import importlib.util
import sys
from collections import deque
from collections.abc import Iterator, Mapping
from types import BuiltinFunctionType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from lpkit.numerics.jit.kernels import Kernel
from lpkit.numerics.jit.records import Field, Record

Parts = tuple[str, list[Any]]
"""A label for a value, and the values that it is made of."""

LIBRARIES = {*sys.stdlib_module_names, "llvmlite", "numba", "numpy", "pandas", "scipy"}
ATOMS = {type(None), bool, int, float, complex, str, bytes, type(...), range}
CODE = (FunctionType, Kernel, staticmethod, classmethod, property)
RECORD_TABLES = {"_fields", "_methods", "_required", "_declared", "_blank", "_linked"}
MODULE_TABLES = {"__builtins__", "__loader__", "__spec__"}
LOAD_GLOBAL, IMPORT_NAME = dis.opmap["LOAD_GLOBAL"], dis.opmap["IMPORT_NAME"]

ANY_GLOBAL = {"globals", "eval", "exec"}
ANY_MEMBER = {*ANY_GLOBAL, "getattr", "vars", "dir", "getmembers", "attrgetter", "__dict__"}
"""Code that uses one of these can read a value whose name it does not contain."""


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:20]


class Dependencies:
    """A walk from some values through globals, closures, defaults, classes, objects and modules.

    A module can be renamed, stored or passed on before a member of it is read. So a member counts
    as read when its name occurs anywhere in the code or the strings that the walk meets.
    """

    def __init__(self, *roots: Any) -> None:
        self.words: list[str] = []
        self.names = {"__getattr__"}
        self.seen: dict[int, tuple[int, Any]] = {}  # holds each value, so that its id stays its own
        self.namespaces: list[tuple[Any, dict[str, Any]]] = []
        """Each module or class that is read by name, with the members that are read."""
        self.imported: dict[str, ModuleType] = {}
        """The modules that a function imports as it runs."""
        self.overloads: list[Any] = []
        """Each `Overload` that teaches Numba to compile something that the code uses."""
        waiting = deque(roots)
        while waiting:
            while waiting:
                waiting.extend(self.visit(waiting.popleft()))
            waiting.extend(self.further_members())
            waiting.extend(self.further_overloads())

    def digest(self) -> str:
        return digest("\n".join(self.words).encode(errors="backslashreplace"))

    def follows(self, module: str) -> bool:
        """Whether to look into a module's code. If not, its functions are known by their names."""
        return module.partition(".")[0] not in LIBRARIES

    def visit(self, value: Any) -> list[Any]:
        kind = type(value)
        if kind in ATOMS:
            self.words.append(hex(value) if kind is int else repr(value))
            if kind is str:
                self.names.add(value)
            return []
        if kind is not tuple and kind is not frozenset:  # equal ones are shared by chance
            if id(value) in self.seen:
                self.words.append(f"@{self.seen[id(value)][0]}")
                return []
            self.seen[id(value)] = len(self.seen), value
        label, parts = self.parts_of(value)
        self.words.append(f"{kind.__name__} {label} of {len(parts)}")
        return parts

    def label_of_opaque(self, value: Any) -> str:
        """For one that shows no state, such as a lock or an open file."""
        return ""

    def parts_of(self, value: Any) -> Parts:
        if type(value) in (tuple, list):
            return "", list(value)
        match value:
            case FunctionType():
                return self.parts_of_function(value)
            case CodeType():
                return self.parts_of_code(value)
            case ModuleType():
                if self.follows(value.__name__):
                    self.namespaces.append((value, {}))
                return value.__name__, []
            case type():
                return self.parts_of_class(value)
            case Kernel():
                return f"{value.inline} {value.reassociate}", [value.function]
            case Record():
                return "", [type(value), value.__getstate__()]
            case Field():
                return value.name, [value.annotation]
            case np.ndarray() | np.generic() if not hasattr(value, "mask"):
                return parts_of_array(value)
            case enum.Enum():
                return "", [type(value), value.name, value.value]
            case set() | frozenset():
                return "", sorted(value, key=repr)
            case property():
                return "", [value.fget, value.fset]
            case staticmethod() | classmethod():
                return "", [value.__func__]
        try:
            return self.parts_of_object(value)
        except Exception:
            return self.label_of_opaque(value), []

    def parts_of_function(self, function: Any) -> Parts:
        code, scope = function.__code__, function.__globals__
        closure = [contents_of(cell) for cell in function.__closure__ or ()]
        if not self.follows(scope.get("__name__", "")):  # it may still wrap one of the user's
            return code.co_qualname, closure
        names = list(dict.fromkeys(global_names(code)))
        if ANY_GLOBAL.intersection(names):
            names = [name for name in scope if not name.startswith("__")]
        read = [(name in scope, scope.get(name)) for name in names]
        defaults = [function.__defaults__, function.__kwdefaults__, vars(function) or None]
        return "", [code, *defaults, *closure, *read, *self.imports_of(code, scope)]

    def parts_of_code(self, code: CodeType) -> Parts:
        self.names.update(code.co_names)
        shape = (code.co_names, code.co_varnames, code.co_argcount, code.co_kwonlyargcount)
        instructions = digest(code.co_code + code.co_exceptiontable)
        return f"{shape} {instructions}", list(code.co_consts)

    def parts_of_class(self, cls: Any) -> Parts:
        if not self.follows(cls.__module__):
            return cls.__qualname__, []
        if issubclass(cls, enum.Enum):
            members = dict(cls.__members__)
            members |= {name: part for name, part in vars(cls).items() if isinstance(part, CODE)}
        else:
            members = members_of(cls)
        defaults = cls._blank[1:].tobytes() if issubclass(cls, Record) else None
        return cls.__qualname__, [cls.__bases__, defaults, *sorted(members.items())]

    def parts_of_object(self, value: Any) -> Parts:
        if type(value).__module__.startswith("numba."):
            from lpkit.numerics.jit.internals import parts_of_jitted

            if parts := parts_of_jitted(value):
                return parts
        if name := self.name_in_library(value):
            return name, []
        if isinstance(value, MethodType):
            return "", [value.__func__, value.__self__]
        if isinstance(value, Mapping):
            own = vars(value) if self.follows(type(value).__module__) else None
            return "", [type(value), own, *value.items()]
        if "__wrapped__" in getattr(value, "__dict__", ()):
            own = vars(value) if self.follows(type(value).__module__) else None
            return "", [type(value), own, value.__wrapped__]
        recipe = value.__reduce_ex__(4)  # what pickle would store
        if isinstance(recipe, str):
            return recipe, []
        return "", [*recipe[:3], *(list(items or ()) for items in recipe[3:5])]

    def name_in_library(self, value: Any) -> str | None:
        """Such as `random.random`, a method of a generator whose state is not the user's."""
        if not callable(value) or not isinstance(name := getattr(value, "__name__", None), str):
            return None
        module = getattr(value, "__module__", None)
        if module is None and isinstance(value, BuiltinFunctionType):
            module = type(value.__self__).__module__
        if not isinstance(module, str) or self.follows(module):
            return None
        return f"{module}.{name}" if getattr(sys.modules.get(module), name, None) is value else None

    def imports_of(self, code: CodeType, scope: dict[str, Any]) -> list[ModuleType]:
        """Makes the imports that stand inside a function, as the function would."""
        modules = []
        for level, members, name in import_statements(code):
            with contextlib.suppress(Exception):  # the function meets it again, if it gets there
                path = importlib.util.resolve_name("." * level + name, scope.get("__package__"))
                if self.follows(path):
                    __import__(path, fromlist=members)
                    while path:
                        self.imported[path] = sys.modules[path]
                        modules.append(sys.modules[path])
                        path = path.rpartition(".")[0]
        return modules

    def further_members(self) -> list[Any]:
        found = []
        reads_any = not ANY_MEMBER.isdisjoint(self.names)
        for place, (namespace, read) in enumerate(self.namespaces):
            members = vars(namespace)
            names = self.names.intersection(members)
            if reads_any:
                names.update(name for name in members if not name.startswith("__"))
            for name in sorted(names - read.keys() - MODULE_TABLES):
                read[name] = members[name]
                found.append((place, name, members[name]))
        return found

    def further_overloads(self) -> list[Any]:
        """Numba keeps an overload in a registry, with no link from the function that it is for."""
        if "numba" not in sys.modules:  # then there are none, and its import can wait
            return []
        from lpkit.numerics.jit.internals import registered_overloads

        found = []
        for overload in registered_overloads():
            target, function = overload.target, overload.function
            if isinstance(target, FunctionType) and self.follows(module_of(target)):
                is_read = id(target) in self.seen
            else:
                name = overload.attribute or getattr(target, "__name__", "")
                is_operator = module_of(target) == "_operator"
                is_read = (is_operator or name in self.names) and self.follows(module_of(function))
            if is_read and overload not in self.overloads:
                self.overloads.append(overload)
                found.append((target, function, overload.options.get("jit_options")))
        return found


def module_of(function: Any) -> str:
    """Those that Numba generates from text belong to no module."""
    return getattr(function, "__module__", None) or "numba"


def parts_of_array(array: Any) -> Parts:
    label = f"{array.dtype} {array.shape}"
    if array.dtype.hasobject:
        return label, array.ravel().tolist()
    return f"{label} {digest(array.tobytes())}", []


def members_of(cls: type) -> dict[str, Any]:
    """Those that the user wrote, and not Python or `Record`."""
    tables, fields = (RECORD_TABLES, cls._fields) if issubclass(cls, Record) else (set(), {})
    return {
        name: fields.get(name, member)
        for name, member in vars(cls).items()
        if (isinstance(member, CODE) if name.startswith(("__", "_abc_")) else name not in tables)
    }


def contents_of(cell: Any) -> Any:
    try:
        return cell.cell_contents
    except ValueError:
        return None


def nested_in(code: CodeType) -> list[CodeType]:
    """The code itself, and that of its comprehensions, lambdas and inner functions."""
    inner = (value for value in code.co_consts if isinstance(value, CodeType))
    return [code, *(deeper for value in inner for deeper in nested_in(value))]


def global_names(code: CodeType) -> list[str]:
    """What `dis` would report as LOAD_GLOBAL, at a small part of its cost at start-up."""
    names = []
    for block in nested_in(code):
        operations, arguments, place = block.co_code[::2], block.co_code[1::2], -1
        while (place := operations.find(LOAD_GLOBAL, place + 1)) >= 0:
            is_extended = place > 0 and operations[place - 1] == dis.EXTENDED_ARG
            argument = arguments[place] | (arguments[place - 1] << 8 if is_extended else 0)
            names.append(block.co_names[argument >> 1])
    return names


def import_statements(code: CodeType) -> Iterator[tuple[int, Any, str]]:
    """The leading dots, the members and the module of each: two constants, then IMPORT_NAME."""
    for block in nested_in(code):
        if IMPORT_NAME in block.co_code[::2]:
            steps = [s for s in dis.get_instructions(block) if s.opcode != dis.EXTENDED_ARG]
            for level, members, step in zip(steps, steps[1:], steps[2:], strict=False):
                if step.opcode == IMPORT_NAME:
                    yield level.argval, members.argval, step.argval
