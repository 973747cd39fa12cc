"""Cuts at other nodes than the root. They are made for the root's bounds, so they hold everywhere.

A cut must stay once the bases of open nodes count on it, and it slows every later pivot. So a few
are tried at a time, and are taken back at once unless they close a good part of their node's gap.
"""

from lpkit.methods.integer.cuts.rounds import CuttingPlanes
from lpkit.methods.simplex import state
from lpkit.numerics.linalg.matrix import selected_columns

FIRST_NODE, LEAST_WAIT = 50, 10
CUTS_A_NODE, LEAST_GAIN = 10, 0.1
GROWTH = 1.0
"""The cuts may add this part of the entries that the root has left."""


class TreeCuts:
    """The next try is `due` at so many nodes. Each failure makes the wait longer."""

    def __init__(self, planes: CuttingPlanes, effort: float) -> None:
        self.planes, self.relaxation = planes, planes.relaxation
        self.most_entries = (1 + effort * GROWTH) * self.relaxation.model.matrix.start[-1]
        self.due, self.wait = FIRST_NODE, LEAST_WAIT

    def try_at(self, nodes: int, cutoff: float) -> bool:
        """The relaxation is at its optimum, before and after. False if the cuts close the node."""
        relaxation, model = self.relaxation, self.relaxation.model
        if (
            nodes < self.due
            or model.matrix.start[-1] >= self.most_entries
            or cutoff == float("inf")
        ):
            return True
        basis, before = relaxation.basis(), relaxation.objective
        lp, root = relaxation.lp, relaxation.conflicts.root
        lp.model_lower[: lp.columns], lp.model_upper[: lp.columns] = root.lower, root.upper
        pool, chosen, _ = self.planes.best_cuts(CUTS_A_NODE)
        is_open = True
        if len(chosen):
            sides = pool.side[chosen]
            relaxation.add_rows(selected_columns(pool.cuts, chosen), sides, sides + float("inf"))
            is_open = relaxation.solve(cutoff) == state.OPTIMAL
        has_paid = not is_open or relaxation.objective - before > LEAST_GAIN * (cutoff - before)
        self.wait = LEAST_WAIT if has_paid else 2 * self.wait
        self.due = nodes + self.wait
        if has_paid or not len(chosen):
            return is_open
        relaxation.change_model(model, basis)
        return relaxation.solve(cutoff) == state.OPTIMAL
