"""Defences against pivots that make no progress: perturbation, and a watch for cycles.

By default nothing is perturbed until the simplex stalls, so that a nondegenerate model keeps its
own numbers in the log. The dual simplex then moves costs and the primal moves bounds, each in the
direction that keeps the basis feasible.
"""

from lpkit.core.lp_data import AT_LOWER, AT_UPPER, BASIC, typical_size
from lpkit.methods.simplex.state import NEW_VALUES, Simplex, make_nonbasic
from lpkit.numerics.jit import kernel
from lpkit.numerics.linalg.hashing import scramble

LARGEST_PERTURBATION = 1e-3
NO_STEP = 1e-4


@kernel
def set_safeguards(
    lp: Simplex,
    feastol: float,
    opttol: float,
    perturbs: bool,
    shifts: bool,
    has_random_ties: bool,
    seed: int,
) -> None:
    lp.primal_tolerance, lp.least_dual_tolerance, lp.smallest_pivot = feastol, opttol, 1e-9
    lp.perturbation, lp.seed = lp.perturber.size * perturbs, seed
    lp.may_shift, lp.has_random_ties, lp.accepts_small_pivots = shifts, has_random_ties, False
    lp.typical_cost = typical_size(lp.model_cost, lp.model_cost[:0])
    lp.typical_bound = typical_size(lp.model_lower, lp.model_upper)


@kernel(inline=True)
def count_step(lp: Simplex, gap: float, typical: float) -> None:
    """A step is degenerate if what blocks it was at its bound but for rounding or perturbation.
    Both are measured against the model's typical number, so the count is the same in any units."""
    lp.degenerate_steps += gap <= max(NO_STEP * typical, 10 * lp.perturbation * lp.is_perturbed)


@kernel(inline=True)
def tie_breaker(lp: Simplex, k: int) -> float:
    """A factor of 1 or, with random ties, one that is above it only in the tenth digit."""
    return 1.0 + 1e-9 * random_fraction(lp, k) if lp.has_random_ties else 1.0


@kernel
def shuffle_breakpoints(lp: Simplex) -> None:
    """The ratio tests that take the first among equals then take a random one."""
    points = lp.breakpoints
    for k in range(1, points.count):
        other = int((k + 1) * random_fraction(lp, k))
        points.variable[k], points.variable[other] = points.variable[other], points.variable[k]
        points.gap[k], points.gap[other] = points.gap[other], points.gap[k]
        points.pivot[k], points.pivot[other] = points.pivot[other], points.pivot[k]
        loss = points.slope_loss[k]
        points.slope_loss[k], points.slope_loss[other] = points.slope_loss[other], loss


@kernel
def random_fraction(lp: Simplex, k: int) -> float:
    """A number in [0, 1) that depends only on the seed, the iteration and k."""
    return scramble(scramble((lp.seed << 31) + lp.iterations) + k) * 2.0**-63


@kernel(inline=True)
def cost_nudge(lp: Simplex, j: int) -> float:
    """A few huge costs, such as penalties, must not drown the rest by their perturbation. Unless
    all are tiny, a small cost moves as one of 10 does: less would be lost in Harris's tolerance."""
    least = min(1000 * lp.typical_cost, 10.0)
    return nudge(lp, j, max(min(abs(lp.model_cost[j]), 10 * lp.typical_cost), least))


@kernel(inline=True)
def nudge(lp: Simplex, j: int, size: float) -> float:
    """The perturbation of a cost or a bound of this size."""
    fraction = scramble((lp.seed << 31) + j) * 2.0**-63
    amount = lp.perturber.amount(lp.perturbation, min(abs(size), 1e300), fraction)
    if not amount >= 0.0:
        raise ValueError("the amount of a perturbation must be a number from 0")
    return amount if lp.perturbation > 0.0 else 0.0


@kernel
def perturb_cost(lp: Simplex, j: int) -> None:
    """Move a nonbasic variable's reduced cost away from zero."""
    if lp.basis_status[j] == AT_LOWER or lp.basis_status[j] == AT_UPPER:
        amount = cost_nudge(lp, j)
        shift_cost(lp, j, amount if lp.basis_status[j] == AT_LOWER else -amount)


@kernel(inline=True)
def shift_cost(lp: Simplex, j: int, amount: float) -> None:
    """Change a nonbasic variable's cost, which leaves the duals as they are."""
    lp.cost[j] += amount
    lp.reduced_cost[j] += amount
    lp.objective += amount * lp.value[j]


@kernel
def perturb_bounds(lp: Simplex, row: int) -> None:
    """Widen a feasible basic variable's bounds. A fixed one never returns, so it cannot cycle."""
    j = lp.basic[row]
    if lp.lower[j] < lp.upper[j] and lp.primal_violation[row] == 0.0:
        lp.basic_lower[row] = lp.lower[j] = lp.lower[j] - nudge(lp, j, lp.lower[j])
        lp.basic_upper[row] = lp.upper[j] = lp.upper[j] + nudge(lp, j, lp.upper[j])


@kernel
def perturb_beforehand(lp: Simplex, is_dual: bool) -> None:
    """The costs of all nonbasic variables, or the bounds of all that are not fixed."""
    for j in range(lp.variables):
        if is_dual:
            perturb_cost(lp, j)
        elif lp.lower[j] < lp.upper[j]:
            lp.lower[j] -= nudge(lp, j, lp.lower[j])
            lp.upper[j] += nudge(lp, j, lp.upper[j])
            if lp.basis_status[j] != BASIC:
                make_nonbasic(lp, j, lp.basis_status[j] == AT_UPPER)
    lp.is_perturbed, lp.needs = True, max(lp.needs, NEW_VALUES)


@kernel
def is_cycling(lp: Simplex, entering: int, leaving: int, is_degenerate: bool) -> bool:
    """Whether the pivots have come back to a basis, with every variable at its old bound.

    Brent's (1980) method compares with one earlier state, renewed at doubling intervals. Pivots
    that seem to make progress are watched too: rounding can undo it.
    """
    lp.basis_hash ^= scramble(entering) ^ scramble(leaving)
    lp.stalled = lp.stalled + 1 if is_degenerate else 0
    lp.watched += 1
    is_same_basis = lp.watched > 1 and lp.basis_hash == lp.remembered_basis
    if is_same_basis and hash_of_statuses(lp) == lp.remembered_statuses:
        lp.watched = 0
        return True
    if lp.watched & (lp.watched - 1) == 0:
        lp.remembered_basis, lp.remembered_statuses = lp.basis_hash, hash_of_statuses(lp)
    return False


@kernel
def hash_of_statuses(lp: Simplex) -> int:
    total = 0
    for j in range(lp.variables):
        total ^= scramble(8 * j + lp.basis_status[j])
    return total


@kernel
def strengthen_perturbation(lp: Simplex) -> bool:
    """Answer a cycle with a larger and different perturbation. False if that is not allowed."""
    if lp.perturbation == 0.0 or lp.perturbation > LARGEST_PERTURBATION:
        return False
    lp.perturbation = max(10 * lp.perturbation, lp.perturber.size)
    lp.smallest_pivot *= 0.01  # an entry wrongly taken for zero is another cause of cycles
    for row in range(lp.rows):  # and so is a violation that is only the rounding of large values
        lp.primal_tolerance = max(lp.primal_tolerance, 1e-14 * abs(lp.basic_value[row]))
    lp.needs = max(lp.needs, NEW_VALUES)
    lp.seed += 1
    lp.is_perturbed = False
    return True
