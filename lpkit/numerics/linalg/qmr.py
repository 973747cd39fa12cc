"""The symmetric quasi-minimal residual method (Freund and Nachtigal, 1994).

It solves a symmetric indefinite system with a symmetric preconditioner that may be indefinite too,
which conjugate gradients and MINRES cannot, for one product and one preconditioner solve a step.
"""

import math

import numpy as np

from lpkit.numerics.jit import Floats, Record, kernel
from lpkit.numerics.jit.layout import lay_out, zeros

BREAKDOWN = 1e-13
"""A product under this part of its terms has no correct digits to divide by."""


class Operator(Record):
    """A symmetric linear map."""

    @kernel
    def apply(self, vector: Floats, result: Floats) -> None:
        """Set `result` to what this operator makes of `vector`."""
        for k in range(len(vector)):
            result[k] = vector[k]


class Iteration(Record):
    """A solve in progress. It is done when no entry of the residual exceeds its `allowed`."""

    right_side: Floats
    allowed: Floats
    solution: Floats = zeros("size")  # the best so far
    error: float  # its largest residual, as a multiple of what is allowed
    steps: int
    steps_without_gain: int
    restarts: int
    # The current iterate and its residual; the Lanczos process; the last step and its image.
    iterate: Floats = zeros("size")
    residual: Floats = zeros("size")
    lanczos: Floats = zeros("size")
    preconditioned: Floats = zeros("size")
    direction: Floats = zeros("size")
    image: Floats = zeros("size")
    step: Floats = zeros("size")
    step_image: Floats = zeros("size")
    product: float  # of `lanczos` with `preconditioned`; zero asks for a restart
    quasi_residual: float
    tangent: float

    def __init__(self, size: int) -> None:
        lay_out(self, size=size)


@kernel
def residual_error(
    matrix: Operator, solution: Floats, right_side: Floats, allowed: Floats, residual: Floats
) -> float:
    """Compute the residual. Returns its largest entry as a multiple of what is allowed there."""
    matrix.apply(solution, residual)
    for k in range(len(residual)):
        residual[k] = right_side[k] - residual[k]
    return measured(residual, allowed)[0]


@kernel
def measured(residual: Floats, allowed: Floats) -> tuple[float, float]:
    """The maximum and the Euclidean norm, in units of what is allowed. NaN is infinite."""
    largest = squares = 0.0
    for k in range(len(residual)):
        share = abs(residual[k]) / allowed[k]
        largest, squares = max(largest, share), squares + share * share
    return largest if squares < np.inf else np.inf, math.sqrt(squares)


@kernel
def reliable_dot(left: Floats, right: Floats) -> float:
    """The dot product, or zero where it is lost in rounding: a breakdown."""
    total = size = 0.0
    for k in range(len(left)):
        total += left[k] * right[k]
        size += abs(left[k] * right[k])
    return total if BREAKDOWN * size < abs(total) < np.inf else 0.0


@kernel
def start_qmr(
    it: Iteration, matrix: Operator, preconditioner: Operator, right_side: Floats, allowed: Floats
) -> float:
    """The first step is the preconditioner's own answer, which is often good enough. Returns its
    error."""
    preconditioner.apply(right_side, it.solution)
    it.error = residual_error(matrix, it.solution, right_side, allowed, it.residual)
    it.steps, it.steps_without_gain, it.restarts, it.product = 1, 0, 0, 0.0
    if it.error > 1.0:
        for k in range(len(it.iterate)):
            it.iterate[k] = it.solution[k]
    return it.error


@kernel
def run_qmr(
    it: Iteration, matrix: Operator, preconditioner: Operator, most_steps: int, patience: int
) -> None:
    """Go on until the solve is done, has `most_steps`, or has gained nothing for `patience`."""
    while it.error > 1.0 and it.steps < most_steps and it.steps_without_gain < patience:
        it.steps += 1
        next_direction(it, preconditioner)
        matrix.apply(it.direction, it.image)
        curvature = reliable_dot(it.direction, it.image)
        if curvature == 0.0 or it.product == 0.0:
            step_past_breakdown(it)
        else:
            quasi_minimal_step(it, it.product / curvature)
        error = measured(it.residual, it.allowed)[0]
        if error <= 1.0:  # the updated residual drifts from the true one, which has the last word
            error = residual_error(matrix, it.iterate, it.right_side, it.allowed, it.residual)
            it.product = 0.0
        it.steps_without_gain = 0 if error < 0.9 * it.error else it.steps_without_gain + 1
        if error < it.error:
            it.error = error
            for k in range(len(it.iterate)):
                it.solution[k] = it.iterate[k]


@kernel
def next_direction(it: Iteration, preconditioner: Operator) -> None:
    is_restart = it.product == 0.0
    if is_restart:
        for k in range(len(it.lanczos)):
            it.lanczos[k], it.direction[k] = it.residual[k], 0.0
        it.quasi_residual, it.tangent = measured(it.residual, it.allowed)[1], 0.0
    preconditioner.apply(it.lanczos, it.preconditioned)
    product = reliable_dot(it.lanczos, it.preconditioned)
    memory = 0.0 if is_restart else product / it.product
    for k in range(len(it.direction)):
        it.direction[k] = it.preconditioned[k] + memory * it.direction[k]
    it.product = product


@kernel
def quasi_minimal_step(it: Iteration, length: float) -> None:
    """Take the conjugate gradient step in `lanczos`, and smooth it by a plane rotation."""
    for k in range(len(it.lanczos)):
        it.lanczos[k] -= length * it.image[k]
    tangent = measured(it.lanczos, it.allowed)[1] / it.quasi_residual
    cosine_squared = 1.0 / (1.0 + tangent * tangent)
    memory, share = cosine_squared * it.tangent**2, cosine_squared * length
    it.quasi_residual, it.tangent = it.quasi_residual * tangent * math.sqrt(cosine_squared), tangent
    for k in range(len(it.step)):
        it.step[k] = (memory * it.step[k] if memory else 0.0) + share * it.direction[k]
        it.step_image[k] = (memory * it.step_image[k] if memory else 0.0) + share * it.image[k]
        it.iterate[k] += it.step[k]
        it.residual[k] -= it.step_image[k]


@kernel
def step_past_breakdown(it: Iteration) -> None:
    """Move to the least residual along the direction, and restart from there. Where that is no
    move at all, go some way regardless: any other residual is unlikely to break down again."""
    along = squares = 0.0
    for k in range(len(it.image)):
        along += it.image[k] * it.residual[k] / it.allowed[k] ** 2
        squares += (it.image[k] / it.allowed[k]) ** 2
    length = along / squares if abs(along) > 1e-3 * squares else 0.5
    for k in range(len(it.image)):
        it.iterate[k] += length * it.direction[k]
        it.residual[k] -= length * it.image[k]
    it.product = 0.0
    it.restarts += 1
