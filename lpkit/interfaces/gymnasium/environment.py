"""`PivotEnv`: the spaces, observations and rewards around an episode."""

import math
import operator
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import gymnasium
import numpy as np
from gymnasium import spaces
from gymnasium.error import ResetNeeded
from numpy.typing import NDArray

from lpkit.base.errors import DataError, OptionError
from lpkit.core.options import LARGEST_INTEGER, Options, parse_options
from lpkit.core.problem import Formulation, Problem, is_discrete, validated, without_conditions
from lpkit.core.status import Status
from lpkit.interfaces.gymnasium.episode import Episode, Moment, presolved
from lpkit.interfaces.gymnasium.features import FEATURES, LARGEST, PROGRESS, Observation
from lpkit.io.adapters import as_problem, library_of
from lpkit.io.formats import read
from lpkit.methods.simplex.algorithm import SimplexAlgorithm
from lpkit.methods.simplex.plugins.pricing import Pricing
from lpkit.numerics.jit import Flags
from lpkit.solver import report

Source = Problem | Formulation | str | os.PathLike[str]
Arrays = dict[str, NDArray[Any]]
Info = dict[str, Any]

REWARDS = ("pivots", "work")
LIMITS = (Status.ITERATION_LIMIT_REACHED, Status.TIME_LIMIT_REACHED, Status.ABORTED)


@dataclass(frozen=True, eq=False, repr=False)
class State:
    """What `PivotEnv.save` returns."""

    owner: "PivotEnv"
    episode: Episode
    moment: Moment
    problem: int
    paid: int
    has_ended: bool


class PivotEnv(gymnasium.Env[Any, Any]):
    """An episode is one solve of one of `problems`, and a step is one choice of the pricing.

    An action is a candidate: a variable in the primal simplex, and a row in the dual. One that is
    masked stands for the first candidate. If `rules` lists pricing rules, an action is instead the
    number of the rule that makes the choice. The reward is minus the step's "pivots" or "work".
    The other keywords are the options of `solve`.
    """

    def __init__(
        self,
        problems: Source | Iterable[Source],
        *,
        rules: Sequence[str | Pricing] | None = None,
        reward: str = "pivots",
        **options: Any,
    ) -> None:
        if reward not in REWARDS:
            raise OptionError(f"reward must be {' | '.join(REWARDS)}, not {reward!r}")
        each_rule = options_of_rules(options, rules)
        self._reward, self._picks_rules, self._options = reward, rules is not None, each_rule[0]
        self._methods = [SimplexAlgorithm(each).method for each in each_rule]
        self.problems = problems_from(problems, self._options)
        self._size = size = max(1, *(size_of(each, self._options) for each in self.problems))
        self._actions = len(self._methods) if self._picks_rules else size
        self.action_space = spaces.Discrete(self._actions)
        self.observation_space = spaces.Dict(
            features=spaces.Box(-LARGEST, LARGEST, (size, len(FEATURES)), np.float64),
            candidates=spaces.MultiBinary(size),
            progress=spaces.Box(-LARGEST, LARGEST, (len(PROGRESS),), np.float64),
        )
        self._episode: Episode | None = None
        self._draws_seeds = False
        self._problem, self._paid, self._has_ended = 0, 0, False
        self._candidates = np.zeros(size, np.uint8)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Arrays, Info]:
        """Begin with a problem drawn at random, or with ``options={"problem": number}``.

        From the first `seed` on, each episode with random ties or a random rule has a new seed.
        """
        super().reset(seed=seed)
        if seed is not None:
            is_rule_random = any(method.pricing.is_random for method in self._methods)
            self._draws_seeds = self._options.ties == "random" or is_rule_random
        if unknown := set(options or ()) - {"problem"}:
            raise OptionError(f"reset has the one option problem, not {unknown.pop()}")
        count = len(self.problems)
        number = options["problem"] if options else self.np_random.integers(count)
        self._problem, self._episode = number_below(count, number, "problem"), None
        problem, settings = self.problems[self._problem], self._options
        if self._draws_seeds:
            settings = replace(settings, seed=int(self.np_random.integers(1, LARGEST_INTEGER)))
        self._episode = Episode(problem, settings, self._methods, self._picks_rules)
        self._paid, self._has_ended = 0, False
        return self._observed(self._episode)

    def step(self, action: int | np.integer) -> tuple[Arrays, float, bool, bool, Info]:
        episode, is_illegal = self._current(), False
        if self._has_ended:
            raise ResetNeeded("the episode has ended: call reset or restore")
        action = number_below(self._actions, action, "an action")
        if episode.is_waiting:
            is_illegal = not (self._picks_rules or self._candidates[action])
            episode.step(int(self._candidates.argmax()) if is_illegal else action)
        paid, self._paid = self._paid, episode.spent(self._reward)
        self._has_ended = episode.solution is not None
        is_cut_short = episode.solution is not None and episode.solution.status in LIMITS
        observation, info = self._observed(episode)
        info["is_illegal"] = is_illegal
        reward = float(paid - self._paid)
        return observation, reward, self._has_ended and not is_cut_short, is_cut_short, info

    def action_masks(self) -> Flags:
        """True for each action that is legal now. Where nothing is left to choose, all are."""
        if self._current().is_waiting and not self._picks_rules:
            return self._candidates > 0
        return np.ones(self._actions, np.bool_)

    def action_names(self) -> list[str]:
        """Each rule's name or, as the log has it, that of the variable to enter or to leave."""
        if self._picks_rules:
            return [method.pricing.name for method in self._methods]
        episode, names = self._current(), []
        if episode.is_waiting:
            lp = episode.solver.lp
            variables = lp.basic if self._options.algorithm == "dual" else lp.everything
            names = [episode.transforms.units.name_of(j) for j in variables.tolist()]
        return names + [""] * (self._size - len(names))

    def save(self) -> State:
        """The present state, to which `restore` can return any number of times."""
        episode = self._current()
        return State(self, episode, episode.save(), self._problem, self._paid, self._has_ended)

    def restore(self, state: State) -> tuple[Arrays, Info]:
        """Return to a saved state, of this episode or an earlier one."""
        if not (isinstance(state, State) and state.owner is self):
            raise ValueError("restore takes a state that this environment's save has returned")
        self._episode = None
        state.episode.restore(state.moment)
        self._episode, self._problem = state.episode, state.problem
        self._paid, self._has_ended = state.paid, state.has_ended
        return self._observed(state.episode)

    def _current(self) -> Episode:
        episode = self._episode
        if episode is None or not (episode.is_waiting or episode.solution is not None):
            raise ResetNeeded("no episode is under way: call reset or restore")
        return episode

    def _observed(self, episode: Episode) -> tuple[Arrays, Info]:
        features, candidates, progress = Observation.blank(self._size)
        if seen := episode.observation():
            size = len(seen.candidates)
            features[:size], candidates[:size], progress[:] = seen
        self._candidates = candidates
        info: Info = {"problem": self._problem, "iterations": episode.spent("pivots")}
        info["seed"] = episode.transforms.options.seed
        if not self._picks_rules:
            info["choice"] = episode.solver.steering.proposal if episode.is_waiting else 0
        if self._has_ended:
            info["solution"] = episode.solution
        mask = candidates.astype(np.int8)
        return {"features": features, "candidates": mask, "progress": progress}, info


