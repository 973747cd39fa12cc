"""The work before the first branch: tighten the bounds, solve, take the start, and add cuts."""

from lpkit.core.monitor import Monitor
from lpkit.core.status import Status
from lpkit.methods.integer.cuts.rounds import CuttingPlanes
from lpkit.methods.integer.divisors import steps_over_a_row
from lpkit.methods.integer.heuristics.diving import Heuristics
from lpkit.methods.integer.log import NodeLog
from lpkit.methods.integer.propagation.domain import narrow_all, propagate
from lpkit.methods.integer.propagation.probing import Implications, probed
from lpkit.methods.integer.relaxation import Relaxation
from lpkit.methods.simplex import state
from lpkit.numerics.jit import Floats

EFFORT = {"none": 0.0, "basic": 0.25, "moderate": 1.0, "automatic": 1.0, "aggressive": 3.0}
CUT_ROUNDS, STALL = 40, 0.02


def solve_root(relaxation: Relaxation) -> tuple[Status, Implications | None]:
    """The status of the relaxation, and what probing has found on the way."""
    domain, transforms = relaxation.domain, relaxation.transforms
    options, check = transforms.options, transforms.witness.check
    is_open = check("propagation at the root", propagate(domain, narrow_all(domain)))
    if not (is_open and check("the steps of a row", not steps_over_a_row(domain))):
        return Status.INFEASIBLE, None
    implications = probed(domain, EFFORT[options.probe], transforms.monitor.stop_if_due)
    if not check("probing", implications is not None):
        return Status.INFEASIBLE, None
    return relaxation.solve_with_care(None), implications


def take_start(heuristics: Heuristics, start: Floats) -> None:
    """A start that is a solution is the incumbent already, but may have poor continuous values."""
    incumbent, monitor = heuristics.incumbent, heuristics.relaxation.monitor
    try:
        heuristics.repair(start)
    finally:  # its solution may already end the search
        if monitor.warm_start is None:
            is_kept = abs(incumbent.x - start) <= heuristics.inttol
            outcome = "used" if is_kept[heuristics.model.integer].all() else "repaired"
            tell_of_start(monitor, outcome if incumbent.found else "dropped")


def tell_of_start(monitor: Monitor, outcome: str) -> None:
    monitor.warm_start = outcome
    monitor.say(f"The starting solution was {outcome}.")


def add_cuts(planes: CuttingPlanes, heuristics: Heuristics, progress: NodeLog) -> None:
    """Rounds of cuts, until three in a row have added next to nothing to the bound's rise."""
    relaxation, options = planes.relaxation, progress.options
    bounds = [relaxation.objective]
    for _ in range(int(CUT_ROUNDS * EFFORT[options.allcuts])):
        if relaxation.solve() != state.OPTIMAL:
            break
        bounds.append(bound := relaxation.objective)
        progress.bound = bound
        relaxation.transforms.witness.check("the relaxation with cuts")
        if options.heuristics != "none":
            heuristics.round()
        progress.report(is_due=True)
        has_stalled = len(bounds) > 4 and bound - bounds[-4] <= STALL * (bound - bounds[0])
        if has_stalled or bound > heuristics.incumbent.cutoff or not planes.add_round():
            break
    if planes.added and relaxation.solve() == state.OPTIMAL:
        planes.drop_slack_cuts()
        counts = ", ".join(f"{count} {kind}" for kind, count in planes.added.items())
        kept = relaxation.model.rows - planes.model.rows
        relaxation.monitor.say(f"Cuts added at the root: {counts}; {kept} are kept.")
