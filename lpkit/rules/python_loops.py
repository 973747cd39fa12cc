"""Ends a call of the user's plain Python that does not return. A solve ends only kernels' loops."""

import ctypes
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from lpkit.base.plugins import is_installed
from lpkit.methods.strategy import LOADERS, MACHINERY, users_place

MOST_SECONDS, TICK_SECONDS = 5.0, 0.1


class Overdue(BaseException):
    """Is raised inside the call. It is no `Exception`, which the user's loop might catch."""

    def text(self) -> str:
        place = users_place(traceback.extract_tb(self.__traceback__))
        return f"a call had not returned after {MOST_SECONDS:g} s, and was ended {place}"


@contextmanager
def ending_python_loops() -> Iterator[None]:
    is_over, thread = threading.Event(), threading.get_ident()
    callers = set(frames_of(thread))

    def watch() -> None:
        watched, seconds = None, 0.0
        while not is_over.wait(TICK_SECONDS):
            frames = [frame for frame in frames_of(thread) if frame not in callers]
            call = next(filter(is_users, frames), None)
            if call is None or call is not watched:
                watched, seconds = call, 0.0
            elif not any(part in it.f_code.co_filename for it in frames for part in LOADERS):
                seconds += TICK_SECONDS
            if seconds > MOST_SECONDS:
                raise_in = ctypes.pythonapi.PyThreadState_SetAsyncExc
                raise_in(ctypes.c_ulong(thread), ctypes.py_object(Overdue))
                seconds = 0.0

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        is_over.set()


def frames_of(thread: int) -> list[FrameType]:
    """From the outermost."""
    return [frame for frame, _ in traceback.walk_stack(sys._current_frames()[thread])][::-1]


def is_users(frame: FrameType) -> bool:
    file = frame.f_code.co_filename
    return not (is_installed(file) or any(part in file for part in MACHINERY))
