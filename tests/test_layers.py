"""Imports run one way, and the public names are the documented ones."""

import ast
import re
from pathlib import Path

import pytest

import lpkit

PACKAGE = Path(lpkit.__file__).parent
DOCS = Path(__file__).parents[1] / "docs"

LAYERS = """
    errors files jit basis plugins cluster problem options linalg log_file log solution model
    monitor verify formats tables presolve stages simplex verified_simplex rules interior network
    warm_start integer branching algorithms analysis report pipeline decomposition plots stepping
    constraints modeling scipy_api study cli
""".split()  # noqa: SIM905

# A result offers later layers as its methods, which import them only when they are called.
CONVENIENCES = {"solution": {"analysis", "tables"}, "log": {"plots"}}


def imports_of(path):
    tree = ast.parse(path.read_text())
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and (node.module or "").split(".")[0] == "lpkit":
            for layer in node.module.split(".")[1:2] or [alias.name for alias in node.names]:
                yield layer, node in tree.body


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_earlier_ones(layer):
    allowed = {"__version__", *LAYERS[: LAYERS.index(layer) + 1]}
    paths = [*PACKAGE.glob(f"{layer}.py"), *PACKAGE.glob(f"{layer}/**/*.py")]
    assert paths
    for path in paths:
        for imported, is_at_top in imports_of(path):
            is_convenience = not is_at_top and imported in CONVENIENCES.get(layer, ())
            assert imported in allowed or is_convenience, f"{path.name} imports {imported}"


def test_every_module_has_a_layer():
    names = {path.stem for path in PACKAGE.iterdir() if not path.name.startswith(("_", "."))}
    assert names - {"py"} == set(LAYERS)


@pytest.mark.parametrize("name", lpkit.__all__)
def test_every_public_name_exists_and_is_documented(name):
    assert getattr(lpkit, name) is not None
    assert any(re.search(rf"lpkit\.{name}\b", page.read_text()) for page in DOCS.glob("*.md"))
