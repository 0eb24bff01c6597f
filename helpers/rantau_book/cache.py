"""Keeping the results of slow studies in the book's cache."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import wraps
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from filelock import FileLock

from rantau._digest import file_digest, source_digest
from rantau.tables.paths import book_root
from rantau.tables.results.cache import FitCache

Entry = tuple[dict[str, np.ndarray], dict[str, pd.DataFrame]]


def _plain(value: Any) -> Any:
    """An argument in a form whose bytes hold all of it, which ``repr`` of a long array does not."""
    if isinstance(value, pd.DataFrame | pd.Series):
        return value.to_csv()
    if isinstance(value, np.ndarray):
        return value.shape, value.tolist()
    if isinstance(value, dict):
        return _plain(list(value.items()))
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value


@contextmanager
def one_at_a_time(key: str) -> Iterator[None]:
    """Wait while another notebook does the work called `key`, so as to find it in the cache."""
    with ExitStack() as stack:
        with suppress(OSError):  # A folder that cannot be written to keeps nothing to wait for.
            stack.enter_context(FileLock(FitCache().folder / "locks" / f"{key}.lock"))
        yield


def recall(module: str, inputs: Any, compute: Callable[[], Entry]) -> Entry:
    """What `compute`, a seeded function in `module`, gives for `inputs`; computed only once.

    The key covers the inputs, all the code that the module imports, and every table in the data
    folder of every publication.
    """
    book = [path.parent.name for path in Path(__file__).parent.glob("*/checks/")]
    tables = {path for name in book for path in (book_root() / "data" / name).rglob("*.csv")}
    parts = source_digest(module), file_digest(tables), version("nutpie"), _plain(inputs)
    key, cache = hashlib.sha256(repr(parts).encode()).hexdigest(), FitCache()
    with one_at_a_time(key):
        if (entry := cache.get(key)) is None:
            entry = compute()
            cache.put(key, *entry)
    return entry


def remembered(study: Callable[..., pd.DataFrame]) -> Callable[..., pd.DataFrame]:
    """Cache a seeded study that returns a table with a default index."""

    @wraps(study)
    def kept(*args: Any, **options: Any) -> pd.DataFrame:
        inputs = study.__name__, args, options
        entry = recall(study.__module__, inputs, lambda: ({}, {"table": study(*args, **options)}))
        return entry[1]["table"]

    return kept
