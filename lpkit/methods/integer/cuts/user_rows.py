"""Rows that a user's strategy supplies during the search: cuts, and lazy constraints."""

import math
from collections.abc import Iterable, Mapping
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from lpkit.base.errors import StrategyError
from lpkit.base.words import counted
from lpkit.core.integer_residuals import RowSums
from lpkit.core.lp_data import LpData
from lpkit.methods.integer.added_rows import with_rows
from lpkit.methods.integer.origin import moved_sides
from lpkit.methods.strategy import Strategy, blamed_on
from lpkit.numerics.jit import Flags, Floats
from lpkit.numerics.linalg.matrix import SparseMatrix

ROOT_ROUNDS, NODE_ROUNDS = 200, 5
"""How often a cut generator is asked at one node, at most."""


class Cut(NamedTuple):
    """The row ``lower <= sum of coefficient * variable <= upper``. The keys of `coefficients` are
    the variables' names or indices."""

    coefficients: Mapping[Any, float]
    lower: float = -math.inf
    upper: float = math.inf


class CutGenerator(Strategy):
    """The base class of a source of cuts, for the option `usercuts`."""

    def separate(self, x: Floats, depth: int) -> Iterable[Cut]:
        """Rows that every solution meets, but the optimum `x` of a node's relaxation may not."""
        raise NotImplementedError("a cut generator needs the method separate(x, depth)")


class LazyConstraints(Strategy):
    """The base class of constraints that are too many to list, for the option `lazy`."""

    def separate(self, x: Floats) -> Iterable[Cut]:
        """Constraints that `x` violates, if there are any. It meets the rest of the model."""
        raise NotImplementedError("lazy constraints need the method separate(x)")


def as_rows(cuts: list[Cut], columns: int) -> tuple[SparseMatrix, Floats, Floats]:
    """Each cut is a column of the matrix. Then come their lower and their upper sides."""
    start = np.cumsum([0, *(len(cut.coefficients) for cut in cuts)], dtype=np.int32)
    index = np.array([j for cut in cuts for j in cut.coefficients], np.int32)
    value = np.array([value for cut in cuts for value in cut.coefficients.values()], float)
    lower, upper = np.array([cut[1:] for cut in cuts]).reshape(-1, 2).T.copy()
    return SparseMatrix(columns, start, index, value), lower, upper


def key_of(cut: Cut) -> object:
    return frozenset(cut.coefficients.items()), cut.lower, cut.upper


class Separation:
    """Asks the strategies, and passes each violated row on to the relaxation once. Every lazy
    constraint is remembered, violated or not, since its strategy may never give it again."""

    def __init__(
        self,
        generator: CutGenerator | None,
        lazy: LazyConstraints | None,
        var_names: list[str],
        model: LpData,
        feastol: float,
    ) -> None:
        self.generator, self.lazy, self.feastol = generator, lazy, feastol
        self.columns: dict[Any, int] = {name: j for j, name in enumerate(var_names)}
        self.columns |= {j: j for j in range(len(var_names))}
        self.given: dict[object, Cut] = {}  # the lazy constraints
        nothing, bounds = np.empty(0), (model.lower, model.upper)
        matrix = SparseMatrix.empty(0, model.columns, 0)
        self.no_rows = LpData(matrix, model.cost, bounds, (nothing, nothing), 0.0)
        self.no_rows.integer = model.integer
        self.given_rows = self.no_rows  # the same, for a quick check
        self.passed_on = set[object]()
        self.waiting: list[Cut] = []  # not yet in the relaxation
        self.cuts = self.constraints = 0

    def look_for_cuts(self, x: Floats, depth: int, rounds_done: int) -> None:
        if self.generator is not None and rounds_done < (NODE_ROUNDS if depth else ROOT_ROUNDS):
            cuts = self.ask(self.generator, x, depth)
            if cuts:
                rows = with_rows(self.no_rows, *as_rows(cuts, len(x)))
                self.cuts += self.pass_on(compress(cuts, self.violated_at(x, rows)))

    def accepts(self, x: Floats) -> bool:
        """Whether a solution of the model meets the lazy constraints too. The strategy is asked
        only about a point that meets all those which it has given."""
        if self.lazy is None:
            return True
        if not (violated := self.violated_constraints(x)):
            self.remember(self.ask(self.lazy, x), len(x))
            violated = self.violated_constraints(x)
        self.constraints += self.pass_on(violated)
        return not violated

    def violated_constraints(self, x: Floats) -> list[Cut]:
        return list(compress(self.given.values(), self.violated_at(x, self.given_rows)))

    def violated_at(self, x: Floats, rows: LpData) -> Flags:
        return RowSums(rows, x, rows.integer & (x == np.rint(x))).excess > self.feastol

    def remember(self, cuts: list[Cut], columns: int) -> None:
        if new := {key: cut for cut in cuts if (key := key_of(cut)) not in self.given}:
            self.given |= new
            self.given_rows = with_rows(self.given_rows, *as_rows([*new.values()], columns))

    def begin(self, origin: Floats) -> None:
        """For a new relaxation, which has none of the rows."""
        self.origin, self.passed_on, self.waiting = origin, set(), []

    def pass_on(self, cuts: Iterable[Cut]) -> int:
        """Returns how many are new."""
        new = {key: cut for cut in cuts if (key := key_of(cut)) not in self.passed_on}
        self.passed_on.update(new)
        self.waiting += new.values()
        return len(new)

    def ask(self, strategy: Any, x: Floats, *arguments: int) -> list[Cut]:
        with blamed_on(strategy):
            found = strategy.separate(x.copy(), *arguments)
            found = [found] if isinstance(found, Cut) else () if found is None else found
            return [self.checked(strategy, cut) for cut in found]

    def checked(self, strategy: Strategy, cut: object) -> Cut:
        """With indices for its keys, and without zeros."""
        if not (isinstance(cut, Cut) and hasattr(cut.coefficients, "items")):
            raise StrategyError(
                f"{strategy!r} gave {cut!r:.80}, which is not a Cut with a dictionary"
            )
        row: dict[int, float] = {}
        try:
            for variable, value in cut.coefficients.items():
                j = self.columns[variable]
                row[j] = row.get(j, 0.0) + float(value)
            lower, upper = float(cut.lower), float(cut.upper)
        except KeyError as error:
            raise StrategyError(f"{strategy!r} gave a cut with no such variable: {error}") from None
        except (TypeError, ValueError):
            lower = upper = math.nan
        has_sides = lower <= upper and lower < math.inf and upper > -math.inf
        if not (has_sides and all(map(math.isfinite, row.values()))):
            raise StrategyError(
                f"{strategy!r} gave {cut!r:.80}; a cut needs finite coefficients and lower <= upper"
            )
        return Cut({j: value for j, value in row.items() if value}, lower, upper)

    def summary(self) -> str:
        counts = [(self.generator, self.cuts, "cut"), (self.lazy, self.constraints, "constraint")]
        return " ".join(
            f"{strategy.name} added {counted(count, kind)}."
            for strategy, count, kind in counts
            if strategy is not None
        )

    def take_rows(self, factors: Floats) -> tuple[SparseMatrix, Floats, Floats]:
        """Those that wait, for a model whose first columns are the user's, less the origin and
        divided by `factors`."""
        cuts, self.waiting = self.waiting, []
        matrix = as_rows(cuts, len(factors))[0]
        sides = moved_sides(with_rows(self.no_rows, *as_rows(cuts, len(self.origin))), self.origin)
        matrix.value *= factors[matrix.index]
        return matrix, *sides
