"""Pairs pandas objects by their labels, without importing pandas.

A whole number is a label like any other. The default index 0, 1, 2, ... differs in one way: it
names nothing, so that beside a list of names it stands for their positions.
"""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from lpkit.base.errors import DataError

Labels = Sequence[Hashable]


def is_labelled(value: Any) -> bool:
    """Whether it is a Series or a frame."""
    return hasattr(value, "iloc")


def is_default(labels: Labels) -> bool:
    return all(type(label) is int and label == place for place, label in enumerate(labels))


def text_of(label: Hashable) -> str:
    return ",".join(map(str, label)) if isinstance(label, tuple) else str(label)


def as_tuple(label: Hashable) -> tuple[Hashable, ...]:
    return label if isinstance(label, tuple) else (label,)


def entry_labels(value: Any) -> Labels:
    """A label for each entry, row by row. In a frame it is the row's and the column's together."""
    if value.ndim == 1:
        return value.index.tolist()
    rows, columns = (list(map(as_tuple, axis.tolist())) for axis in value.axes)
    return [row + column for row in rows for column in columns]


def places_of(labels: Labels, subject: str) -> dict[Hashable, int]:
    places = {label: place for place, label in enumerate(labels)}
    if len(places) < len(labels):
        raise DataError(f"{subject} repeats the label {Counter(labels).most_common(1)[0][0]!r}")
    return places


def order_of(labels: Labels, wanted: Labels, subject: str, other: str) -> list[int]:
    """Where each wanted label is among the `labels`, which must have each once, and no others."""
    places, known = places_of(labels, subject), set(wanted)
    faults = [
        f"{words} {', '.join(map(repr, some[:3]))}{f' and {len(some) - 3} more' * (len(some) > 3)}"
        for words, some in (
            ("lacks", [label for label in wanted if label not in places]),
            ("has the extra", [label for label in labels if label not in known]),
        )
        if some
    ]
    if faults:
        raise DataError(
            f"the labels of {subject} do not match {other}: it {', and '.join(faults)}. "
            "To pair pandas data by position, give its .to_numpy()"
        )
    return [places[label] for label in wanted]


def by_name(values: Any, subject: str) -> Any:
    """A Series as a dictionary by name. Anything else stays as it is."""
    if not (is_labelled(values) and values.ndim == 1):
        return values
    names = places_of(list(map(text_of, values.index)), subject)
    return dict(zip(names, values.tolist(), strict=True))


class Axis:
    """The variables or the rows of one call, whose arguments are to be put in one order.

    That is the order of the `names` if there are any, and else that of the first argument with
    labels. A Series of names may instead give a name to each label. With `ignores_default`, a
    default index that does not match the other labels counts as none, as SciPy's callers expect.
    """

    def __init__(
        self, names: Iterable[Any] | None = None, source: str = "", ignores_default: bool = False
    ) -> None:
        self.ignores_default = ignores_default
        self.names: Any = names
        self.source = source
        """What has set the order, for messages."""
        self.labels: Labels | None = None

    def paired(self, value: Any, subject: str, axis: int | None = None) -> Any:
        """The value in this order. Without `axis` it is a vector, which may be a narrow frame."""
        if not is_labelled(value):
            return value
        if axis is None:
            axis = int(value.ndim == 2 and value.shape[0] == 1 != value.shape[1])
        labels = value.axes[axis].tolist()
        if self.ignores_default and self.labels is not None and set(labels) != set(self.labels):
            if is_default(labels):
                return value
            if is_default(self.labels):
                self.labels = None
        if self.labels is None:
            self.labels, self.source = self.settled(labels, subject), f"those of {subject}"
        return value.take(order_of(labels, self.labels, subject, self.source), axis=axis)

    def settled(self, labels: Labels, subject: str) -> Labels:
        """Take the names from the first labels, or put those in the order of the names."""
        places_of(labels, subject)
        texts, given = list(map(text_of, labels)), self.names
        if given is None:
            self.names = None if is_default(labels) else texts
            return labels
        self.names = list(map(text_of, given))
        if set(self.names) != set(texts):
            if is_labelled(given):
                order = order_of(given.index.tolist(), labels, self.source, f"those of {subject}")
                self.names = [self.names[place] for place in order]
                return labels
            if is_default(labels):
                return labels
        return [labels[place] for place in order_of(texts, self.names, subject, self.source)]


def paired_matrix(A: Any, rows: Axis, columns: Axis, subject: str = "A") -> Any:
    if isinstance(A, list | tuple) and any(map(is_labelled, A)):
        return [columns.paired(row, f"row {i + 1} of {subject}") for i, row in enumerate(A)]
    if not (is_labelled(A) and A.ndim == 2):
        return A
    A = rows.paired(A, f"{subject}'s rows", 0)
    return columns.paired(A, f"{subject}'s columns", 1)
