"""Bounds that hold in each of several cases. If one of three indicators must be on, and they ask
for ``x >= 4``, ``x >= 7`` and ``x >= 5``, then ``x >= 4``. No single row or binary shows that."""

from collections import defaultdict
from collections.abc import Callable

from lpkit.core.problem import Problem
from lpkit.methods.integer.propagation.domain import (
    Domain,
    keep_changes,
    narrow,
    propagate,
    undo_changes,
)
from lpkit.methods.integer.propagation.probing import work_budget

Bounds = dict[int, tuple[float, float]]


def narrow_by_cases(domain: Domain, problem: Problem, stop_if_due: Callable[[], object]) -> bool:
    """Of some literals, either one is true or all are false. False if no case is left."""
    lower, upper = domain.copy_of_bounds()
    keep_changes(domain, lower, upper)
    budget = domain.work + work_budget(domain.model)

    def bounds_if(literals: list[int]) -> Bounds | None:
        is_possible = all(
            narrow(domain, it // 2, 1.0 * (it % 2), 1.0 * (it % 2)) for it in literals
        )
        is_possible, changed = propagate(domain, is_possible), domain.changed[: domain.changes]
        bounds = {j: (domain.lower[j], domain.upper[j]) for j in changed.tolist()}
        undo_changes(domain, lower, upper)
        stop_if_due()
        return bounds if is_possible else None

    for group in groups_of_literals(domain, problem):
        cases = []
        for literals in ([it ^ 1 for it in group], *([it] for it in group)):
            if domain.work > budget:
                return True
            if (bounds := bounds_if(literals)) is not None:
                cases.append(bounds)
        is_feasible = bool(cases)
        for j in sorted(set.intersection(*map(set, cases))) if cases else ():
            least, most = zip(*(bounds[j] for bounds in cases), strict=True)
            is_feasible &= narrow(domain, j, min(least), max(most))
        if not propagate(domain, is_feasible):
            return False
        keep_changes(domain, lower, upper)
    return True


def groups_of_literals(domain: Domain, problem: Problem) -> list[tuple[int, ...]]:
    """The literals of the indicators whose binaries share a row, and of those whose rows share a
    variable that is not an integer of two values."""
    matrix, by_row = domain.model.matrix, problem.A.tocsr()
    groups: dict[tuple[str, int], set[int]] = defaultdict(set)
    for own_row, binary, value in problem.indicators:
        for row in matrix.index[matrix.start[binary] : matrix.start[binary + 1]].tolist():
            groups["row", row].add(2 * binary + value)
        for j in by_row.indices[by_row.indptr[own_row] : by_row.indptr[own_row + 1]].tolist():
            if not domain.model.integer[j] or domain.upper[j] - domain.lower[j] > 1:
                groups["variable", j].add(2 * binary + value)
    distinct = {tuple(sorted(group)) for group in groups.values() if len(group) > 1}
    return sorted(distinct, key=lambda group: (len(group), group))
