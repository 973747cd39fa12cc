"""Marks students' strategies against a reference, on the models of `lpkit.rules.check`."""

import itertools
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from lpkit.base.errors import OptionError, StrategyError
from lpkit.base.files import drawable
from lpkit.base.plugins import instance_of, module_from, parse_call, split_reference
from lpkit.methods.strategy import Strategy
from lpkit.rules.check_models import check_models
from lpkit.rules.examinee import ExamineeApart, Outline
from lpkit.rules.part_trials import ALGORITHMS
from lpkit.rules.trials import Trial, right_answer, wrong

LONGEST_FAULT = 500

Trials = dict[tuple[str, str], Trial]
"""By the model's name and the algorithm."""


@dataclass
class Mark:
    """A line of the table of marks. `model` is the first on which a pivot differs."""

    file: str
    mark: int = 0
    solves: int = 0
    right_answers: int = 0
    model: str = ""
    pivot: int | str = ""
    student: str = ""
    reference: str = ""
    fault: str = ""

    def remark(self) -> str:
        difference = f"pivot {self.pivot} {self.student}, and the reference {self.reference}"
        parts = [self.model and f"on {self.model}: {difference}", self.fault.partition("\n")[0]]
        return "; ".join(filter(None, parts))


class Grader:
    """`reference` is FILE.py:CLASS or the name of a built-in strategy. `patience` is in seconds."""

    def __init__(self, reference: str, patience: float) -> None:
        self.patience, self.is_built_in = patience, ":" not in reference
        self.call = "" if self.is_built_in else split_reference(reference)[1]
        with ExamineeApart(partial(str, reference), patience, is_silent=True) as examinee:
            self.outline, fault = examinee.outline, examinee.fault_in_update()
            self.expected = trials_of(examinee, self.outline.algorithms)
        if fault:
            raise StrategyError(f"the reference fails on a random basis: {fault[1]}")
        self.answers = {name: right_answer(problem) for name, problem in check_models()}
        for (name, _), trial in self.expected.items():
            if (fault := self.fault_in(name, trial)) and fault[0] != "cycle":
                raise StrategyError(f"the reference fails on {name}: {fault[1]}")

    def mark(self, file: Path) -> Mark:
        mark = Mark(drawable(file.name))
        try:
            load = partial(strategy_in, file, self.call)
            with ExamineeApart(load, self.patience, is_silent=True) as examinee:
                algorithms = self.algorithms_for(examinee.outline)
                if fault := examinee.fault_in_update():
                    raise StrategyError(f"on a random basis: {fault[1]}")
                self.compare(trials_of(examinee, algorithms), algorithms, mark)
        except OptionError as error:
            mark.fault = str(error)
        mark.fault = mark.fault[:LONGEST_FAULT].encode(errors="backslashreplace").decode()
        return mark

    def algorithms_for(self, student: Outline) -> tuple[str, ...]:
        """A built-in name stands for a primal and a dual rule, of which a student writes one."""
        option, wanted = self.outline.option, self.outline.algorithms
        shared = tuple(algorithm for algorithm in wanted if algorithm in student.algorithms)
        if student.option != option or not (shared if self.is_built_in else shared == wanted):
            raise StrategyError(
                f"{student.name} is for {student.option} ({', '.join(student.algorithms)}), "
                f"and the reference for {option} ({', '.join(wanted)})"
            )
        return shared

    def compare(self, trials: Trials, algorithms: tuple[str, ...], mark: Mark) -> None:
        """A rule must make the reference's pivots. With any other part, rounding may change the
        path, so only the answer counts."""
        is_rule, passed = self.outline.option not in ALGORITHMS, 0
        for (name, algorithm), trial in trials.items():
            expected, fault = self.expected[name, algorithm], self.fault_in(name, trial)
            place = f"{name} ({algorithm})" if len(algorithms) > 1 else name
            difference = first_difference(trial, expected) if is_rule else None
            is_sound = fault is None or fault == expected.fault  # the reference may cycle too
            passed += is_sound and difference is None
            mark.right_answers += fault is None
            if fault and not is_sound and not mark.fault:
                mark.fault = f"on {place}: {fault[1]}"
            if difference and not mark.model:
                mark.model, (mark.pivot, mark.student, mark.reference) = place, difference
        mark.solves = len(self.answers) * len(algorithms)
        mark.mark = 100 * passed // mark.solves

    def fault_in(self, model: str, trial: Trial) -> tuple[str, str] | None:
        return trial.fault or wrong(trial, self.answers[model])


def trials_of(examinee: ExamineeApart, algorithms: tuple[str, ...]) -> Trials:
    """Up to the first after which no other would be of use."""
    trials = {}
    for (name, problem), algorithm in itertools.product(check_models(), algorithms):
        (trials[name, algorithm],) = examinee.trials_on(problem, algorithm, 1).values()
        if trials[name, algorithm].is_fatal:
            break
    return trials


def first_difference(trial: Trial, expected: Trial) -> tuple[int, str, str] | None:
    if trial.fault and trial.fault[0] != "cycle":  # its pivots are not all known
        return None
    pairs = itertools.zip_longest(trial.pivots, expected.pivots, fillvalue="stops")
    return next(((k, *pair) for k, pair in enumerate(pairs, 1) if pair[0] != pair[1]), None)


def strategy_in(file: Path, call: str) -> object:
    """The class that is named like the reference, or else the only strategy that the file defines,
    apart from its bases. It gets the reference's arguments."""
    name, arguments, keywords = parse_call(call)
    try:
        module = module_from(file, file.read_bytes())
    except OSError as error:
        raise StrategyError(f"the file cannot be read: {error.strerror}") from None
    classes = [it for it in vars(module).values() if isinstance(it, type)]
    own = {it for it in classes if issubclass(it, Strategy) and it.__module__ == module.__name__}
    found = [it for it in own if it.__name__ == name]
    found = found or list(own - {base for it in own for base in it.__mro__[1:]})
    if len(found) != 1:
        names = ", ".join(sorted(it.__name__ for it in found)) or "none"
        wanted = f"one strategy, or one named {name}" if name else "one strategy"
        raise StrategyError(f"the file must define {wanted}, and defines {names}")
    return instance_of(found[0], *arguments, **keywords)
