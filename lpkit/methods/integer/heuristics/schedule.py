"""Which heuristic has a turn when."""

import numpy as np

from lpkit.methods.integer.effort import EFFORT
from lpkit.methods.integer.heuristics.diving import Diving
from lpkit.methods.integer.heuristics.first_solution import FirstSolution
from lpkit.methods.integer.heuristics.neighbourhoods import search_neighbourhood
from lpkit.methods.integer.heuristics.pump import pump
from lpkit.methods.integer.incumbent import Incumbent
from lpkit.methods.integer.presolve.components import PartSolver
from lpkit.methods.integer.relaxation import Relaxation
from lpkit.methods.simplex import state

DIVING_ROUND, ROOT_DIVES, DIVING_DEPTHS = 2, 3, 5
DIVING_SHARE = 0.05
"""Of all simplex iterations."""
FIRST_WAIT = 1000


class Heuristics:
    """The dear ones are next `due` at so many iterations. Each failure makes the wait longer."""

    def __init__(
        self, relaxation: Relaxation, incumbent: Incumbent, solve_part: PartSolver | None
    ) -> None:
        options = relaxation.transforms.options
        self.relaxation, self.incumbent, self.monitor = relaxation, incumbent, relaxation.monitor
        self.effort, self.solve_part = EFFORT[options.heuristics], solve_part
        self.diving = Diving(relaxation, incumbent, options.inttol)
        self.first_solution = FirstSolution(relaxation.domain, incumbent)
        self.due, self.failures = FIRST_WAIT, 0

    def before_the_root(self) -> None:
        incumbent = self.incumbent
        if self.effort and incumbent.conditions.are_in_rows and incumbent.cutoff == np.inf:
            self.first_solution.look_before_the_root(self.effort)

    def between_cuts(self, number: int) -> bool:
        """An early solution fixes variables, which the later rounds then need not read."""
        if self.effort:
            self.diving.round()
        if self.effort and number == 0:
            self.look_near_the_point()
        if self.effort and number == DIVING_ROUND and self.solve_part is not None:
            self.diving.dive()
            return self.relaxation.solve() == state.OPTIMAL
        return True

    def at_a_node(self, depth: int) -> bool:
        """The relaxation is at its optimum, before and after. False if what was found makes the
        node useless."""
        diving, incumbent, effort = self.diving, self.incumbent, self.effort
        if not effort:
            return self.relaxation.objective <= incumbent.cutoff
        diving.round()
        for _ in range(int(ROOT_DIVES * effort) if depth == 0 else depth % DIVING_DEPTHS == 0):
            share = effort * DIVING_SHARE * (1 if incumbent.found else 3)
            is_owed = depth == 0 and diving.work < diving.most_work() // 2
            if is_owed or diving.iterations < share * self.monitor.iterations:
                diving.dive()
                if self.relaxation.solve(incumbent.cutoff) != state.OPTIMAL:
                    return False
        if self.monitor.iterations > self.due and incumbent.conditions.are_in_rows:
            self.try_the_dear_ones()
        return self.relaxation.objective <= incumbent.cutoff

    def look_near_the_point(self) -> None:
        """If there is no solution yet. Values that are large and nearly whole are fixed first."""
        x, work = self.relaxation.x, self.effort * self.relaxation.total_work()
        if self.incumbent.cutoff == np.inf and self.incumbent.conditions.are_in_rows:
            self.first_solution.look_near(x, abs(x - np.rint(x)) - x, int(work) // 20)

    def try_the_dear_ones(self) -> None:
        relaxation, incumbent, monitor = self.relaxation, self.incumbent, self.monitor
        if self.solve_part is None:
            return
        before, solutions = monitor.iterations, len(incumbent.found)
        self.look_near_the_point()
        search_neighbourhood(relaxation, incumbent, self.solve_part)
        if not incumbent.found:
            pump(relaxation, incumbent, before // 4)
        self.failures = 0 if len(incumbent.found) > solutions else self.failures + 1
        wait = (monitor.iterations - before + 300) * 2 ** min(self.failures, 5) / self.effort
        self.due = monitor.iterations + int(wait)
