"""Messages and a progress bar on the standard error stream."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

LINES_WITHOUT_TERMINAL = 20


class Reporter:
    """Keeps what it is told for the report, and shows it at once unless it is quiet."""

    def __init__(self, quiet: bool = False) -> None:
        self.quiet = quiet
        self.notes: list[str] = []

    def say(self, message: str) -> None:
        if not self.quiet:
            print(message, file=sys.stderr, flush=True)

    def note(self, message: str) -> None:
        self.notes.append(message)
        self.say(message)

    @contextmanager
    def bar(self, total: int) -> Iterator[Callable[[str], None]]:
        """Yields a function to call, with its name, as each of `total` steps starts."""
        console, steps = Console(stderr=True), count()
        drawn = console.is_interactive and not self.quiet
        progress = Progress(
            BarColumn(),
            MofNCompleteColumn(),
            TimeElapsedColumn(),
            TextColumn("{task.description}", markup=False),
            console=console,
            auto_refresh=False,  # a drawing thread would count towards the CPU time of the runs
            redirect_stdout=sys.stdout.isatty(),
            transient=True,
            disable=not drawn,
        )
        task = progress.add_task("", total=total)

        def start(name: str) -> None:
            done = next(steps)
            progress.update(task, completed=done, description=name, refresh=True)
            if not drawn and done % (total // LINES_WITHOUT_TERMINAL + 1) == 0:
                self.say(f"[{done + 1}/{total}] {name}")

        with progress:
            yield start
