"""Where the book's sources, the bundled data and the cache of fits are."""

import os
from pathlib import Path

from platformdirs import user_cache_path


def book_root() -> Path:
    """The folder with ``_config.yml``, ``chapters`` and ``data``, in a wheel or a checkout.

    Returns
    -------
    pathlib.Path
        The folder's absolute path.

    Examples
    --------
    >>> (book_root() / "data" / "examples" / "migrants.csv").is_file()
    True
    """
    package = Path(__file__).resolve().parents[1]
    installed = package / "_book"
    return installed if installed.is_dir() else package.parents[1]


def cache_root() -> Path:
    """The folder of cached fits: ``RANTAU_CACHE``, or the user's cache folder."""
    chosen = os.environ.get("RANTAU_CACHE")
    return Path(chosen) if chosen else user_cache_path("rantau")
