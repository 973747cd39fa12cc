"""Copies a strategy's `log_columns` after each iteration, without leaving compiled code."""

import numpy as np

from lpkit.base.errors import StrategyError
from lpkit.core.log import InteriorLine, Line
from lpkit.methods.simplex.dual import dual_batch
from lpkit.methods.simplex.plugins.pricing import Pricing
from lpkit.methods.simplex.plugins.ratio_test import RatioTest
from lpkit.methods.simplex.primal import primal_batch
from lpkit.methods.simplex.state import CONTINUE, LOG_LINES, Simplex
from lpkit.methods.simplex.steps import counted_work
from lpkit.methods.strategy import Strategy
from lpkit.numerics.jit import Floats, Longs, Record, kernel
from lpkit.numerics.jit.records import NumberField

TAKEN = {*Line.__annotations__, *InteriorLine.__annotations__, "x", "log_version"}
TAKEN |= {"bound", "gap", "to_push"}  # figures know these as those of other algorithms


class Columns(Record):
    """The end of a chain of columns."""

    @kernel
    def copy_to(self, line: int) -> None:
        pass


class Column(Columns):
    word: Longs  # the attribute itself, in its strategy's block
    words: Longs  # by line
    others: Columns

    def __init__(self, strategy: Strategy, name: str, others: Columns) -> None:
        field = strategy._fields[name]
        self.word = np.frombuffer(strategy._words, np.int64, 1, 8 * field.word)
        self.words, self.others = np.empty(LOG_LINES, np.int64), others
        self.is_float = field.annotation is float

    def values(self, lines: int) -> Floats:
        return self.words[:lines].view(float if self.is_float else np.int64).astype(float)

    @kernel
    def copy_to(self, line: int) -> None:
        self.words[line] = self.word[0]
        self.others.copy_to(line)


def columns_of(strategies: list[Strategy]) -> dict[str, Column]:
    """The last of them leads to all the others."""
    columns: dict[str, Column] = {}
    chain = Columns()
    for strategy in strategies:
        names = strategy.log_columns
        for name in [names] if isinstance(names, str) else names:
            cause = ""
            if not isinstance(strategy._fields.get(name), NumberField):
                cause = "it needs an annotation as int, float or bool in the class"
            elif name in TAKEN or name in columns:
                cause = "the log has such a column already"
            elif name != name.lower():
                cause = "the columns of a log are in lower case"
            if cause:
                raise StrategyError(f"{strategy!r} has {name!r} in log_columns, but {cause}")
            columns[name] = chain = Column(strategy, name, chain)
    return columns


@kernel
def batch_with_columns(
    lp: Simplex,
    pricing: Pricing,
    ratio_test: RatioTest,
    lines: int,
    work: int,
    is_dual: bool,
    columns: Columns,
) -> int:
    outcome = CONTINUE
    while outcome == CONTINUE and lp.log_lines < lines and counted_work(lp) < work:
        line = lp.log_lines
        if is_dual:
            outcome = dual_batch(lp, pricing, ratio_test, line + 1, work)
        else:
            outcome = primal_batch(lp, pricing, ratio_test, line + 1, work)
        columns.copy_to(line)
    return outcome
