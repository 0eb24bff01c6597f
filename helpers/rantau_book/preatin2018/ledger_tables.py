"""The dissertation's tables, labelled as the ledger's rows need them."""

from collections.abc import Iterable

import pandas as pd

from rantau.tables import load

STREAMS = range(1, 9)
NEEDS_COUNTS = "Needs the 2010 census counts of migrants and population by age, not published."
NEEDS_DRAWS = "Needs the WinBUGS draws or the census counts by age; neither is published."


def table(name: str, *index: str, text: bool = True) -> pd.DataFrame:
    """A table as printed text or as numbers, with each area's name in a column ``area``."""
    found = load(f"preatin2018/{name}", text=text)
    if "code" in found:
        names = load("preatin2018/areas").set_index("code")["name"]
        found["area"] = found["code"].map(names)
    if "stream" in found and found["stream"].astype(str).str.isdigit().all():
        found["stream"] = found["stream"].astype(int)
    return found.set_index(list(index)) if index else found


def schedule_table(stream: int) -> str:
    """Where a stream's 38 schedules are printed."""
    return "Table 5.7" if stream == 1 else f"Lampiran {12 + stream}"


def models(streams: Iterable[int]) -> list[str]:
    """The dissertation's names for `streams`."""
    return [f"Model {stream}" for stream in streams]
