"""Keeping the areas that an interrupted run has finished."""

from __future__ import annotations

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rantau.tables.results.cache import FitCache


@contextmanager
def resuming(out: Path) -> Iterator[FitCache]:
    """A cache of finished areas inside `out`, which outlives only a run that does not finish."""
    from rantau.tables.results.cache import FitCache

    cache = FitCache(out / ".rantau-unfinished")
    yield cache
    shutil.rmtree(cache.folder, ignore_errors=True)
