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


def remembered(study: Callable[..., pd.DataFrame]) -> Callable[..., pd.DataFrame]:
    """Cache a seeded study of East Java that returns a table with a default index.

    The key covers its arguments, the dissertation's data, and all the code that it can run.
    """

    @wraps(study)
    def recall(*args: Any, **options: Any) -> pd.DataFrame:
        package = Path(__file__).parents[1]
        studies = "east_java reconstruction schedules published_integration published_posterior"
        files = [
            Path(inspect.getfile(study)),
            package / "diagnostics.py",
            *sorted(package.glob("migration/*.py")),
            *(package / "studies" / f"{name}.py" for name in studies.split()),
            *sorted({*(book_root() / "data" / "preatin2018").glob("*.csv"), census_path()}),
        ]
        digest = hashlib.sha256(repr((study.__name__, args, options)).encode())
        for path in filter(Path.exists, files):
            digest.update(path.read_bytes())
        cache, key = FitCache(), digest.hexdigest()
        if (kept := cache.get(key)) is not None:
            return kept[1]["table"]
        table = study(*args, **options)
        cache.put(key, {}, {"table": table})
        return table

    return recall
