"""One module holds all that lpkit takes from Numba's internals, and notices when they change."""

import ast
import ctypes
import re
import struct
import subprocess
import sys
from pathlib import Path

import pytest
from numba import _helperlib, types
from numba.core import callconv, codegen, compiler, lowering
from numba.core.registry import cpu_target

import lpkit
from lpkit.numerics.jit import internals

PACKAGE = Path(lpkit.__file__).parent
PUBLIC = re.compile(r"numba(\.(__version__|config|extending|from_dtype|types)(\.[a-zA-Z]\w*)*)?")


def dotted_names(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Attribute):
            yield ast.unparse(node)
        elif isinstance(node, ast.Constant) and re.fullmatch(r"numba(\.\w+)+", str(node.value)):
            yield node.value


def test_no_other_module_reaches_into_numba():
    reaching = {
        path
        for path in PACKAGE.rglob("*.py")
        for name in dotted_names(path)
        if name.startswith("numba.") and not PUBLIC.fullmatch(name)
    }
    assert reaching == {Path(internals.__file__)}


@pytest.fixture
def assert_noticed():
    internals.check_numba()
    internals.check_numba.cache_clear()

    def assert_noticed(change):
        with pytest.raises(ImportError, match=f"cannot run on Numba .* changed its {change};"):
            internals.check_numba()

    return assert_noticed


@pytest.mark.parametrize("layout", ["q624Iidi", "i624Idii", "i624Iidii"])
def test_another_layout_of_the_random_state(assert_noticed, monkeypatch, layout):
    def set_state(address, state):
        rest = {"i624Idii": (0.0, 0, 1), "i624Iidii": (0, 0.0, 1, 0)}.get(layout, (0, 0.0, 1))
        packed = struct.pack(layout, state[0], *state[1], *rest)
        ctypes.memmove(address, packed, len(packed))

    monkeypatch.setattr(_helperlib, "rnd_set_state", set_state)
    assert_noticed("random state")


def test_another_order_of_an_arrays_members(assert_noticed, monkeypatch):
    model = cpu_target.target_context.data_model_manager[types.float64[:, ::1]]
    monkeypatch.setattr(model, "_fields", (*model._fields[:-2], "strides", "shape"))
    assert_noticed("calling convention")


def test_another_hidden_argument(assert_noticed, monkeypatch):
    original = callconv.CPUCallConv.get_function_type
    monkeypatch.setattr(
        callconv.CPUCallConv,
        "get_function_type",
        lambda self, result, arguments: original(self, result, (types.voidptr, *arguments)),
    )
    assert_noticed("calling convention")


@pytest.mark.parametrize(
    ("cls", "name"),
    [
        (codegen.CPUCodeLibrary, "_optimize_final_module"),
        (lowering.Lower, "lower_inst"),
        (compiler.Flags, "boundscheck"),
    ],
)
def test_a_member_that_is_gone(assert_noticed, monkeypatch, cls, name):
    monkeypatch.delattr(cls, name)
    assert_noticed(rf"\w+\.{name}")


def test_numba_is_imported_and_checked_when_the_first_kernel_is_needed():
    code = """
import sys
import lpkit.numerics.jit.dependencies
from lpkit.numerics.linalg.vector import SparseVector
print("numba" in sys.modules)
from numba import _helperlib
_helperlib.rnd_set_state = lambda address, state: None
SparseVector(3)
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout == "False\n" and "changed its random state" in done.stderr
