"""Turns collection names, paths and problems into named models with their known answers."""

import functools
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from lpkit.base.errors import DataError
from lpkit.base.files import drawable
from lpkit.core.problem import Formulation, Problem, distinct
from lpkit.io.adapters import as_problem, library_of
from lpkit.io.formats import read
from lpkit.study.collections import catalog, data
from lpkit.study.generators import (
    assignment,
    blending,
    l1_fit,
    multicommodity,
    production,
    transport,
)
from lpkit.study.running.progress import Reporter
from lpkit.study.running.provenance import model_checksum
from lpkit.study.worst_cases import klee_minty

Source = str | os.PathLike[str] | Problem | Formulation
"""Or the frame of a data set."""
Sources = Source | Iterable[Source] | Mapping[str, Source]

COLLECTIONS = (*catalog.CREDITS, "builtin")
TOO_HARD_FOR_SIMPLEX = ("qap12", "qap15")
COMPRESSED = (".gz", ".bz2", ".xz")


@dataclass(frozen=True, eq=False)
class Instance:
    name: str
    problem: Problem
    collection: str = ""
    status: str | None = None
    objective: float | None = None
    """With `status`, the right answer where it is known."""

    @functools.cached_property
    def checksum(self) -> str:
        return model_checksum(self.problem)

    @property
    def title(self) -> str:
        return f"{self.name} (generated)" if self.collection == "builtin" else self.name


def load_models(sources: Sources, reporter: Reporter) -> list[Instance]:
    """Reads everything now, so that a bad file is refused before any time is spent on runs."""
    if isinstance(sources, Mapping):
        models = [
            replace(model, name=str(name))
            for name, source in sources.items()
            for model in load_source(source, reporter)
        ]
    else:
        models = [model for source in listed(sources) for model in load_source(source, reporter)]
    if not models:
        raise DataError("there are no models to compare")
    names = distinct(model.name for model in models)
    return [replace(model, name=name) for model, name in zip(models, names, strict=True)]


def load_or_substitute(given: Sources, usual: Sources, builtins: Sources) -> list[Instance]:
    """An experiment's models: those given, else the usual ones, else generated ones."""
    reporter = Reporter()
    if given:
        return load_models(given, reporter)
    try:
        return load_models(usual, reporter)
    except data.DownloadError as error:
        reporter.say(f"Netlib is not available: {error}.")
        reporter.say("Using builtin models instead. They are generated; they are not Netlib.")
    return load_models(builtins, reporter)


def listed(given: Any) -> list[Any]:
    """One value or several. Text, a dictionary, a frame and a Pyomo model are each one."""
    is_one = isinstance(given, str | Mapping | pd.DataFrame) or not isinstance(given, Iterable)
    return [given] if is_one or library_of(given) else list(given)


YIELDING = ("hard", "miplib3-medium")
"""A user's own folder of such a name comes before the collection."""


def load_source(source: object, reporter: Reporter) -> list[Instance]:
    source = read(source) if isinstance(source, pd.DataFrame) else as_problem(source)
    if isinstance(source, Problem):
        return [Instance(source.name or "problem", source)]
    if not isinstance(source, str | os.PathLike):
        raise DataError(f"a model is a collection's name, a path or a Problem, not {source!r}")
    path = Path(source)
    if isinstance(source, str):
        collection, slash, member = source.lower().partition("/")
        is_own_path = (slash or collection in YIELDING) and path.exists()
        if collection in COLLECTIONS and not is_own_path:
            return load_collection(collection, member, reporter)
    if path.is_dir():
        files = sorted(file for file in path.iterdir() if is_model_file(file))
        if not files:
            raise DataError(f"{source}: this folder holds no .mps file and no .lp file")
        return [load_file(file) for file in files]
    if not path.exists():
        raise DataError(f"{source}: neither a file nor a collection ({', '.join(COLLECTIONS)})")
    return [load_file(path)]


