"""A stepper at the terminal: it shows each step, or asks the student for it."""

import contextlib
import sys
from collections.abc import Iterator
from typing import Any

from lpkit.base.errors import OptionError
from lpkit.classroom.stepping.legality import IllegalPivot
from lpkit.classroom.stepping.stepper import Stepper, position_of, require_one_of
from lpkit.classroom.stepping.verdict import VERDICTS, reason_for_verdict
from lpkit.typeset.document import Document
from lpkit.typeset.table import Table

HELP = """\
Type a name, or press Enter for the rule's choice. A row's name stands for its slack. For a bound
swap, name the entering variable again. Commands: :undo, :basis, :tableau, :run, :quit and :help."""

FORMATS = ("text", "latex", "html")
FORMS = {"tableau": ("objective_row", "sign"), "dictionary": ("objective_row",), "revised": ()}
"""The methods of `Stepper` that show a whole basis, and the layouts that each has."""


class Command(Exception):
    """The student typed a command in the place of a name."""


class Lesson:
    """`format` is the method of `Table` that writes the output, and `view` one of `FORMS`."""

    def __init__(
        self,
        stepper: Stepper,
        format: str,
        fractions: bool,
        limit: int,
        view: str = "tableau",
        **layout: str | None,
    ) -> None:
        require_one_of(FORMATS, format=format)
        require_one_of(FORMS, view=view)
        self.view = view
        self.layout = {name: value for name, value in layout.items() if value is not None}
        for name in self.layout.keys() - FORMS[view]:
            raise OptionError(f"the {view} view has no choice of {name.replace('_', ' ')}")
        self.stepper, self.format = stepper, format
        self.style: dict[str, Any] = {"fractions": fractions, "limit": limit}

    def show(self, table: Table | Document) -> None:
        print(getattr(table, self.format)(), end="\n\n")

    def current(self, hint: bool = True) -> Table:
        """The current basis in the chosen form."""
        table: Table = getattr(self.stepper, self.view)(hint=hint, **self.style, **self.layout)
        return table

    def steps_to_end(self) -> Iterator[list[Table | Document]]:
        """The tables of each iteration."""
        stepper = self.stepper
        while stepper.status is None:
            table, ratio_test = self.current(), stepper.ratio_test(**self.style)
            stepper.step()
            ratio_test.notes.append(stepper.last_pivot)
            yield [table, ratio_test]
        proof = stepper.ratio_test(**self.style)  # of the verdict
        yield [self.current(), *[proof] * bool(proof.rows), self.outcome()]

    def outcome(self) -> Table | Document:
        """The last basis, unless its objective would be mistaken for the answer."""
        solution = self.stepper.run()
        if solution.status not in VERDICTS:
            return self.stepper.basis(**self.style)
        end = position_of(self.stepper, self.style["fractions"])
        return reason_for_verdict(end.problem, solution, end.ray, **self.style)

    def tables_to_end(self) -> Iterator[Table | Document]:
        return (table for step in self.steps_to_end() for table in step)

    def show_to_end(self) -> None:
        for table in self.tables_to_end():
            self.show(table)

    def ask_to_end(self) -> None:
        if sys.stdin.isatty():
            with contextlib.suppress(ImportError):
                import readline  # noqa: F401 (gives `input` its line editing)
        print(HELP, end="\n\n")
        is_new = True
        while self.stepper.status is None:
            if is_new:
                self.show(self.current(hint=False))
                self.show(self.stepper.candidates(hint=False, **self.style))
            try:
                is_new = self.take_step()
            except EOFError:
                print(f"\nStopped after {self.stepper.iterations} iterations.")
                return
            except KeyboardInterrupt:
                print()  # ends the line of the prompt
                raise
        self.show_to_end()

    def take_step(self) -> bool:
        """Whether the basis has changed."""
        try:
            try:
                self.ask_for_pivot()
            except Command as command:
                return self.obey(str(command))
        except IllegalPivot as refusal:
            print(f"No: {refusal}")
            return False
        return True

    def ask_for_pivot(self) -> None:
        """First the candidate, and then, with its ratio test in view, what ends the step."""
        stepper = self.stepper
        first, second = ("entering", "leaving")[:: 1 if stepper.algorithm == "primal" else -1]
        candidate = answer_to(first)
        if candidate is None:
            self.show(stepper.ratio_test(**self.style))
            line = stepper.step()
        else:
            self.show(stepper.ratio_test(candidate, **self.style))
            while True:
                try:
                    line = stepper.pivot(**{first: candidate, second: answer_to(second)})
                    break
                except IllegalPivot as refusal:
                    print(f"No: {refusal}")
        if line is not None:
            print(stepper.last_pivot, end="\n\n")

    def obey(self, command: str) -> bool:
        if command == "quit":
            raise EOFError
        if command in ("undo", "run"):
            getattr(self.stepper, command)()
            return True
        if command == "basis":
            self.show(self.stepper.basis(**self.style))
        elif command != "tableau":
            print(HELP)
        return command == "tableau"


def answer_to(role: str) -> str | None:
    answer = input(f"{role}> ").strip()
    if not sys.stdin.isatty():
        print()
    if answer.startswith(":"):
        raise Command(answer[1:].lower())
    return answer or None
