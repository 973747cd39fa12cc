"""The reductions for integers take turns with those for rows and columns."""

from collections.abc import Callable
from functools import partial

from lpkit.base.words import counted
from lpkit.core.lp_data import LpData, has_crossed_bounds
from lpkit.core.options.reductions import REDUCTION_NAMES, USUAL_SETS
from lpkit.core.reduction_counts import ReductionCounts
from lpkit.methods.integer.effort import EFFORT
from lpkit.methods.integer.presolve.cliques import with_merged_cliques
from lpkit.methods.integer.presolve.components import PartSolver, with_solved_components
from lpkit.methods.integer.presolve.free_directions import without_free_directions
from lpkit.methods.integer.presolve.implied_integers import with_implied_integers
from lpkit.methods.integer.presolve.probed_binaries import with_probed_binaries
from lpkit.methods.integer.presolve.residues import with_residues
from lpkit.methods.integer.restarts import Strengthened
from lpkit.presolve.presolver import Presolve
from lpkit.presolve.transforms import ModelTransforms, Transform

MOST_ROUNDS, WORTH_A_ROUND = 10, 0.05
"""Another round follows one that has removed this part of the rows and columns."""

Reduction = Callable[[LpData], Strengthened | None]
"""Gives None if no point is left."""


def presolve_integers(transforms: ModelTransforms, solve_part: PartSolver | None = None) -> bool:
    """False if the model is infeasible. Components are looked for only with `solve_part`."""
    options, monitor, given = transforms.options, transforms.monitor, transforms.model
    is_first = monitor.counts.presolved_size is None
    if transforms.presolve() is not None:
        return False
    if transforms.model is given:  # presolve is off, or would lose digits
        return True
    feastol, effort = options.feastol, EFFORT[options.probe]
    reductions: dict[str, Reduction] = {
        "implied_integers": with_implied_integers,
        "residues": with_residues,
        "free_directions": without_free_directions,
        "merged_cliques": with_merged_cliques,
        "probed_binaries": lambda model: with_probed_binaries(
            model, feastol + transforms.rounding_error, effort, monitor.stop_if_due
        ),
    }
    first_step = len(transforms.applied)
    for _ in range(MOST_ROUNDS):
        size = transforms.model.rows + transforms.model.columns
        if not reduce_by(transforms, reductions):
            return False
        if transforms.model.rows + transforms.model.columns >= (1 - WORTH_A_ROUND) * size:
            break
    if solve_part is not None:
        components = partial(with_solved_components, outer=transforms, solve_part=solve_part)
        if not reduce_by(transforms, {"components": components}):
            return False
    if is_first:
        report(transforms, transforms.applied[first_step:])
    return True


def reduce_by(transforms: ModelTransforms, reductions: dict[str, Reduction]) -> bool:
    """Apply those that the options allow, and then presolve what they have changed."""
    options, monitor, before = transforms.options, transforms.monitor, transforms.model
    allowed = USUAL_SETS[options.presolver] if options.reductions is None else options.reductions
    for name, reduction in reductions.items():
        model = transforms.model
        if name in allowed and model.integer.any():
            monitor.stop_if_due()
            result = reduction(model)
            if result is None or has_crossed_bounds(result.model):
                transforms.witness.check_infeasible(name)
                monitor.note(f"The reduction {name} found that there is no solution.")
                return False
            if result.uses:
                transforms.apply(result, "presolve")
    monitor.charge("presolve")
    with monitor.without_output():
        return transforms.model is before or transforms.presolve() is None


def report(transforms: ModelTransforms, steps: list[Transform]) -> None:
    """Add them to the counts of the first presolve."""
    monitor, model, tally = (
        transforms.monitor,
        transforms.model,
        transforms.monitor.counts.reductions,
    )
    assert tally is not None
    counts, names = tally.numbers.reshape(-1, 3).copy(), []
    for step in steps:
        if isinstance(step, Presolve):
            counts += step.tally.numbers.reshape(-1, 3)
        elif isinstance(step, Strengthened) and step.reduction:
            counts[REDUCTION_NAMES.index(step.reduction), :2] += (
                step.uses,
                step.rows - step.model.rows,
            )
            names.append(step.reduction.replace("_", " "))
    monitor.counts.reductions = ReductionCounts(counts.ravel())
    entries = int(model.matrix.start[-1])
    monitor.counts.presolved_size = model.rows, model.columns, entries
    if names:
        monitor.say(f"The reductions for integers were: {', '.join(dict.fromkeys(names))}.")
        monitor.say(
            f"They leave {counted(model.columns, 'variable')}, {counted(model.rows, 'constraint')},"
            f" and {counted(entries, 'constraint coefficient')}."
        )
