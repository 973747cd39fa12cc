"""Why the simplex method has found a model infeasible or unbounded."""

from lpkit.classroom.duality.proofs import Statement, proof, unboundedness
from lpkit.classroom.stepping.basis_state import Choice
from lpkit.classroom.tableau.numbers import Numbers, Tableau
from lpkit.core.problem import Problem
from lpkit.core.status import Status
from lpkit.solver.solution import Solution
from lpkit.typeset.document import Document

VERDICTS = {
    Status.INFEASIBLE: "The model is infeasible: no point meets all its constraints.",
    Status.UNBOUNDED: "The model is unbounded: its objective improves without end along a ray.",
}

Ray = tuple[Numbers, Numbers]
"""A feasible point and a direction."""


def ray_in(tableau: Tableau, choice: Choice | None, columns: int) -> Ray | None:
    """The last vertex of an unbounded model, and the edge that the entering variable opens. There
    is none if the tableau belongs to a phase I."""
    if choice is None or not tableau.state.is_primal:
        return None
    way, direction = tableau.direction(choice.priced), 0 * tableau.value
    direction[tableau.basic] = -way * tableau.column(choice.priced)
    direction[choice.priced] += way
    if any(tableau.value[j] or direction[j] for j in tableau.added):
        return None
    return tableau.value[:columns], direction[:columns]


def reason_for_verdict(
    problem: Problem, solution: Solution, ray: Ray | None, fractions: bool, limit: int
) -> Document:
    """The ray that the last tableau shows, or else the solver's certificate."""
    if max(problem.A.shape) > limit:
        return Document(["A higher limit shows the proof, and so does lpkit.proof(solution)."])
    if ray is not None:
        return unboundedness(Statement(problem, fractions), ray[0].tolist(), ray[1].tolist())
    try:
        return proof(solution)
    except ValueError:  # the verdict rests on a tolerance; this proof says that it is rounded
        return proof(solution, fractions=False)
