"""From linear expressions, given term by term, to a matrix."""

from collections.abc import Iterable, Sequence
from typing import Any

from scipy import sparse

Terms = Iterable[tuple[Any, float]]
"""Pairs of a host's variable and its coefficient."""


def matrix_of(rows: Sequence[Terms], variables: Sequence[Any]) -> sparse.csr_array:
    # By identity: between a host's variables, `==` builds a constraint.
    column_of = {id(variable): column for column, variable in enumerate(variables)}
    starts, columns, values = [0], [], []
    for terms in rows:
        for variable, coefficient in terms:
            columns.append(column_of[id(variable)])
            values.append(float(coefficient))
        starts.append(len(columns))
    return sparse.csr_array((values, columns, starts), shape=(len(rows), len(variables)))


def bounds_or(missing: float, bounds: Iterable[float | None]) -> list[float]:
    """The hosts write None where there is no bound."""
    return [missing if bound is None else bound for bound in bounds]
