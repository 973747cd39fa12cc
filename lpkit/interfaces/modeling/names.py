"""The names in a model. One that was generated gives way when the user wants it."""

from collections.abc import Container, Iterable
from typing import Any

from lpkit.interfaces.modeling.indexed import Group, member_name
from lpkit.interfaces.modeling.suffixes import default_label


class GeneratedName(str):
    """A prefix and a number, such as c3. Symbols and the user get it as a plain text."""

    prefix: str
    number: int


class Names:
    def __init__(self) -> None:
        self.owners: dict[str, Any] = {}
        self.generated: dict[str, GeneratedName] = {}  # a member's name leads to its group's

    def is_taken(self, name: str) -> bool:
        """By the user."""
        return name in self.owners and name not in self.generated

    def generate(
        self, prefix: str, count: int, keys: Iterable[Any] = (), labels: Container[str] = ()
    ) -> GeneratedName:
        """The first name after number `count` that is free, with its members under these keys."""
        keys = list(keys)
        while True:
            name = GeneratedName(f"{prefix}{(count := count + 1)}")
            needed = [name, *(member_name(name, key) for key in keys)]
            if not any(each in self.owners or each in labels for each in needed):
                name.prefix, name.number = prefix, count
                return name

    def add(self, name: str, owner: Any) -> None:
        members = owner._members() if isinstance(owner, Group) else ()
        new = {str(name): owner} | {member._name: member for member in members}
        clashes = [self.generated[each] for each in new if each in self.generated]
        displaced = [(old, self.remove(old)) for old in dict.fromkeys(clashes)]
        self.owners |= new
        if isinstance(name, GeneratedName):
            self.generated |= dict.fromkeys(new, name)
        for old, unnamed in displaced:
            self.add_anew(old, unnamed)

    def remove(self, name: GeneratedName) -> Any:
        owner = self.owners[name]
        members = owner._members() if isinstance(owner, Group) else ()
        for each in (name, *(member._name for member in members)):
            del self.owners[each], self.generated[each]
        return owner

    def add_anew(self, old: GeneratedName, owner: Any, labels: Container[str] = ()) -> None:
        """Under the next free number. A label that the user has set stays."""
        is_group = isinstance(owner, Group)
        name = self.generate(old.prefix, old.number, owner._keys() if is_group else (), labels)
        for symbol in owner._members() if is_group else [owner]:
            if has_default_label(symbol):
                symbol._label = name + symbol._label.removeprefix(old)
            symbol._name = name + symbol._name.removeprefix(old)
        self.add(name, owner)

    def give_way_to_labels(self, symbols: Iterable[Any]) -> None:
        """Labels are the names in a `Problem`, and the user may set them at any time."""
        labels = {each._label for each in symbols if not has_default_label(each)}
        for label in sorted(labels):
            if label in self.generated and has_default_label(self.owners[label]):
                old = self.generated[label]
                self.add_anew(old, self.remove(old), labels)


def has_default_label(symbol: Any) -> bool:
    return not isinstance(symbol, Group) and symbol._label == default_label(symbol._name)