def uncompressed(path: Path) -> Path:
    return path.with_suffix("") if path.suffix.lower() in COMPRESSED else path


def is_model_file(path: Path) -> bool:
    visible = path.is_file() and not path.name.startswith(".")
    return visible and uncompressed(path).suffix.lower() in (".mps", ".lp")


def load_file(path: Path) -> Instance:
    """A copy of one of the catalog's files is known by its checksum, whatever its name."""
    model = Instance(drawable(uncompressed(path).stem), read(path))
    checksum = data.checksum(path) if path.is_file() else None
    for entry in catalog.entries():
        if entry.sha256 == checksum:
            return Instance(
                model.name, model.problem, entry.collection, entry.status, entry.objective
            )
    return model


def load_collection(collection: str, member: str, reporter: Reporter) -> list[Instance]:
    if collection == "builtin":
        return [
            Instance(name, generate(name), collection, "OPTIMAL", RECIPES[name].optimum)
            for name in select(collection, list(RECIPES), member)
        ]
    entries = {entry.name: entry for entry in catalog.members(collection)}
    chosen = [entries[name] for name in select(collection, list(entries), member)]
    paths = data.fetch(chosen, reporter)
    if not member and (skipped := [name for name in entries if name in TOO_HARD_FOR_SIMPLEX]):
        reporter.note(
            f"Left out {' and '.join(skipped)}, which are too hard for the simplex method; "
            f"name {collection}/{skipped[0]} to include one."
        )
    return [
        Instance(entry.name, read(path), collection, entry.status, entry.objective)
        for entry, path in zip(chosen, paths, strict=True)
    ]


def select(collection: str, names: list[str], member: str) -> list[str]:
    if not member:
        return [name for name in names if name not in TOO_HARD_FOR_SIMPLEX]
    if member not in names:
        raise DataError(f"{collection} has no model {member}; it has {', '.join(names)}")
    return [member]


class Recipe(NamedTuple):
    generator: Callable[..., Problem]
    arguments: tuple[int, ...]
    optimum: float
    """As HiGHS finds it; a test confirms each."""


RECIPES = {
    "production-small": Recipe(production, (10, 12, 1), 155915.539173),
    "production-medium": Recipe(production, (25, 24, 2), 1122991.781),
    "production-large": Recipe(production, (40, 48, 3), 3752152.11341),
    "blending-small": Recipe(blending, (20, 6, 4, 4), 50713.5905712),
    "blending-medium": Recipe(blending, (60, 25, 6, 5), 250525.58),
    "blending-large": Recipe(blending, (120, 45, 7, 6), 526637.13),
    "transport-small": Recipe(transport, (12, 60, 7), 703552),
    "transport-medium": Recipe(transport, (40, 400, 8), 3210791),
    "transport-large": Recipe(transport, (120, 1500, 9), 7050995),
    "multicommodity-small": Recipe(multicommodity, (5, 5, 10), 14433),
    "multicommodity-medium": Recipe(multicommodity, (8, 12, 11), 67515),
    "multicommodity-large": Recipe(multicommodity, (11, 22, 12), 181906.666667),
    "assignment-small": Recipe(assignment, (40, 13), 61),
    "assignment-medium": Recipe(assignment, (200, 14), 371),
    "assignment-large": Recipe(assignment, (800, 15), 1387),
    "l1fit-small": Recipe(l1_fit, (100, 5, 16), 103.723725316),
    "l1fit-medium": Recipe(l1_fit, (500, 12, 17), 1478.84798963),
    "l1fit-large": Recipe(l1_fit, (1500, 20, 18), 4296.98472635),
    "kleeminty-8": Recipe(klee_minty, (8,), 390625),
    "kleeminty-12": Recipe(klee_minty, (12,), 244140625),
}
"""The `builtin` collection: generated models, which need neither files nor a network."""


def generate(name: str) -> Problem:
    recipe = RECIPES[name]
    problem = recipe.generator(*recipe.arguments)
    problem.name = name
    return problem
