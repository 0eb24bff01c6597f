"""Keeping the tables of slow studies in the book's cache."""

import hashlib
import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any

import pandas as pd

from rantau.studies.reconstruction import census_path
from rantau.tables.cache import FitCache
from rantau.tables.paths import book_root

_SHARED = (
    "east_java",
    "reconstruction",
    "schedules",
    "published_integration",
    "published_posterior",
)


def code_digest() -> bytes:
    """A digest of the code that the studies of East Java's migration share."""
    package = Path(__file__).parents[1]
    files = [package / "diagnostics.py", *sorted(package.glob("migration/*.py"))]
    files += [package / "studies" / f"{name}.py" for name in _SHARED]
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).digest()


def remembered(study: Callable[..., pd.DataFrame]) -> Callable[..., pd.DataFrame]:
    """Cache a seeded study of East Java that returns a table with a default index.

    The key covers its arguments, the dissertation's data, and all the code that it can run.
    """

    @wraps(study)
    def recall(*args: Any, **options: Any) -> pd.DataFrame:
        digest = hashlib.sha256(code_digest() + repr((study.__name__, args, options)).encode())
        data = sorted({*(book_root() / "data" / "preatin2018").glob("*.csv"), census_path()})
        for path in filter(Path.exists, [Path(inspect.getfile(study)), *data]):
            digest.update(path.read_bytes())
        cache, key = FitCache(), digest.hexdigest()
        if (kept := cache.get(key)) is not None:
            return kept[1]["table"]
        table = study(*args, **options)
        cache.put(key, {}, {"table": table})
        return table

    return recall
