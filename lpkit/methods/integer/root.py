"""The work before the first branch: tighten the bounds, solve, take the start, and add cuts."""

from lpkit.core.lp_data import LpData
from lpkit.core.monitor import Monitor
from lpkit.core.status import Status
from lpkit.methods.integer.candidates import fractional
from lpkit.methods.integer.cold_start import final_basis
from lpkit.methods.integer.cuts.rounds import CuttingPlanes
from lpkit.methods.integer.divisors import steps_over_a_row
from lpkit.methods.integer.effort import EFFORT
from lpkit.methods.integer.heuristics.diving import Diving
from lpkit.methods.integer.heuristics.schedule import Heuristics
from lpkit.methods.integer.log import NodeLog
from lpkit.methods.integer.propagation.domain import narrow_all, propagate
from lpkit.methods.integer.propagation.objective import fix_by_reduced_costs, narrow_by_cutoff
from lpkit.methods.integer.propagation.probing import Implications, probed
from lpkit.methods.integer.relaxation import Relaxation
from lpkit.methods.integer.restarts import fixed_share
from lpkit.methods.simplex import state
from lpkit.numerics.jit import Floats

CUT_ROUNDS, CUTTING_WORK = 80, 1_500_000_000
"""The rounds may take so much counted work, a second or two, and that of the first solve."""
STALL, LEAST_STALL = 0.7, 0.004
"""Three rounds must add a part of the bound's rise: the first over the number of fractional
variables, but at least the second."""
BLIND_ROUNDS, BLIND_SHARE = 10, 0.15
"""The rounds, and the part of the work, for a bound that has not moved."""
MOSTLY_FIXED = 0.6
"""Of the integers. With so many fixed, the root gives way to a restart at once."""
OTHER_ALGORITHMS = {"interiorpoint": "interior point", "network": "network simplex"}


def narrow_root(relaxation: Relaxation) -> Implications | None:
    """What probing has found on the way, or None if no point is left."""
    domain, transforms = relaxation.domain, relaxation.transforms
    options, check = transforms.options, transforms.witness.check
    is_open = check("propagation at the root", propagate(domain, narrow_all(domain)))
    if not (is_open and check("the steps of a row", not steps_over_a_row(domain))):
        return None
    implications = probed(domain, EFFORT[options.probe], transforms.monitor.stop_if_due)
    check("probing", implications is not None)
    return implications


def solve_root(relaxation: Relaxation, chooses_algorithm: bool) -> Status:
    model, basis, before = relaxation.model, None, relaxation.total_work()
    if chooses_algorithm:
        bounds, sides = relaxation.domain.copy_of_bounds(), (model.row_lower, model.row_upper)
        relaxed = LpData(model.matrix, model.cost, bounds, sides, 0.0)
        basis, algorithm = final_basis(relaxed, relaxation.transforms)
        if title := OTHER_ALGORITHMS.get(algorithm):
            relaxation.monitor.note(f"The {title} has solved the root's relaxation.")
    status = relaxation.solve_with_care(basis)
    relaxation.first_work = relaxation.total_work() - before
    return status


def take_start(diving: Diving, start: Floats) -> None:
    """A start that is a solution is the incumbent already, but may have poor continuous values."""
    incumbent, monitor = diving.incumbent, diving.relaxation.monitor
    try:
        diving.repair(start)
    finally:  # its solution may already end the search
        if monitor.warm_start is None:
            is_kept = abs(incumbent.x - start) <= diving.inttol
            outcome = "used" if is_kept[diving.model.integer].all() else "repaired"
            tell_of_start(monitor, outcome if incumbent.found else "dropped")


def tell_of_start(monitor: Monitor, outcome: str) -> None:
    monitor.warm_start = outcome
    monitor.say(f"The starting solution was {outcome}.")


def add_cuts(
    planes: CuttingPlanes, heuristics: Heuristics, progress: NodeLog, may_restart: bool
) -> None:
    """Rounds of cuts, until the bound stalls, the work is spent, or a restart is better."""
    relaxation, incumbent = planes.relaxation, heuristics.incumbent
    domain, check = relaxation.domain, relaxation.transforms.witness.check
    bounds, effort = [relaxation.objective], EFFORT[progress.options.allcuts]
    budget, spent = effort * (CUTTING_WORK + relaxation.first_work), 0
    outcome = relaxation.solve() if effort else state.ITERATION_LIMIT
    for number in range(int(CUT_ROUNDS * effort)):
        if outcome != state.OPTIMAL or not heuristics.between_cuts(number):
            break
        bounds.append(bound := relaxation.objective)
        progress.bound = bound
        check("the relaxation with cuts")
        progress.report(is_due=True)
        if bound > incumbent.cutoff or has_stalled(bounds, relaxation, spent / budget):
            break
        room = incumbent.cutoff - bound
        fix_by_reduced_costs(domain, relaxation.x, relaxation.reduced_costs, room)
        narrow_by_cutoff(domain, incumbent.cutoff)
        check("fixing by reduced costs")
        before = relaxation.total_work()
        if (may_restart and fixed_share(domain) > MOSTLY_FIXED) or not planes.add_round():
            break
        outcome = relaxation.solve_within(int(budget) // 2)
        if outcome == state.ITERATION_LIMIT:
            planes.take_back_round()
        spent += relaxation.total_work() - before
    if planes.added and relaxation.solve() == state.OPTIMAL:
        planes.drop_slack_cuts()
        counts = ", ".join(f"{count} {kind}" for kind, count in planes.added.items())
        kept = relaxation.model.rows - planes.model.rows
        relaxation.monitor.say(f"Cuts added at the root: {counts}; {kept} are kept.")


def has_stalled(bounds: list[float], relaxation: Relaxation, spent: float) -> bool:
    """Whether three rounds have added little to the bound's rise. With many fractional variables
    the tree will be large, and a little is worth more; less so, the more of the budget is `spent`.
    A bound that has never moved says nothing, as in a model without an objective."""
    rise = bounds[-1] - bounds[0]
    if rise <= 1e-6 * abs(bounds[0]) + 1e-9:
        return len(bounds) > BLIND_ROUNDS or spent > BLIND_SHARE
    candidates = len(fractional(relaxation.domain.model, relaxation.x, 1e-6))
    share = max(STALL / (10 + candidates), LEAST_STALL, 0.03 * spent)
    return spent > 1 or (len(bounds) > 4 and bounds[-1] - bounds[-4] <= share * rise)
