"""Says what to install when an interface's library is missing."""

from importlib.util import find_spec


def require(library: str) -> None:
    """The library's package, lpkit's extra and lpkit's module all have its name in lower case."""
    name = library.lower()
    if find_spec(name) is None:
        raise ModuleNotFoundError(
            f"lpkit.interfaces.{name} needs {library}: pip install 'lpkit-solver[{name}]'",
            name=name,
        )
