"""Finding the ledger's modules and gathering their rows."""

from importlib import import_module
from pathlib import Path
from types import ModuleType

import pandas as pd

from rantau_book.ledger.checks import Row
from rantau_book.ledger.claims import Claim

HOME = Path(__file__).parents[1]
KEY = ["source", "location", "quantity"]
COLUMNS = ["source", *Row._fields]


def module_names() -> list[str]:
    """The modules that hold rows, such as ``preatin2018.population``."""
    paths = HOME.glob("*/checks/[!_]*.py")
    return sorted(f"{path.parents[1].name}.{path.stem}" for path in paths)


def _import(name: str) -> ModuleType:
    return import_module(f"rantau_book.{name.replace('.', '.checks.')}")


def title(source: str) -> str:
    """The name under which a publication appears on the ledger page."""
    return _import(source).TITLE


def module_rows(name: str) -> pd.DataFrame:
    """The rows of one module, with its chapter."""
    module = _import(name)
    rows = pd.DataFrame(list(module.rows()), columns=Row._fields, dtype=object)
    rows = rows.assign(source=name.partition(".")[0], chapter=module.CHAPTER)
    return rows[[*COLUMNS, "chapter"]].astype({"tolerance": float})


def source_rows(source: str) -> pd.DataFrame:
    """The rows of one publication, with their chapters."""
    names = [name for name in module_names() if name.startswith(f"{source}.")]
    return pd.concat(map(module_rows, names), ignore_index=True)


def principal_claims(ledger: pd.DataFrame, source: str) -> list[Claim]:
    """A publication's claims in its own order of importance, judged on `ledger`."""
    claims = import_module(f"rantau_book.{source}.claims").claims
    return list(claims(ledger[ledger["source"] == source]))


def build_ledger(*, with_chapter: bool = False) -> pd.DataFrame:
    """Recompute every printed result, and return a row for each.

    Parameters
    ----------
    with_chapter
        Add the column ``chapter``, which says where each row is discussed.

    Returns
    -------
    pandas.DataFrame
        The columns ``source, location, quantity, printed, computed, tolerance, verdict, note,
        kind``. ``printed`` is text, which keeps its decimals. ``computed`` is a number, or text
        where the result is a name or a class. ``kind`` says what agreement proves: ``method`` (the
        publication's method on its inputs), ``recovered`` (with settings inferred from these
        results) or ``arithmetic`` (from other printed results).
    """
    ledger = pd.concat(map(module_rows, module_names()), ignore_index=True)
    repeated = ledger.loc[ledger.duplicated(KEY), KEY]
    if len(repeated):
        raise ValueError(f"the ledger has two rows for {', '.join(repeated.iloc[0])}")
    return ledger if with_chapter else ledger[COLUMNS]
