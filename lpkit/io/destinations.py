"""Refuses, before any work, an output that cannot be written or that would destroy a file."""

import os
import tempfile
from collections.abc import Iterable, Mapping
from itertools import combinations, product
from pathlib import Path

from lpkit.base.errors import OptionError
from lpkit.base.files import descriptor_of, is_stream, names_a_folder, require_permission

RENEWALS = {("primalout", "primalin"), ("dualout", "dualin"), ("basisout", "start")}
"""An output may replace the start of its own kind."""


def check_outputs(outputs: Mapping[str, object], inputs: Iterable[tuple[str, object]]) -> None:
    """Each file comes with its role, such as `--out` or `the model`. What is no path is skipped."""
    written, read = paths_among(outputs.items()), paths_among(inputs)
    for _, path in written:
        require_writable(path)
    for (role, path), (other_role, other) in combinations(written, 2):
        if is_same_file(path, other) and not (is_stream(path) and is_stream(other)):
            raise OptionError(f"{role} and {other_role} are the same file, {path}")
    for (role, path), (other_role, other) in product(written, read):
        is_renewal = (role.lstrip("-"), other_role.lstrip("-")) in RENEWALS
        if os.path.isfile(other) and is_same_file(path, other) and not is_renewal:
            raise OptionError(f"{role} would overwrite {other_role}, {other}")


def paths_among(files: Iterable[tuple[str, object]]) -> list[tuple[str, str]]:
    return [(role, os.fspath(file)) for role, file in files if isinstance(file, str | os.PathLike)]


def is_same_file(first: str | os.PathLike[str], second: str | os.PathLike[str]) -> bool:
    try:
        return os.path.samefile(first, second)  # which knows where letter case does not count
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)


def require_writable(path: str) -> None:
    try:
        if names_a_folder(path):
            raise OptionError(f"cannot write to {path}: it is a folder")
        if (descriptor := descriptor_of(path)) is not None:
            os.write(descriptor, b"")
        elif not is_stream(path):
            require_permission(path)
            tempfile.TemporaryFile(dir=Path(os.path.realpath(path)).parent).close()
    except OSError as error:
        raise OptionError(f"cannot write to {path}: {error.strerror}") from None
