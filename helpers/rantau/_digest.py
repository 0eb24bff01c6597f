"""The one rule for when a kept result is stale: its code, or any code that it imports, changed.

Imports are read from the source, so those inside functions count too, and no list is kept by hand.
"""

import ast
import hashlib
import os
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

#: The folder that holds our packages. What is imported from elsewhere is not followed.
HOME = Path(__file__).resolve().parents[1]
_OURS = ("rantau", "rantau_book")


def _file(module: str) -> Path | None:
    """A module's source. For a lazy package that is its stub, which says where each name lives."""
    path = HOME.joinpath(*module.split("."))
    choices = (path.with_suffix(".py"), path / "__init__.pyi", path / "__init__.py")
    # By listing, since a file system that ignores case would take the class Scenario for a module.
    return next((p for p in choices if p.is_file() and p.name in os.listdir(p.parent)), None)


@cache
def imports(path: Path) -> tuple[str, ...]:
    """The full name of all that a source file imports."""
    package = ".".join(path.parent.relative_to(HOME).parts)
    names: list[str] = []
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            names += [f"{module}.{alias.name}" for alias in node.names]
    return tuple(names)


def _homes(name: str) -> Iterator[Path]:
    """The file that defines a module, or a name imported from one."""
    if name.partition(".")[0] not in _OURS:
        return
    parent, _, last = name.rpartition(".")
    if path := _file(name):
        yield path
    elif (path := _file(parent)) and path.suffix == ".pyi":
        for exported in imports(path):
            if last in ("*", exported.rpartition(".")[2]):
                yield from _homes(exported)
    elif path:
        yield path


def sources(module: str) -> set[Path]:
    """The files of `module` and of all that it imports from our packages, however indirectly."""
    found: set[Path] = set()
    waiting = set(_homes(module))
    if not waiting:
        raise ValueError(f"{module} is not a module of {' or '.join(_OURS)}")
    while waiting:
        found |= waiting
        waiting = {home for p in waiting for name in imports(p) for home in _homes(name)} - found
    return found


@cache  # One takes up to 0.2 s, and is asked for with every series and every study.
def source_digest(module: str) -> str:
    """A digest of the :func:`sources` of `module`, and of the tables shipped beneath them."""
    code = sources(module)
    folders = {path.parent for path in code if path.parent.parent != HOME}
    return file_digest(code.union(*(folder.rglob("*.csv") for folder in folders)))


def file_digest(paths: Iterable[Path]) -> str:
    """A digest of what some files hold, wherever their folder is."""
    digests = (hashlib.sha256(path.read_bytes()).digest() for path in sorted(paths))
    return hashlib.sha256(b"".join(digests)).hexdigest()
