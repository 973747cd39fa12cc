"""Outputs that appear whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def write_whole(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path beside `path`, and rename it into place if the block succeeds.

    The temporary name ends like the target's, so that libraries can tell the format from it. A
    link is followed, and a file that is replaced keeps its permissions.
    """
    target = Path(os.path.realpath(path))
    if Path(path).is_char_device() or Path(path).is_fifo():
        yield Path(path)  # a rename would put a plain file in the place of /dev/null or a pipe
        return
    draft = target.with_name(f".{secrets.token_hex(4)}-{Path(path).name[-50:]}")
    try:
        draft.touch(exist_ok=False)
        yield draft
        if target.is_file():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        if error.filename in (draft, str(draft)):
            raise OSError(error.errno, error.strerror, os.fspath(path)) from None
        raise
    finally:
        if draft.exists():
            draft.unlink()
