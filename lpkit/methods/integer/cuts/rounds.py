"""One round of cutting planes: separate, choose a few that differ, and drop the slack ones."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from lpkit.core.lp_data import BASIC, LpData
from lpkit.methods.integer.cuts.aggregation import find_rounding_cuts
from lpkit.methods.integer.cuts.clique import Clique, find_clique_cuts
from lpkit.methods.integer.cuts.cover import Knapsack, find_cover_cuts
from lpkit.methods.integer.cuts.flow_cover import Flows, find_flow_cover_cuts
from lpkit.methods.integer.cuts.gomory import find_gomory_cuts
from lpkit.methods.integer.cuts.implied import find_implied_bound_cuts
from lpkit.methods.integer.cuts.pool import Pool
from lpkit.methods.integer.cuts.rounding import Equation
from lpkit.methods.integer.probing import Implications
from lpkit.methods.integer.relaxation import Relaxation
from lpkit.numerics.jit import Flags, Floats
from lpkit.numerics.linalg.matrix import SparseMatrix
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
        self.rows = self.model.matrix.to_scipy().tocsr()
        self.cuts, self.sides = sparse.csr_array((0, self.model.columns)), np.empty(0)
        self.age = np.empty(0, int)  # by cut: the rounds since it was last tight
        self.active = np.empty(0, int)  # the cuts in the relaxation, in its order

    def separate(self) -> tuple[Pool, list[str]]:
        """The new cuts, and the family of each."""
        relaxation, rows, lp = self.relaxation, self.model.rows, self.relaxation.lp
        is_integer = np.concatenate([self.is_integer, np.zeros(lp.rows - rows, bool)])
        pool = Pool(lp, relaxation.model, is_integer, min(3 * rows + 400, 2000))
        equation, options = Equation(lp.variables), relaxation.stages.options
        families: list[str] = []
        for family, is_on, separate, arguments in (
            ("cover", options.cutcover, find_cover_cuts, (Knapsack(), rows)),
            ("flow cover", options.cutflowcover, find_flow_cover_cuts, (Flows(), rows)),
            (
                "rounding",
                options.cutmir,
                find_rounding_cuts,
                (equation, Equation(lp.variables), rows),
            ),
            (
                "clique",
                options.cutclique,
                find_clique_cuts,
                (self.implications, Clique(lp.columns)),
            ),
            ("implied bound", options.cutimplied, find_implied_bound_cuts, (self.implications,)),
            ("Gomory", options.cutgomory, find_gomory_cuts, (equation, SparseVector(lp.rows))),
        ):
            if is_on:
                separate(pool, *arguments)
                families += [family] * (pool.count - len(families))
        return pool, families

    def add_round(self) -> bool:
        """False if no cut was found. The relaxation must be at its optimum."""
        pool, families = self.separate()
        arrays = (pool.cuts.value, pool.cuts.index, pool.cuts.start[: pool.count + 1])
        new = sparse.csr_array(arrays, (pool.count, self.model.columns))
        chosen = diverse(new, pool.efficacy[: pool.count])
        is_violated = self.cuts @ self.relaxation.x < self.sides - VIOLATED
        returning = np.flatnonzero(is_violated & (self.age <= FORGOTTEN))[-MOST_CUTS:]
        if not chosen and not len(returning):
            return False
        self.added.update(families[k] for k in chosen)
        joining = np.concatenate([returning, len(self.sides) + np.arange(len(chosen))])
        self.cuts = sparse.vstack([self.cuts, new[chosen]], "csr")
        self.sides = np.concatenate([self.sides, pool.side[chosen]])
        self.age = np.concatenate([self.age + 1, np.zeros(len(chosen), int)])
        self.exchange(joining, RETIRED)
        return True

    def drop_slack_cuts(self) -> None:
        self.exchange(np.empty(0, int), -1)

    def exchange(self, joining: NDArray[np.intp], oldest: int) -> None:
        """Slack cuts leave the relaxation if they are older than `oldest`."""
        model, statuses = self.model, self.relaxation.lp.basis_status
        of_model, of_cuts = np.split(statuses, [model.columns + model.rows])
        self.age[self.active[of_cuts != BASIC]] = self.age[joining] = 0
        stays = (of_cuts != BASIC) | (self.age[self.active] <= oldest)
        self.active = np.concatenate([self.active[stays], joining])
        sides = self.sides[self.active]
        matrix = SparseMatrix.from_scipy(sparse.vstack([self.rows, self.cuts[self.active]], "csr"))
        lower, upper = (
            np.concatenate(it)
            for it in ((model.row_lower, sides), (model.row_upper, sides + np.inf))
        )
        basis = np.concatenate([of_model, of_cuts[stays], np.full(len(joining), BASIC, np.uint8)])
        bounds = (model.lower, model.upper)
        with_cuts = LpData(matrix, model.cost, bounds, (lower, upper), model.offset)
        with_cuts.integer = model.integer
        self.relaxation.change_model(with_cuts, basis)


def integer_rows(model: LpData) -> Flags:
    """Those whose activity is whole at every integer point, and whose bounds are too."""
    A = model.matrix.to_scipy().tocoo()
    is_spoilt = ~model.integer[A.col] | (A.data != np.rint(A.data))
    is_whole = (np.rint(model.row_lower) == model.row_lower) & (
        np.rint(model.row_upper) == model.row_upper
    )
    return is_whole & (np.bincount(A.row[is_spoilt], minlength=model.rows) == 0)


def diverse(cuts: sparse.csr_array, efficacy: Floats) -> list[int]:
    """The deepest cuts, sparse ones favoured, of which no two are nearly parallel."""
    order = np.argsort(-efficacy / np.diff(cuts.indptr) ** 0.25, kind="stable")[: 3 * MOST_CUTS]
    cuts = cuts[order]
    products = (cuts @ cuts.T).toarray()
    lengths = np.sqrt(products.diagonal())
    is_parallel = products > MOST_PARALLEL * np.outer(lengths, lengths)
    chosen: list[int] = []
    is_out = np.zeros(len(order), np.bool_)
    for k, number in enumerate(order.tolist()):
        if not is_out[k] and len(chosen) < MOST_CUTS:
            chosen.append(number)
            is_out |= is_parallel[k]
    return chosen
