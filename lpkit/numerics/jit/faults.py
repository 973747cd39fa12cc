"""How a fault in a user's code is told: where it is, and what is likely to have caused it."""

import difflib
import dis
import linecache
import re
from typing import Any, NamedTuple

from lpkit.base.plugins import is_lpkits_own

WAY_OUT = "Without @kernel, any Python will do."

CAUSES = {
    r"Untyped global name 'super'|LOAD_SUPER_ATTR": (
        "a kernel cannot use super(); name the parent class, as in "
        "Devex.update(self, lp, row, entering)"
    ),
    r"NameError: name '(\w+)' is not defined": "the name {0} is not defined",
    r"Untyped global name '(\w+)'.*<class 'function'>": (
        "{0} is a plain Python function; put @kernel on it, and annotate its arguments and result"
    ),
    r"Untyped global name '(\w+)'.*<class '(?:type|builtin_function_or_method)'>": (
        f"Numba cannot compile a call of {{0}}. {WAY_OUT}"
    ),
    r"Untyped global name '(\w+)'|variable '(\w+)' in globals": (
        "a kernel cannot read {0}; a global must be a number, a tuple or a NumPy array"
    ),
    r"No conversion from (.+) to (.+) for '\$": "it must return {1}, not {0}",
    r"Cannot unify (.+) and (.+) for '([^\W\d]\w*)": (
        "{2} holds both {0} and {1}, but a variable of a kernel keeps one type"
    ),
    r"Cannot unify (.+) and (.+) for": "a value is {0} in one case and {1} in another",
    r">>> [gs]etitem\((?:vector|array)\(.*?\), (?:\w*Tuple\(.*)?float": (
        "an index must be an int, not a float; divide with // or convert with int()"
    ),
    r"unsupported NumPy function '([\w.]+)'": f"Numba cannot compile a call of {{0}}. {WAY_OUT}",
    r"Unknown attribute '(\w+)' of type Module\(<module '([\w.]+)'": (
        f"Numba knows no {{1}}.{{0}}. {WAY_OUT}"
    ),
    r"Unknown attribute '(\w+)' of type (.+)": "{1} has no attribute {0} in a kernel",
    r">>> (.+)": f"Numba cannot compile {{0}} with arguments of those types. {WAY_OUT}",
    r"yield in a closure": "Numba cannot compile a generator expression; write it as a loop",
    r"unsupported (?:opcode|bytecode)": f"Numba cannot compile this kind of statement. {WAY_OUT}",
}
"""By a pattern in Numba's message. The first that is found counts."""

TYPE_NAMES = {
    r"Literal\[(\w+)\]\(.*?\)": r"\1",
    r"(vector\(float64|array\(float64, 1d, \w)\)": "Floats",
    r"(vector\(int32|array\(int32, 1d, \w)\)": "Ints",
    r"(vector\(bool|array\(bool, 1d, \w)\)": "Flags",
    r"array\(float64, 2d, \w\)": "FloatMatrix",
    r"\b(int|float)64\b(?!, \dd)": r"\1",
    r"\bnone\b": "None",
    r"\bunicode_type\b": "str",
}


class Place(NamedTuple):
    function: str
    file: str
    line: int

    def __str__(self) -> str:
        return f"in {self.function} ({self.file}, line {self.line})"

    def quoted(self) -> str:
        """The source, to end a message with. Code that was typed at a prompt has none."""
        linecache.checkcache(self.file)
        source = linecache.getline(self.file, self.line).strip()
        return f"\n    {source}" if source else ""


class KernelError(TypeError):
    """A kernel cannot be compiled."""


def kernel_error(place: Place, cause: str) -> KernelError:
    return KernelError(f"{place}: {cause}{place.quoted()}")


def definition_of(function: Any) -> Place:
    """The line of its `def`, which follows any decorators."""
    code = function.__code__
    line = code.co_firstlineno
    while linecache.getline(code.co_filename, line).lstrip().startswith("@"):
        line += 1
    return Place(code.co_name, code.co_filename, line)


def located(error: BaseException, place: Place | None) -> BaseException:
    """For a place that the traceback does not show."""
    if place is not None and "place" not in vars(error):
        vars(error)["place"] = place
        error.add_note(f"Raised {place}{place.quoted()}")
    return error


def suggestion(name: str, known: Any) -> str:
    close = difflib.get_close_matches(name, [it for it in known if it[0] != "_"], 1, 0.7)
    return f"; did you mean {close[0]}?" if close else ""


def diagnosed(error: Exception, function: Any) -> KernelError:
    """Numba's account of a kernel that it cannot compile, as a place and a likely cause."""
    text = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    place, location = definition_of(function), getattr(error, "loc", None)
    if location is not None and location.filename == place.file:
        place = place._replace(line=location.line)
    elif found := re.search(re.escape(place.file) + r" \((\d+)", text):
        place = place._replace(line=int(found[1]))
    elif isinstance(error, AttributeError):  # a module's, which Numba looks up without a line
        uses = (step for step in dis.get_instructions(function) if step.argval == error.name)
        lines = (step.positions.lineno for step in uses if step.positions)
        place = place._replace(line=next(filter(None, lines), place.line))
    return kernel_error(place, cause_in(text) or type(error).__name__)


def cause_in(text: str) -> str:
    for pattern, cause in CAUSES.items():
        if found := re.search(pattern, text):
            return cause.format(*(plain_names(part) for part in found.groups() if part))
    lines = (line.strip() for line in text.splitlines() if not line.startswith("Failed in"))
    return plain_names(next(filter(None, lines), ""))


def plain_names(text: str) -> str:
    for pattern, name in TYPE_NAMES.items():
        text = re.sub(pattern, name, text)
    return text


def why_unknown(cls: Any, name: str) -> str:
    """For an attribute that a record does not show to kernels."""
    owner, member = cls.__name__, getattr(cls, name, None)
    if callable(member):
        return f"{owner}.{name} is plain Python; a kernel can call only a method under @kernel"
    close = suggestion(name, [*cls._fields, *cls._methods])
    if is_lpkits_own(cls):
        return f"{owner} has no attribute {name}{close}"
    kinds = "int, float, bool, Ints, Floats, Flags, FloatMatrix or SparseVector"
    if any(name in vars(base).get("__annotations__", ()) for base in cls.__mro__):
        return f"the annotation of {owner}.{name} must be {kinds}"
    return f"{owner}.{name} needs an annotation in the class, such as `{name}: float`{close}"