def options_of_rules(
    keywords: dict[str, Any], rules: Sequence[str | Pricing] | None
) -> list[Options]:
    """The options of a solve by each rule. A user's primal rule implies the primal simplex."""
    options = parse_options(keywords)
    if options.algorithm not in ("primal", "dual"):
        raise OptionError(f"PivotEnv needs algorithm=primal or dual, not {options.algorithm}")
    for name in ("iis", "profile"):
        if getattr(options, name):
            raise OptionError(f"PivotEnv cannot be used with {name}")
    if options.sifting == "on":
        raise OptionError("PivotEnv cannot be used with sifting")
    report.check_destinations(options)
    if rules is None:
        return [options]
    if options.pricing is not None:
        raise OptionError("give either rules, or pricing and queuesize")
    if not isinstance(rules, list | tuple) or not rules or None in rules:
        raise OptionError(f"rules must be a list of pricing rules or their names, not {rules!r}")
    each_rule = [parse_options(keywords | {"pricing": rule}) for rule in rules]
    algorithm = "primal" if any(each.algorithm == "primal" for each in each_rule) else "dual"
    return [replace(each, algorithm=algorithm) for each in each_rule]


def problems_from(sources: Source | Iterable[Source], options: Options) -> tuple[Problem, ...]:
    """Copies, since the spaces are made to fit them as they are now."""
    is_single = isinstance(sources, str | Formulation) or not isinstance(sources, Iterable)
    listed: Any = [sources] if is_single or library_of(sources) else sources
    problems: list[Problem] = []
    for source in listed:
        if isinstance(source, str | os.PathLike):
            source = read(source)
        problem = validated(as_problem(source))
        if is_discrete(problem) and not options.relaxint:
            what = "integer variables" if problem.integer.any() else "discrete conditions"
            raise OptionError(
                f"problem {len(problems)} has {what}, so PivotEnv needs relaxint=True"
            )
        problems.append(replace(without_conditions(problem)))
    if not problems:
        raise DataError("PivotEnv needs at least one problem")
    return tuple(problems)


def size_of(problem: Problem, options: Options) -> int:
    """How many indices may be candidates, in the model that presolve and dualization leave."""
    quiet = SimplexAlgorithm(replace(options, loglevel="none", maxtime=math.inf))
    _, transforms, verdict = presolved(problem, quiet)
    if verdict is not None:
        return 0
    model = transforms.model
    return model.rows + model.columns * (options.algorithm == "primal")


def number_below(count: int, given: Any, label: str) -> int:
    try:
        number = operator.index(given)
    except TypeError:
        number = -1
    if not 0 <= number < count:
        raise ValueError(f"{label} must be a whole number from 0 to {count - 1}, not {given!r}")
    return number
