"""A strategy under examination: in this process, or in one of its own, where a crash or an endless
loop costs only the examination."""

import copy
from collections.abc import Callable
from typing import Any, NamedTuple

from lpkit.base.child import Child, ProcessDied, Stuck
from lpkit.base.errors import OptionError, StrategyError
from lpkit.core.options import parse_options
from lpkit.core.options.table import TABLE
from lpkit.core.problem import Problem
from lpkit.methods.simplex.plugins.pivot_rules import method_from
from lpkit.methods.simplex.plugins.pricing import Pricing
from lpkit.numerics.jit.kernels import Kernel
from lpkit.rules.check_models import check_models
from lpkit.rules.part_trials import ALGORITHMS, SIMPLEX, algorithms_of, fault_in_solves
from lpkit.rules.python_loops import Overdue, ending_python_loops
from lpkit.rules.trials import Trial, outcome_of, whole_solve

COMPILED, PLAIN = "compiled", "as plain Python"
PATIENCE, PATIENCE_WITH_LPKIT = 30.0, 1800.0
"""In seconds: for a process to load a file or to solve one model, and to compile lpkit itself."""


class Outline(NamedTuple):
    name: str
    option: str
    algorithms: tuple[str, ...]


class Examinee:
    def __init__(self, given: object) -> None:
        option, self.rule = strategy_from(given)
        if isinstance(rule := self.rule, Pricing):
            self.forms = {
                each.algorithm: forms_of(each) for each in (rule, rule.for_dual()) if each
            }
        else:
            algorithms = algorithms_of(option, rule) if option in ALGORITHMS else SIMPLEX
            self.forms = dict.fromkeys(algorithms, forms_of(rule))
        name = rule if isinstance(rule, str) else repr(rule)
        self.outline = Outline(name, option, tuple(self.forms))

    def fault_in_update(self) -> tuple[str, str] | None:
        if self.outline.option != "update":
            return None
        try:
            with ending_python_loops():
                return fault_in_solves(copy.deepcopy(self.rule))
        except Overdue as loop:
            return "unfinished", loop.text()

    def trials_on(self, problem: Problem, algorithm: str, most_forms: int = 2) -> dict[str, Trial]:
        """By form, the strategy as it was written first."""
        option, outcomes = self.outline.option, {}
        trial = whole_solve if option in ALGORITHMS else outcome_of
        for form, strategy in list(self.forms[algorithm].items())[:most_forms]:
            try:
                with ending_python_loops():
                    keywords = {option: copy.deepcopy(strategy)}
                    outcomes[form] = trial(problem, algorithm=algorithm, **keywords)
            except Overdue as loop:
                outcomes[form] = Trial([], fault=("unfinished", loop.text()), is_fatal=True)
            except SystemExit:
                outcomes[form] = Trial([], fault=("error", "it called sys.exit"), is_fatal=True)
            if outcomes[form].is_fatal:
                break
        return outcomes


class ExamineeApart:
    """The strategy is made by calling `load` in a new process, and never enters this one."""

    def __init__(self, load: Callable[[], object], patience: float, is_silent: bool) -> None:
        self.child, self.patience = Child(is_silent), patience
        self.child.call(PATIENCE_WITH_LPKIT, warm_up, "pricing", SIMPLEX)
        try:
            answer = self.child.call(patience, take_in, load)
        except (ProcessDied, RuntimeError) as error:
            answer = StrategyError(f"the strategy could not be loaded: {error}")
        if isinstance(answer, OptionError):
            self.child.close()
            raise answer
        self.outline: Outline = answer
        if answer.option in ALGORITHMS:
            self.child.call(PATIENCE_WITH_LPKIT, warm_up, answer.option, answer.algorithms)

    def fault_in_update(self) -> tuple[str, str] | None:
        try:
            return self.child.call(self.patience, ask, Examinee.fault_in_update)
        except (ProcessDied, RuntimeError) as error:
            return fault_of(error)

    def trials_on(self, problem: Problem, algorithm: str, most_forms: int = 2) -> dict[str, Trial]:
        arguments = Examinee.trials_on, problem, algorithm, most_forms
        try:
            return self.child.call(self.patience, ask, *arguments)
        except (ProcessDied, RuntimeError) as error:
            return {"in a process of its own": Trial([], fault=fault_of(error), is_fatal=True)}

    def __enter__(self) -> "ExamineeApart":
        return self

    def __exit__(self, *exception: object) -> None:
        self.child.close()


def fault_of(error: Exception) -> tuple[str, str]:
    return "unfinished" if isinstance(error, Stuck) else "error", str(error)


taken_in: list[Examinee] = []
"""In a child, the one that it examines."""


def warm_up(option: str, algorithms: tuple[str, ...]) -> None:
    """Compile lpkit's own kernels, so that the strategy is not blamed for the time."""
    trial, (_, problem) = whole_solve if option in ALGORITHMS else outcome_of, next(check_models())
    for algorithm in algorithms:
        trial(problem, algorithm=algorithm)


def take_in(load: Callable[[], object]) -> Outline | OptionError:
    """The error is returned, since an exception comes back from a process only as text."""
    try:
        with ending_python_loops():
            taken_in.append(Examinee(load()))
    except Overdue as loop:
        return StrategyError(f"the strategy could not be loaded: {loop.text()}")
    except OptionError as error:
        return error
    return taken_in[0].outline


def ask(method: Callable[..., Any], *arguments: Any) -> Any:
    return method(taken_in[0], *arguments)


def strategy_from(given: object) -> tuple[str, Any]:
    """The option that takes it, and its value. A pricing rule or a ratio test is an object."""
    options = ["pricing", "ratio_test", *ALGORITHMS]
    for option in options:
        try:
            part = TABLE[option].metadata["values"].parse(given)
        except OptionError:
            raise
        except (TypeError, ValueError):
            continue
        if isinstance(part, str) and option not in ALGORITHMS:
            part = getattr(method_from(parse_options({option: part}), "primal"), option)
        if isinstance(part, str):
            return option, part
        if getattr(part, "option", "") in options:
            return part.option, part
    raise OptionError(
        f"check needs a pricing rule or a ratio test, or a part for {', '.join(ALGORITHMS)}, "
        f"not {given!r}"
    )


def forms_of(rule: Any) -> dict[str, Any]:
    """In the plain form, the methods that it inherits from lpkit stay compiled, and so do the
    functions that its methods call."""
    if isinstance(rule, str):
        return {COMPILED: rule}
    cls = type(rule)
    methods = {name: getattr(cls, name) for name in cls._methods}
    sources = {
        name: method.function
        for name, method in methods.items()
        if isinstance(method, Kernel) and not method.is_ours
    }
    if not sources:
        hooks = methods.values()
        is_compiled = rule.is_built_in() or (hooks and all(isinstance(it, Kernel) for it in hooks))
        return {COMPILED if is_compiled else PLAIN: rule}
    kept = {name: getattr(cls, name) for name in ("__module__", *cls._promises)}
    plain_class: Any = type(cls.__name__, (cls,), sources | kept)
    plain = plain_class.__new__(plain_class)
    plain.__setstate__(rule.__getstate__())
    return {COMPILED: rule, PLAIN: plain}
