"""A folder of finished fits, so that no series is sampled twice."""

import json
import os
from contextlib import suppress
from pathlib import Path
from zipfile import BadZipFile

import numpy as np
import pandas as pd

from rantau.tables.paths import cache_root
from rantau.tables.results.swap import staging

_TABLES = "tables.json"


class FitCache:
    """Keeps each finished fit in a file of `folder`, which may be deleted at any time.

    An entry is named by a digest of its data, settings and model code. One that is damaged counts
    as absent, and a folder that cannot be written to keeps nothing.

    Parameters
    ----------
    folder
        By default ``RANTAU_CACHE``, or else the user's cache folder.

    Attributes
    ----------
    folder : pathlib.Path
        The folder in use.
    """

    def __init__(self, folder: str | os.PathLike[str] | None = None) -> None:
        self.folder = cache_root() if folder is None else Path(folder)

    def _path(self, key: str) -> Path:
        return self.folder / f"{key}.npz"

    def get(self, key: str) -> tuple[dict[str, np.ndarray], dict[str, pd.DataFrame]] | None:
        """The arrays and tables kept under `key`, if they are there and whole.

        Parameters
        ----------
        key
            The entry's name.

        Returns
        -------
        tuple of dict, or None
            What :meth:`put` was given, or None.
        """
        try:
            with open(self._path(key), "rb") as file, np.load(file) as entry:
                arrays = {name: entry[name] for name in entry.files}
            columns = json.loads(arrays.pop(_TABLES).tobytes())
        except (OSError, ValueError, KeyError, EOFError, BadZipFile, NotImplementedError):
            return None
        return arrays, {name: pd.DataFrame(table) for name, table in columns.items()}

    def put(self, key: str, arrays: dict[str, np.ndarray], tables: dict[str, pd.DataFrame]) -> None:
        """Keep arrays and tables (less their index) under `key`, whole or not at all.

        Parameters
        ----------
        key
            The entry's name.
        arrays, tables
            What to keep, by name.
        """
        text = json.dumps({name: table.to_dict("list") for name, table in tables.items()})
        content: dict = {**arrays, _TABLES: np.frombuffer(text.encode(), np.uint8)}
        with suppress(OSError):
            self.folder.mkdir(parents=True, exist_ok=True)
            with staging(self.folder) as scratch:
                np.savez(Path(scratch, "entry.npz"), **content)
                os.replace(Path(scratch, "entry.npz"), self._path(key))
