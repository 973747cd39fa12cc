"""A process in which one thread makes its calls, so that a crash costs one call.

Unlike those of `multiprocessing`, it neither forks nor runs the user's script again, and it ends
as soon as its parent does, however that is killed.
"""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import weakref
from collections.abc import Callable
from typing import IO, Any

PROGRAM = "import sys; sys.path[:] = sys.argv[1:]; from lpkit.base.child import serve; serve()"

APART: dict[str, Any] = {"start_new_session": True}
"""Ctrl-C is for the parent to handle."""
if sys.platform == "win32":
    APART = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}

replies: list[Callable[[object], None]] = []
"""In a child, the way to answer its parent."""

children: "weakref.WeakKeyDictionary[threading.Thread, Child]" = weakref.WeakKeyDictionary()


class ProcessDied(Exception):
    """The process ended, or had to be ended, before it answered."""


class Stuck(ProcessDied):
    """It had to be ended, and another attempt would only take as long."""


class Child:
    def __init__(self, is_silent: bool = False) -> None:
        self.process: Any = subprocess.Popen(
            [sys.executable, "-c", PROGRAM, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL if is_silent else None,
            **APART,
        )
        self.close = weakref.finalize(self, end, self.process)

    def call(self, patience: float, function: Callable[..., Any], *arguments: Any) -> Any:
        if not self.close.alive:
            raise ProcessDied("its process had ended")
        watchdog = threading.Timer(min(patience, threading.TIMEOUT_MAX), kill, [self.process])
        watchdog.daemon = True
        watchdog.start()
        try:
            send((function, arguments), self.process.stdin)
            has_raised, answer = pickle.load(self.process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            self.close()
            if watchdog.finished.wait(0.05):
                raise Stuck(f"its process gave no answer in {patience:g} s") from None
            raise ProcessDied(f"its process died {manner_of(self.process.returncode)}") from None
        finally:
            watchdog.cancel()
        if isinstance(answer, Stuck):
            self.close()
            raise answer
        if has_raised:
            raise RuntimeError(answer)
        return answer


def call_in_child(patience: float, function: Callable[..., Any], *arguments: Any) -> Any:
    """`patience` is in seconds. The thread keeps its process for the next call."""
    thread = threading.current_thread()
    if thread not in children or children[thread].process.poll() is not None:
        children[thread] = Child()
    return children[thread].call(patience, function, *arguments)


def kill(process: Any) -> None:
    """With any processes that it has forked, which would keep its pipe open."""
    if sys.platform != "win32" and process.returncode is None:  # so its number is still its own
        with contextlib.suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()


def end(process: Any) -> None:
    kill(process)
    process.wait()
    for pipe in (process.stdin, process.stdout):
        with contextlib.suppress(OSError):
            pipe.close()


def manner_of(status: int) -> str:
    return (
        f"of signal {-status} ({signal.strsignal(-status)})"
        if status < 0
        else f"with status {status}"
    )


def send(message: object, pipe: IO[bytes]) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def give_up(reason: str) -> None:
    """From another thread of a child, whose call will not return. The parent then ends it."""
    replies[0]((True, Stuck(reason)))


def serve() -> None:
    """The child's side. Whatever a call prints goes to the standard error stream."""
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    replies.append(lambda message: send(message, answers))
    calls: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                calls.put(pickle.load(requests))
        finally:
            os._exit(0)  # the parent is gone: a run that is under way would be for nobody

    threading.Thread(target=listen, daemon=True).start()
    while True:
        function, arguments = calls.get()
        try:
            answer = (False, function(*arguments))
        except Exception as error:
            answer = (True, f"{type(error).__name__}: {error}")
        send(answer, answers)
