"""The printed tables that ship with the book."""

from functools import cache
from io import BytesIO

import pandas as pd

from rantau.errors import InputError
from rantau.tables.paths import book_root


def load(name: str, *, text: bool = False) -> pd.DataFrame:
    """Read a bundled table, such as ``load("preatin2018/population")``.

    The column ``code`` is always text. With `text`, every cell is, so that a value keeps the
    decimals it was printed with. ``data/README.md`` lists the tables and their origin.

    >>> load("examples/areas").columns.tolist()
    ['area', 'migrants', 'population', 'wage']
    """
    data = book_root() / "data"
    path = data / f"{name}.csv"
    if not path.is_file():
        known = sorted(p.relative_to(data).with_suffix("").as_posix() for p in data.rglob("*.csv"))
        raise InputError(f"there is no bundled table {name!r}; the tables are {', '.join(known)}")
    return _parsed(path.read_bytes(), text).copy()


@cache
def _parsed(content: bytes, text: bool) -> pd.DataFrame:
    """Kept by content, so that a file which is edited meanwhile is parsed again."""
    return pd.read_csv(BytesIO(content), dtype=str if text else {"code": str})
