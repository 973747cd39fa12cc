"""One round of cutting planes: separate, choose a few that differ, and drop the slack ones."""

from collections import Counter

import numpy as np

from lpkit.core.lp_data import BASIC, LpData
from lpkit.methods.integer.added_rows import joined, with_rows
from lpkit.methods.integer.cuts.aggregation import find_rounding_cuts
from lpkit.methods.integer.cuts.clique import Clique, find_clique_cuts
from lpkit.methods.integer.cuts.cover import Knapsack, find_cover_cuts
from lpkit.methods.integer.cuts.flow_cover import Flows, find_flow_cover_cuts
from lpkit.methods.integer.cuts.flow_path import NodeSet, find_flow_path_cuts
from lpkit.methods.integer.cuts.gomory import find_gomory_cuts
from lpkit.methods.integer.cuts.implied import find_implied_bound_cuts
from lpkit.methods.integer.cuts.pool import Pool
from lpkit.methods.integer.cuts.rounding import Equation
from lpkit.methods.integer.cuts.zero_half import find_zero_half_cuts
from lpkit.methods.integer.propagation.probing import Implications
from lpkit.methods.integer.relaxation import Relaxation
from lpkit.numerics.jit import Flags, Floats, Longs, kernel
from lpkit.numerics.linalg.matrix import SparseMatrix, dot_column, selected_columns
from lpkit.numerics.linalg.vector import SparseVector

MOST_CUTS = 200
MOST_PARALLEL = 0.9
RETIRED, FORGOTTEN = 2, 15
"""The rounds that a cut may be slack before it leaves the relaxation, and then the pool."""
VIOLATED = 1e-4


class CuttingPlanes:
    """The relaxation's first rows are the model's, and the cuts follow. All cuts that were ever
    chosen are in `cuts`, from which one that has left the relaxation may return."""

    def __init__(self, relaxation: Relaxation, implications: Implications) -> None:
        self.relaxation, self.model, self.implications = relaxation, relaxation.model, implications
        self.is_integer = np.concatenate([self.model.integer, integer_rows(self.model)])
        self.added: Counter[str] = Counter()
        self.rounds, self.next_turn, self.last_use = 0, Counter[str](), Counter[str]()
        self.cuts, self.sides = SparseMatrix.empty(self.model.columns, 0, 0), np.empty(0)
        self.age = np.empty(0, int)  # by cut: the rounds since it was last tight
        self.active = np.empty(0, int)  # the cuts in the relaxation, in its order

    def separate(self) -> tuple[Pool, list[str]]:
        """The new cuts, and the family of each."""
        relaxation, rows, lp = self.relaxation, self.model.rows, self.relaxation.lp
        is_integer = np.concatenate([self.is_integer, np.zeros(lp.rows - rows, bool)])
        pool = Pool(lp, relaxation.model, is_integer, min(3 * rows + 400, 2000))
        equation, trial = Equation(lp.variables), Equation(lp.variables)
        options, implications = relaxation.transforms.options, self.implications
        families: list[str] = []
        for family, is_on, separate, arguments in (
            ("cover", options.cutcover, find_cover_cuts, (Knapsack(), rows)),
            ("flow cover", options.cutflowcover, find_flow_cover_cuts, (Flows(), rows)),
            ("flow path", options.cutflowpath, find_flow_path_cuts, (NodeSet(lp.columns, rows),)),
            ("rounding", options.cutmir, find_rounding_cuts, (equation, trial, rows)),
            ("zero-half", options.cutzerohalf, find_zero_half_cuts, (equation, rows)),
            ("clique", options.cutclique, find_clique_cuts, (implications, Clique(lp.columns))),
            ("implied bound", options.cutimplied, find_implied_bound_cuts, (implications,)),
            ("Gomory", options.cutgomory, find_gomory_cuts, (equation, SparseVector(lp.rows))),
        ):
            if is_on and self.rounds >= self.next_turn[family]:
                relaxation.monitor.stop_if_due()
                pool.work, idle = 0, self.rounds - self.last_use[family]
                self.next_turn[family] = self.rounds + idle // 2  # the longer idle, the rarer
                separate(pool, *arguments)
                relaxation.monitor.work += pool.work
                families += [family] * (pool.count - len(families))
        relaxation.transforms.witness.check_cuts(pool, families)
        return pool, families

    def best_cuts(self, most: int) -> tuple[Pool, Longs, Counter[str]]:
        """New ones, their numbers in the pool, and how many are of each family."""
        pool, families = self.separate()
        chosen, self.rounds = diverse(pool)[:most], self.rounds + 1
        counts = Counter(families[k] for k in chosen.tolist())
        for family in counts:
            self.last_use[family] = self.next_turn[family] = self.rounds
        return pool, chosen, counts

    def add_round(self) -> bool:
        """False if no cut was found. The relaxation must be at its optimum."""
        pool, chosen, counts = self.best_cuts(MOST_CUTS)
        is_violated = np.empty(len(self.sides), bool)
        mark_violated(self.cuts, self.sides, self.relaxation.x, is_violated)
        returning = np.flatnonzero(is_violated & (self.age <= FORGOTTEN))[-MOST_CUTS:]
        if not len(chosen) and not len(returning):
            return False
        self.added += counts
        self.before_round = self.relaxation.model, self.relaxation.basis(), self.active
        joining = np.concatenate([returning, len(self.sides) + np.arange(len(chosen))])
        self.cuts = joined(self.cuts, selected_columns(pool.cuts, chosen))
        self.sides = np.concatenate([self.sides, pool.side[chosen]])
        self.age = np.concatenate([self.age + 1, np.zeros(len(chosen), int)])
        self.exchange(joining, RETIRED)
        return True

    def take_back_round(self) -> None:
        model, basis, self.active = self.before_round
        self.relaxation.change_model(model, basis)

    def drop_slack_cuts(self) -> None:
        self.exchange(np.empty(0, int), -1)

    def exchange(self, joining: Longs, oldest: int) -> None:
        """Slack cuts leave the relaxation if they are older than `oldest`."""
        model, statuses = self.model, self.relaxation.lp.basis_status
        of_model, of_cuts = np.split(statuses, [model.columns + model.rows])
        self.age[self.active[of_cuts != BASIC]] = self.age[joining] = 0
        stays = (of_cuts != BASIC) | (self.age[self.active] <= oldest)
        self.active = np.concatenate([self.active[stays], joining])
        sides = self.sides[self.active]
        with_cuts = with_rows(
            model, selected_columns(self.cuts, self.active), sides, sides + np.inf
        )
        basis = np.concatenate([of_model, of_cuts[stays], np.full(len(joining), BASIC, np.uint8)])
        self.relaxation.change_model(with_cuts, basis)


