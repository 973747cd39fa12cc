"""Outputs that appear whole or not at all, and the names of files as text."""

import errno
import os
import re
import secrets
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

DESCRIPTOR = re.compile(r"(?:/dev|/proc/([0-9]+)(?:/task/[0-9]+)?)/fd/([0-9]{1,9})")
MAX_LINKS = 40


@contextmanager
def write_whole(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path beside `path`, and rename it into place if the block succeeds.

    The temporary name ends like the target's, so that libraries can tell the format from it. A
    link is followed, and a file that is replaced keeps its permissions. A stream is added
    to, and never replaced.
    """
    if names_a_folder(path):
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), os.fspath(path))
    target = Path(os.path.realpath(path))
    if is_stream(path):
        with tempfile.TemporaryDirectory() as folder:
            draft = Path(folder, Path(path).name)
            with errors_naming(path, draft):
                draft.touch()
                yield draft
                add_to_stream(path, draft)
        return
    require_permission(path)
    draft = target.with_name(f".{secrets.token_hex(4)}-{Path(path).name[-50:]}")
    try:
        with errors_naming(path, draft):
            draft.touch(exist_ok=False)
            yield draft
            if target.is_file():
                shutil.copymode(target, draft)
            draft.replace(target)
    finally:
        if draft.exists():
            draft.unlink()


def add_to_stream(path: str | os.PathLike[str], draft: Path) -> None:
    """Through the open descriptor: the file opened anew would have a position of its own."""
    descriptor = descriptor_of(path)
    for printed in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError, AttributeError):  # it may be closed, or None
            printed.flush()
    with (
        draft.open("rb") as content,
        open(path, "ab") if descriptor is None else open(os.dup(descriptor), "wb") as stream,
    ):
        shutil.copyfileobj(content, stream)


def is_stream(path: str | os.PathLike[str]) -> bool:
    """Whether it is a device, a pipe, or a file that the shell has opened for a program."""
    is_open = descriptor_link(path) is not None or descriptor_of(path) is not None
    return is_open or Path(path).is_char_device() or Path(path).is_fifo()


def descriptor_of(path: str | os.PathLike[str]) -> int | None:
    """This process's descriptor that the path stands for, as /dev/stdout does for 1. So does
    all.txt, under `>> all.txt`."""
    if (link := descriptor_link(path)) and link[1] in (None, str(os.getpid())):
        return int(link[2])
    for descriptor in (1, 2):
        with suppress(OSError):
            if os.path.isfile(path) and os.path.samestat(os.stat(path), os.fstat(descriptor)):
                return descriptor
    return None


def descriptor_link(path: str | os.PathLike[str]) -> re.Match[str] | None:
    """Links are followed one at a time, since the last leads from the descriptor to its file."""
    for _ in range(MAX_LINKS):
        folder, name = os.path.split(path)
        folder = os.path.realpath(folder)
        if (found := DESCRIPTOR.fullmatch(f"{folder}/{name}")) or not os.path.islink(path):
            return found
        path = os.path.join(folder, os.readlink(path))
    return None


def require_permission(path: str | os.PathLike[str]) -> None:
    """A rename needs none, and would replace a file that its owner has protected."""
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), os.fspath(path))


@contextmanager
def errors_naming(output: str | os.PathLike[str], draft: Path | None = None) -> Iterator[None]:
    """The system's error for a failed write names no file, or only the draft."""
    try:
        yield
    except OSError as error:
        if error.errno and (error.filename is None or str(error.filename) == str(draft)):
            raise OSError(error.errno, error.strerror, os.fspath(output)) from None
        raise


def names_a_folder(path: str | os.PathLike[str]) -> bool:
    return os.fspath(path).endswith(("/", os.sep)) or os.path.isdir(path)


def drawable(file_name: str) -> str:
    """No font draws the bytes of a name that the locale could not decode."""
    return file_name.encode(errors="surrogateescape").decode(errors="backslashreplace")
