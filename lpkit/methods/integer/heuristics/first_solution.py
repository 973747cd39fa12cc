"""The search for a first solution, without the simplex: fix and propagate, then jump from there."""

from functools import cached_property

import numpy as np

from lpkit.methods.integer.heuristics.fixing import fix_and_propagate
from lpkit.methods.integer.heuristics.jump import Jumps, jump_until
from lpkit.methods.integer.incumbent import Incumbent
from lpkit.methods.integer.propagation.domain import Domain
from lpkit.methods.integer.propagation.probing import BATCH_WORK
from lpkit.numerics.jit import Floats

WORK_PER_ENTRY = 200


class FirstSolution:
    def __init__(self, domain: Domain, incumbent: Incumbent) -> None:
        self.domain, self.model, self.incumbent = domain, domain.model, incumbent
        self.monitor = incumbent.transforms.monitor

    @cached_property
    def jumps(self) -> Jumps:
        return Jumps(self.model, self.incumbent.step, self.incumbent.transforms.options.seed)

    def look_before_the_root(self, effort: float) -> None:
        """Each variable is wanted at its cheaper bound, and the dearest have the first choice."""
        model, domain = self.model, self.domain
        cheaper = np.where(model.cost < 0, domain.upper, domain.lower)
        x = np.where((model.cost != 0) & (abs(cheaper) < 1e6), cheaper, 0.0)
        work = effort * WORK_PER_ENTRY * int(model.matrix.start[-1])
        self.look_near(x, -abs(model.cost), int(work))

    def look_near(self, x: Floats, rank: Floats, work: int) -> None:
        """The integers of least rank are fixed first."""
        options, whole = self.incumbent.transforms.options, np.flatnonzero(self.model.integer)
        x = np.where(self.model.integer, np.rint(x), x)
        order = whole[np.argsort(rank[whole], kind="stable")]
        is_promising = options.fixandpropagate and fix_and_propagate(self.domain, order, x)
        if options.feasibilityjump and self.jump_from(x, work):
            self.incumbent.offer(self.jumps.best)
        elif is_promising:  # the simplex may find continuous values that fit
            self.incumbent.offer(x)

    def jump_from(self, x: Floats, work: int) -> bool:
        """Until the work is done, or the solutions stop coming. False if there were none."""
        jumps, stint = self.jumps, min(BATCH_WORK, work // 8 + 1)
        jumps.start_at(x, self.domain.copy_of_bounds(), self.incumbent.cutoff)
        for _ in range(work // stint):
            self.monitor.stop_if_due()
            solutions, self.monitor.work = jumps.solutions, self.monitor.work + stint
            jump_until(jumps, jumps.work + stint)
            if jumps.solutions == solutions > 0:
                break
        return jumps.solutions > 0
