"""A model's indicators, special ordered sets and semi-continuous variables."""

from collections.abc import Sequence
from typing import Any

from lpkit.base.errors import DataError
from lpkit.core.conditions import SOS, Indicator, as_sets
from lpkit.interfaces.modeling.expressions import Relation, terms_of
from lpkit.interfaces.modeling.indexed import group_of
from lpkit.interfaces.modeling.symbols import Constraint, Contents, OrderedSet, Variable


def indicator_of(contents: Contents, name: str, given: Any) -> tuple[Variable, int]:
    """The variable and the value in ``z == 0`` or ``z == 1``. Alone, z stands for the latter."""
    relation = given == 1 if isinstance(given, Variable) else given
    if isinstance(relation, Relation) and relation.lower == relation.upper:
        if relation.body._contents is not contents:
            raise DataError(f"only_if of {name} has the variables of another model")
        terms = terms_of(relation.body)
        if list(terms.values()) == [1] and relation.lower in (0, 1):
            switch = contents.variables[next(iter(terms))]
            if switch._is_integer and switch._lb >= 0 and switch._ub <= 1:
                return switch, int(relation.lower)
    wanted = "z, z == 1 or z == 0, where z is a binary variable"
    raise DataError(f"only_if of {name} must be {wanted}, not {given!r:.60}")


def ordered_set(contents: Contents, name: str, kind: int, given: Any, weights: Any) -> OrderedSet:
    group = group_of(given)
    members = list(group._members())
    for member in members:
        if not isinstance(member, Variable):
            raise DataError(f"{name} needs variables, not {member!r:.60}")
        if member._contents is not contents:
            raise DataError(f"{name} has the variables of another model")
    if weights is not None:
        weights = group._spread(weights, f"weights of {name}")
    # Checked by their places among the members, so that the work is not that of the whole model.
    place_of = {member._column: place for place, member in enumerate(members)}
    own = SOS(kind, [place_of[member._column] for member in members], weights, name)
    (own,) = as_sets([own], [member._name for member in members])
    return OrderedSet(
        contents, name, own._replace(columns=[members[k]._column for k in own.columns])
    )


def is_switched_off(row: Constraint) -> bool:
    """By an indicator that the current problem leaves out, and so takes for a constant."""
    if row._only_if is None or row._only_if[0]._active:
        return False
    switch, value = row._only_if
    switch._require_value("is a constant of this problem")
    if (constant := switch._value_to_fix(None)) not in (0, 1):
        raise DataError(f"{switch._name}, the indicator of {row._name}, is {constant}, not 0 or 1")
    return constant != value


def conditions_of(
    contents: Contents, variables: Sequence[Variable], rows: Sequence[Constraint]
) -> dict[str, Any]:
    """The keywords for a `Problem` of these variables and rows."""
    place_of = {each._column: place for place, each in enumerate(variables)}
    sets = []
    for each in filter(lambda each: each._active, contents.sets):
        if missing := [column for column in each._set.columns if column not in place_of]:
            name = contents.variables[missing[0]]._name
            raise DataError(f"{each._name} needs {name} in the problem; include it, and fix it")
        columns = [place_of[column] for column in each._set.columns]
        sets.append(each._set._replace(columns=columns, name=each._label))
    return {
        "sos": sets,
        "semicontinuous": [
            place
            for place, each in enumerate(variables)
            if each._is_semicontinuous and not each.fixed
        ],
        "indicators": [
            Indicator(place, place_of[row._only_if[0]._column], row._only_if[1])
            for place, row in enumerate(rows)
            if row._only_if is not None and row._only_if[0]._active
        ],
    }
