"""Dantzig-Wolfe decomposition, followed by the crossover or, where it fails, by the simplex."""

from dataclasses import replace

import numpy as np

from lpkit.base.errors import OptionError
from lpkit.core.log import Units
from lpkit.core.lp_data import LpData, Point
from lpkit.core.options import Options
from lpkit.core.status import Recovery, Status
from lpkit.io.formats.blocks import Blocks, read_blocks
from lpkit.io.formats.source import quote
from lpkit.methods.algorithm import CompositeAlgorithm
from lpkit.methods.decomposition import structure as structures
from lpkit.methods.decomposition.blocks import BlockAngular
from lpkit.methods.decomposition.generation import ColumnGeneration, status_of_gap
from lpkit.methods.decomposition.inner import InnerSolver, inner_options
from lpkit.methods.decomposition.structure import LINKING, MOST_BLOCKS
from lpkit.methods.decomposition.workers import BlockGroup, Workers, workers_for
from lpkit.methods.interior.crossover.driver import Crossover
from lpkit.methods.simplex.plugins.pivot_rules import method_from, second_method
from lpkit.methods.simplex.solver import SimplexSolver
from lpkit.numerics.jit import Flags, Longs
from lpkit.presolve.transforms import CheckedPoint, ModelTransforms

CONVERGED = (Status.OPTIMAL, Status.OPTIMAL_AGAP, Status.OPTIMAL_RGAP)


class DecompositionAlgorithm(CompositeAlgorithm):
    title = "Decomposition"

    def __init__(self, options: Options) -> None:
        super().__init__(settled(options))
        self.blocks = None if options.blocks is None else read_blocks(options.blocks)
        self.master_options = inner_options(options, "decomp_master", options.scale)
        self.block_options = inner_options(options, "decomp_subprob", "none")
        self.method = second_method(options)
        if self.method is not None:
            self.pricing, self.ratio_test = self.method.pricing.name, self.method.ratio_test.name

    def announcement(self) -> str:
        return f"The {self.title} algorithm is used, with method {self.options.method}."

    def solve(self, transforms: ModelTransforms) -> CheckedPoint:
        monitor = transforms.monitor
        monitor.first_iterations = monitor.first_iterations or 0
        structure = self.structure_of(transforms)
        monitor.charge("decomposition")
        transforms.scale()
        if transforms.original.rows and not transforms.model.rows:
            monitor.note("Presolve leaves nothing to decompose; presolver=none keeps the rows.")
        if (structure == LINKING).all():
            return self.hand_over(transforms, "has no block to work on")
        point, generation = self.generate_columns(transforms, structure)
        if generation.trouble:
            return self.hand_over(transforms, generation.trouble)
        if point.status in CONVERGED:
            return self.finish(transforms, point, generation.basic_in_blocks())
        result = transforms.verified(point)
        if result.is_proved:
            return result
        if transforms.has_reshaped:  # presolve carries no ray back
            kind = "dual" if transforms.is_dualized else "presolved"
            monitor.note(
                f"The {kind} model is {point.status.lower()}; "
                "the original is decomposed for the proof.",
                Recovery.ORIGINAL_MODEL,
            )
            return self.solve(transforms.afresh())
        return self.hand_over(transforms, f"cannot prove that the model is {point.status.lower()}")

    def structure_of(self, transforms: ModelTransforms) -> Longs:
        model, options = transforms.model, self.options
        if self.blocks is not None:
            require_fit(self.blocks, transforms.original, transforms.original_units)
            given = given_structure(self.blocks, row_names(model, transforms.units))
            structure = structures.disentangled(model.matrix.to_scipy(), given)
        elif model.rows and model.columns:
            structure = structures.found_structure(
                model, options.method or "auto", transforms.monitor.stop_if_due
            )
        else:
            structure = np.full(model.rows, LINKING)
        most = options.nblocks or (MOST_BLOCKS if self.blocks is None else model.rows)
        return structures.merged(structure, most)

    def generate_columns(
        self, transforms: ModelTransforms, structure: Longs
    ) -> tuple[Point, ColumnGeneration]:
        monitor, parts = transforms.monitor, BlockAngular(transforms.model, structure)
        monitor.note(parts.description())
        monitor.stop_if_due()
        if parts.blocks == 1 and parts.links == 0:
            monitor.note("The one block is the whole model, so its subproblem does all the work.")
        is_quick = not self.options.decomp_subprob
        whole = BlockGroup(dict(enumerate(parts.bundles(is_quick))), self.block_options, is_quick)
        with workers_for(whole, self.options, monitor) as workers:
            monitor.say(f"The subproblems are solved on {workers.place}.")
            monitor.charge("decomposition")
            generation = self.new_generation(transforms, parts, workers)
            point = generation.solve()
        monitor.charge("decomposition")
        monitor.say(
            f"The master took {generation.pivots['master']} iterations of its own, and the "
            f"subproblems {generation.pivots['subproblems']}."
        )
        if generation.has_mix and generation.master.is_open.any():
            monitor.note(generation.master.description())
        return point, generation

    def new_generation(
        self, transforms: ModelTransforms, parts: BlockAngular, workers: Workers
    ) -> ColumnGeneration:
        return ColumnGeneration(transforms, parts, InnerSolver(self.master_options), workers)

    def finish(self, transforms: ModelTransforms, point: Point, is_basic: Flags) -> CheckedPoint:
        """The mix of proposals is no vertex. The crossover finds one, and an optimal basis."""
        monitor, options = transforms.monitor, self.options
        mix = transforms.verified(replace(point, status=Status.OPTIMAL))
        if not options.crossover:
            if mix.is_proved:
                return mix
            if status := proved_gap(transforms, mix):
                return CheckedPoint(replace(mix.point, status=status), mix.residuals, True)
            monitor.note("The mix of proposals misses the tolerances, so a crossover is needed.")
        monitor.say("The crossover turns the mix of proposals into a basic solution.")
        result = Crossover(transforms, point.x, point.duals, self.method, is_basic).pushed().solve()
        monitor.say(f"The crossover and its clean-up took {monitor.iterations} iterations.")
        change = abs(result.residuals.objective - mix.residuals.objective)
        if result.point.status in (Status.INFEASIBLE, Status.UNBOUNDED):
            monitor.note(
                "Column generation seemed to converge; the simplex supplies the verdict.",
                Recovery.SIMPLEX_TAKES_OVER,
            )
        elif change > options.opttol * (1 + abs(result.residuals.objective)):
            monitor.note(
                "Column generation ended short of the optimum; the simplex moved the objective "
                f"by a further {change:.3g}.",
                Recovery.SIMPLEX_TAKES_OVER,
            )
        return result

    def hand_over(self, transforms: ModelTransforms, trouble: str) -> CheckedPoint:
        method = self.method or method_from(self.options, "dual")
        transforms.monitor.note(
            f"Column generation {trouble}, and is given up; "
            f"the {method.algorithm} simplex solves the model.",
            Recovery.SIMPLEX_TAKES_OVER,
        )
        return SimplexSolver().load(transforms, [method]).solve()


