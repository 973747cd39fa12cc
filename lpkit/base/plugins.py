"""Strategies named as `my_rules.py:MyRule(alpha=0.2)`, and the local modules that they import."""

import ast
import contextlib
import functools
import hashlib
import importlib.util
import re
import site
import sys
import sysconfig
from pathlib import Path
from types import ModuleType
from typing import Any

from lpkit.base.errors import StrategyError
from lpkit.base.files import drawable

helpers: dict[str, tuple[Path, bytes]] = {}
"""By name, the local modules that strategies' files have imported, with their text at the time."""


def is_lpkits_own(code: Any) -> bool:
    """Of a class or a function. All others are compiled and run with more checks."""
    return str(code.__module__).startswith("lpkit.")


def split_reference(reference: str) -> tuple[str, str]:
    """The file, and the class with its arguments. Either may hold a colon."""
    if found := re.fullmatch(r"(.*?):(\w+\([^/\\]*|\w+\(.*\))\s*", reference, re.DOTALL):
        return found[1], found[2]
    file, _, name = reference.rpartition(":")
    return file, name


def parse_call(text: str) -> tuple[str, list[Any], dict[str, Any]]:
    """The name and the arguments of `Name(1, alpha=0.2)` or `Name`. Nothing in it is run."""
    if "(" not in text:
        return text, [], {}
    with contextlib.suppress(SyntaxError, ValueError, TypeError):
        match ast.parse(text.strip(), mode="eval").body:
            case ast.Call(ast.Name(name), arguments, pairs):
                keywords = {it.arg: ast.literal_eval(it.value) for it in pairs if it.arg}
                if len(keywords) == len(pairs):
                    return name, [ast.literal_eval(it) for it in arguments], keywords
    raise StrategyError(
        f"cannot read {text}: write plain values as its arguments, as in Name(alpha=0.2, mode='a')"
    )


def from_file(reference: str) -> Any:
    """The class, or an instance of it if the reference has arguments."""
    file, call = split_reference(reference)
    name, arguments, keywords = parse_call(call)
    found = class_from_file(f"{file}:{name}")
    has_arguments = isinstance(found, type) and (arguments or keywords)
    return instance_of(found, *arguments, **keywords) if has_arguments else found


def class_from_file(reference: str) -> Any:
    file, _, name = reference.rpartition(":")
    path = Path(file).expanduser()
    try:
        source = path.read_bytes()
    except OSError as error:
        raise StrategyError(f"{file}: {error.strerror}") from None
    forget_edited_helpers()
    module = module_from(path.resolve(), source)
    if not hasattr(module, name):
        classes = [
            key
            for key, value in vars(module).items()
            if getattr(value, "__module__", "") == module.__name__
        ]
        raise StrategyError(f"{file} has no {name}; it defines {', '.join(classes) or 'nothing'}")
    return getattr(module, name)


@functools.cache
def module_from(path: Path, source: bytes) -> ModuleType:
    """Run the file once for each text that it has had, under a name that hides no other module."""
    # Both the module's name and the file's enter compiled code, which cannot hold every character.
    stem, shown = re.sub(r"\W", "_", path.stem), drawable(str(path))
    name = f"{stem}_{hashlib.sha256(source).hexdigest()[:8]}"
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    if str(path.parent) not in sys.path:  # for the modules beside it; last, so that they hide none
        sys.path.append(str(path.parent))
    before = set(sys.modules)
    try:
        exec(compile(source, shown, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        del sys.modules[name]
        raise StrategyError(f"{shown} could not be run: {type(error).__name__}: {error}") from error
    finally:
        for imported in set(sys.modules) - before:
            if is_local_source(sys.modules[imported]):
                file = Path(vars(sys.modules[imported]).get("__file__") or "")
                helpers[imported] = file, source_of(file)
    return module


def forget_edited_helpers() -> None:
    """After an edit of any, all are imported again, since they may hold each other's values."""
    edited = [file for file, source in helpers.values() if source_of(file) != source]
    if not edited:
        return
    for file in edited:  # Python's own check misses an edit of like size within a second
        with contextlib.suppress(OSError):
            Path(importlib.util.cache_from_source(str(file))).unlink()
    while helpers:
        sys.modules.pop(helpers.popitem()[0], None)
    importlib.invalidate_caches()
    module_from.cache_clear()


def source_of(file: Path) -> bytes:
    try:
        return file.read_bytes()
    except OSError:
        return b""


def is_local_source(module: ModuleType | None) -> bool:
    """Whether it is a Python file of the user's own, or a folder of them without an __init__.py."""
    members = getattr(module, "__dict__", {})
    file = members.get("__file__")
    is_source = file.endswith(".py") if file else "__path__" in members
    return is_source and is_local(members["__name__"])


def is_local(module: str) -> bool:
    """Whether the module is the user's own: no part of Python, lpkit or an installed package."""
    package = module.partition(".")[0]
    if package == "lpkit" or package in sys.stdlib_module_names:
        return False
    if package == "__main__":
        return True
    if package in sys.modules:
        members = getattr(sys.modules[package], "__dict__", {})
        places = [members.get("__file__"), *members.get("__path__", ())]
    elif package and (spec := importlib.util.find_spec(package)):
        places = [spec.origin, *(spec.submodule_search_locations or ())]
    else:
        return True
    return not any(is_installed(place) for place in places if place)


@functools.cache
def is_installed(place: str) -> bool:
    folders = (sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages())
    return place.startswith(folders) or "site-packages" in Path(place).parts


def instance_of(strategy: type, /, *arguments: Any, **keywords: Any) -> Any:
    try:
        return strategy(*arguments, **keywords)
    except TypeError as error:
        manner = "with these" if arguments or keywords else "without"
        raise StrategyError(
            f"{strategy.__name__} cannot be made {manner} arguments: {error}"
        ) from None
    except (Exception, SystemExit) as error:
        cause = f"{type(error).__name__}: {error}"
        raise StrategyError(f"{strategy.__name__} could not be made: {cause}") from error
