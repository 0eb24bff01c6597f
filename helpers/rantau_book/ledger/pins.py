"""The verdicts as last recorded, so that any change shows."""

import json
from pathlib import Path

import pandas as pd

from rantau._frames import takes_records
from rantau.errors import InputError
from rantau.tables.paths import book_root
from rantau_book.ledger import build

FORMAT = 1


def _read(path: Path) -> pd.DataFrame:
    stored = json.loads(path.read_text(encoding="utf-8"))
    if stored.get("format") != FORMAT:
        raise InputError(f"{path.name} has format {stored.get('format')}, not {FORMAT}")
    pinned = [
        (path.parents[1].name, location, quantity, verdict)
        for location, verdicts in stored["verdicts"].items()
        for verdict, quantities in verdicts.items()
        for quantity in quantities
    ]
    return pd.DataFrame(pinned, columns=[*build.KEY, "pinned"])


def pinned_verdicts(pattern: str = "*/verdicts/*.json") -> pd.DataFrame:
    """The verdicts on record, in a column ``pinned``, with nothing recomputed."""
    tables = map(_read, sorted((book_root() / "data").glob(pattern)))
    return pd.concat([pd.DataFrame(columns=[*build.KEY, "pinned"]), *tables], ignore_index=True)


def _changes(ledger: pd.DataFrame, pinned: pd.DataFrame) -> pd.DataFrame:
    both = ledger.filter(build.COLUMNS).merge(pinned, on=build.KEY, how="outer")
    both = both.fillna({"pinned": "new", "verdict": "missing"})
    changed = both[both["verdict"] != both["pinned"]]
    order = [*build.KEY, "pinned", "verdict", "printed", "computed", "tolerance", "note"]
    return changed[order].reset_index(drop=True)


@takes_records
def changed_verdicts(ledger: pd.DataFrame) -> pd.DataFrame:
    """The rows of a whole `ledger` whose verdict is not the one shipped with the package.

    Parameters
    ----------
    ledger
        What :func:`build_ledger` returned.

    Returns
    -------
    pandas.DataFrame
        Those rows. The column ``pinned`` gives the shipped verdict, or "new" for a row that has
        none. A pinned row that the ledger lacks has the verdict "missing".
    """
    return _changes(ledger, pinned_verdicts())


def pin(name: str) -> pd.DataFrame:
    """Record the present verdicts of one module, and return those that changed."""
    if name not in (known := build.module_names()):
        raise InputError(f"there is no ledger module {name!r}; the modules are {', '.join(known)}")
    file = f"{name.replace('.', '/verdicts/')}.json"
    rows = build.module_rows(name)
    changed = _changes(rows, pinned_verdicts(file))
    verdicts: dict[str, dict[str, list[str]]] = {}
    for location, verdict, quantity in rows[["location", "verdict", "quantity"]].to_numpy():
        verdicts.setdefault(location, {}).setdefault(verdict, []).append(quantity)
    text = json.dumps({"format": FORMAT, "verdicts": verdicts}, indent=0, ensure_ascii=False)
    path = book_root() / "data" / file
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text + "\n", encoding="utf-8")
    return changed