def proved_gap(transforms: ModelTransforms, mix: CheckedPoint) -> Status | None:
    """The gap is measured again, on the original model: rounding may have spoilt the log's bound.
    If the mix and its duals are both feasible, their gap is their complementarity."""
    residuals, options = mix.residuals, transforms.options
    is_primal_feasible = residuals.overshoot(options)[0] <= 1
    is_dual_feasible = max(residuals.dual_violation, residuals.dual_excess) <= options.opttol
    is_trusted = not transforms.may_have_lost_digits(mix.point, residuals)
    if not (is_primal_feasible and is_dual_feasible and is_trusted):
        return None
    bound = residuals.objective - residuals.complementarity
    return status_of_gap(residuals.objective, bound, options)


def settled(options: Options) -> Options:
    """Left to themselves, substitution and dualization would blur the blocks."""
    has_blocks = options.blocks is not None
    method = options.method or ("user" if has_blocks else "auto")
    if has_blocks != (method == "user"):
        raise OptionError(f"method={method} {'takes no' if has_blocks else 'needs'} blocks")
    if has_blocks and options.dualize == "on":
        raise OptionError("blocks name the rows of the model, which dualize=on would replace")
    if options.executor is not None and options.scheduler is not None:
        raise OptionError("give either executor or scheduler")
    is_elsewhere = options.executor is not None or options.scheduler is not None
    presolver = "basic" if has_blocks else "moderate"
    return replace(
        options,
        method=method,
        presolver=presolver if options.presolver == "automatic" else options.presolver,
        dualize="off" if options.dualize == "automatic" else options.dualize,
        timetype=options.timetype or ("real" if is_elsewhere else None),
    )


def row_names(model: LpData, units: Units) -> list[str]:
    return [units.name_of(model.columns + i).removesuffix(" (S)") for i in range(model.rows)]


def given_structure(blocks: Blocks, names: list[str]) -> Longs:
    numbers = {label: number for number, label in enumerate(dict.fromkeys(blocks.of_row.values()))}
    numbers[None] = LINKING
    return np.array([numbers[blocks.of_row.get(name)] for name in names], int)


def require_fit(blocks: Blocks, model: LpData, units: Units) -> None:
    """The blocks must name the model's rows, and share no variable."""
    names, matrix = row_names(model, units), model.matrix.to_scipy()
    blocks.spell_like(names)
    known = set(names)
    for name in blocks.of_row:
        if name not in known:
            raise blocks.error(name, f"the model has no row {quote(name)}")
    structure = given_structure(blocks, names)
    rows, columns = structures.clashes(matrix, structure)
    if len(rows):
        own = matrix[:, [columns[0]]].indices
        first, second = names[rows[0]], names[own[structure[own].argmax()]]
        raise blocks.error(
            second,
            f"the variable {quote(units.name_of(columns[0]))} is in two blocks: in "
            f"{blocks.of_row[first]} by row {quote(first)}, and in {blocks.of_row[second]} by "
            f"row {quote(second)}",
        )
