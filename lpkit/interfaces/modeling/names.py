"""The names in a model. One that was generated gives way when the user wants it."""

import string
from collections.abc import Iterable, Set
from typing import Any

from lpkit.interfaces.modeling.indexed import Group, member_name
from lpkit.interfaces.modeling.suffixes import default_label


class GeneratedName(str):
    """A prefix and a number, such as c3. Symbols and the user get it as a plain text."""

    __slots__ = ()


class Names:
    def __init__(self) -> None:
        self.owners: dict[str, Any] = {}
        self.generated: dict[str, GeneratedName] = {}  # a member's name leads to its group's

    def is_taken(self, name: str) -> bool:
        """By the user."""
        return name in self.owners and name not in self.generated

    def generate(
        self, prefix: str, count: int, keys: Iterable[Any] = (), labels: Set[str] = frozenset()
    ) -> GeneratedName:
        """The first name after number `count` that is free, with its members under these keys."""
        keys = list(keys)
        while True:
            name = f"{prefix}{(count := count + 1)}"
            needed = [name, *(member_name(name, key) for key in keys)] if keys else [name]
            if self.owners.keys().isdisjoint(needed) and labels.isdisjoint(needed):
                return GeneratedName(name)

    def add(self, name: str, owner: Any) -> None:
        new, displaced = {str(name): owner}, []
        if isinstance(owner, Group):
            new.update((member._name, member) for member in owner._members())
        for each in new:
            if old := self.generated.get(each):
                displaced.append((old, self.remove(old)))
            if type(name) is GeneratedName:
                self.generated[each] = name
        self.owners.update(new)
        for old, unnamed in displaced:
            self.add_anew(old, unnamed)

    def remove(self, name: GeneratedName) -> Any:
        owner = self.owners[name]
        members = owner._members() if isinstance(owner, Group) else ()
        for each in (name, *(member._name for member in members)):
            del self.owners[each], self.generated[each]
        return owner

    def add_anew(self, old: GeneratedName, owner: Any, labels: Set[str] = frozenset()) -> None:
        """Under the next free number. A label that the user has set stays."""
        is_group = isinstance(owner, Group)
        prefix = old.rstrip(string.digits)
        number = int(old.removeprefix(prefix))
        name = self.generate(prefix, number, owner._keys() if is_group else (), labels)
        for symbol in owner._members() if is_group else [owner]:
            if symbol._label == default_label(symbol._name):
                symbol._label = name + symbol._label.removeprefix(old)
            symbol._name = name + symbol._name.removeprefix(old)
        self.add(name, owner)

    def give_way_to_labels(self, symbols: Iterable[Any]) -> None:
        """Labels are the names in a `Problem`, and the user may set them at any time."""
        labels = {each._label for each in symbols if each._label != each._name}
        for label in sorted(labels):
            if label in self.generated and getattr(self.owners[label], "_label", "") == label:
                old = self.generated[label]
                self.add_anew(old, self.remove(old), labels)
