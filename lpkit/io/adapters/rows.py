"""From linear expressions, given term by term, to a matrix."""

from collections.abc import Iterable, Sequence
from typing import Any

from scipy import sparse

from lpkit.core.conditions import SOS

Terms = Iterable[tuple[Any, float]]
"""Pairs of a library's variable and its coefficient."""


def matrix_of(rows: Sequence[Terms], variables: Sequence[Any]) -> sparse.csr_array:
    # By identity: between a library's variables, `==` builds a constraint.
    column_of = {id(variable): column for column, variable in enumerate(variables)}
    starts, columns, values = [0], [], []
    for terms in rows:
        for variable, coefficient in terms:
            columns.append(column_of[id(variable)])
            values.append(float(coefficient))
        starts.append(len(columns))
    return sparse.csr_array((values, columns, starts), shape=(len(rows), len(variables)))


def sets_of(sets: Iterable[tuple[int, Terms, str]], variables: Sequence[Any]) -> list[SOS]:
    """Each is given by its kind, its variables with their weights, and its name."""
    column_of = {id(variable): column for column, variable in enumerate(variables)}
    return [
        SOS(kind, [column_of[id(each)] for each, _ in members], [w for _, w in members], name)
        for kind, members, name in sets
    ]


def bounds_or(missing: float, bounds: Iterable[float | None]) -> list[float]:
    """The libraries write None where there is no bound."""
    return [missing if bound is None else bound for bound in bounds]