def integer_rows(model: LpData) -> Flags:
    """Those whose activity is whole at every integer point, and whose bounds are too."""
    matrix, sides = model.matrix, np.array([model.row_lower, model.row_upper])
    rows, values = matrix.index[: matrix.start[-1]], matrix.value[: matrix.start[-1]]
    is_spoilt = np.repeat(~model.integer, np.diff(matrix.start)) | (values != np.rint(values))
    is_whole = (np.rint(sides) == sides).all(axis=0)
    return is_whole & (np.bincount(rows[is_spoilt], minlength=model.rows) == 0)


def diverse(pool: Pool) -> Longs:
    """The deepest cuts, sparse ones favoured, of which no two are nearly parallel."""
    merit = pool.efficacy[: pool.count] / np.diff(pool.cuts.start[: pool.count + 1]) ** 0.25
    order = np.argsort(-merit, kind="stable")[: 3 * MOST_CUTS]
    return order[: drop_parallel_cuts(pool.cuts, order, np.zeros(pool.cuts.rows), merit)]


@kernel
def drop_parallel_cuts(cuts: SparseMatrix, order: Longs, dense: Floats, lengths: Floats) -> int:
    """The chosen cuts move to the front of `order`. Returns how many there are."""
    count = 0
    for k in range(len(order)):
        cut = order[k]
        for entry in range(cuts.start[cut], cuts.start[cut + 1]):
            dense[cuts.index[entry]] = cuts.value[entry]
        lengths[count], other = np.sqrt(dot_column(cuts, cut, dense)), 0
        limit = MOST_PARALLEL * lengths[count]
        while other < count and dot_column(cuts, order[other], dense) <= limit * lengths[other]:
            other += 1
        for entry in range(cuts.start[cut], cuts.start[cut + 1]):
            dense[cuts.index[entry]] = 0.0
        order[count], count = cut, count + (other == count)
        if count == MOST_CUTS:
            break
    return count


@kernel
def mark_violated(cuts: SparseMatrix, sides: Floats, x: Floats, is_violated: Flags) -> None:
    for k in range(len(sides)):
        is_violated[k] = dot_column(cuts, k, x) < sides[k] - VIOLATED
