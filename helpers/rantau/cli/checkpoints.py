"""Keeping the areas that an interrupted run has finished."""

from __future__ import annotations

import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rantau.tables.results.cache import FitCache


@contextmanager
def resuming(out: Path, table: Path) -> Iterator[FitCache]:
    """A cache inside `out` of the finished areas of `table`.

    A run that ends well removes its own entries. Those of another table, or of other options, stay.
    """
    from rantau.tables.results.cache import FitCache

    own: set[str] = set()

    class Checkpoints(FitCache):
        def get(self, key: str) -> Any:
            own.add(key)  # Every series is looked for before it is fitted.
            return super().get(key)

    cache = Checkpoints(out / ".rantau-unfinished" / table.name)
    yield cache
    with suppress(OSError):
        for key in own:
            cache._path(key).unlink(missing_ok=True)
        for half_written in cache.folder.glob(".rantau-*"):  # A killed run may leave one.
            shutil.rmtree(half_written)
        cache.folder.rmdir()
        cache.folder.parent.rmdir()
