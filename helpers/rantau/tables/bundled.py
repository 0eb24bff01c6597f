"""The printed tables that ship with the book."""

import pandas as pd

from rantau.errors import InputError
from rantau.tables.paths import book_root


def load(name: str, *, text: bool = False) -> pd.DataFrame:
    """Read a bundled table, such as ``load("preatin2018/population")``.

    Parameters
    ----------
    name
        The table's folder and name. ``data/README.md`` lists the tables and their origin.
    text
        Read every cell as text, so that a value keeps the decimals it was printed with.

    Returns
    -------
    pandas.DataFrame
        The table. The column ``code`` is always text.

    Examples
    --------
    >>> load("examples/areas").columns.tolist()
    ['area', 'migrants', 'population', 'wage']
    """
    data = book_root() / "data"
    path = data / f"{name}.csv"
    if not path.is_file():
        known = sorted(p.relative_to(data).with_suffix("").as_posix() for p in data.rglob("*.csv"))
        raise InputError(f"there is no bundled table {name!r}; the tables are {', '.join(known)}")
    return pd.read_csv(path, dtype=str if text else {"code": str})
