"""Reading the tables of ``rantau project``."""

from __future__ import annotations

import re
from argparse import Namespace
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

from rantau.cli.bad_areas import BadAreas
from rantau.cli.common import note, read_file
from rantau.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


def censuses(args: Namespace, bad: BadAreas) -> pd.DataFrame:
    """FILE, less the areas whose rows are bad."""
    from rantau.projection._areas.censuses import check_censuses

    needed = ["year", "sex", "age", "population"]
    table = read_file(args.file, args, needed, ["area", "code", "width"])
    try:
        check_censuses(table)
    except InputError:  # Area by area takes longer, so it is done only to find the bad ones.
        return bad.screen(table, check_censuses)
    return table


def counts(
    args: Namespace, option: str, more: list[str], with_sum: bool = False
) -> pd.DataFrame | None:
    """The table that `option` names, in which a row such as Jumlah is the parent's."""
    if (path := getattr(args, option)) is None:
        return None
    import pandas as pd

    from rantau.projection._areas.censuses import ALONE
    from rantau.tables import read_table
    from rantau.tables._reader.labels import is_total

    read = partial(
        read_table, path, required=["year", "population"], optional=["area", "code", *more]
    )
    try:
        table = read()
    except InputError as error:
        raise InputError(_advised(str(error))) from None
    notes, parts = table.attrs.pop("notes"), [table.assign(area=table.get("area", ALONE))]
    if with_sum and "area" in table:
        # The reader leaves a sum out, unless it stands alone.
        with suppress(InputError):
            rest = read(skip=set(table.index))
            if "area" in rest and rest["area"].nunique() == 1:
                parts.append(rest.assign(area=ALONE))
                notes = [
                    text
                    for text in notes
                    if not re.match("left out as.* total|the total rows", text)
                ]
    for text in notes:
        note(path, _advised(text))
    table = pd.concat(parts)
    table.attrs.clear()
    return table.assign(area=table["area"].mask(table["area"].map(is_total), ALONE))


def _advised(text: str) -> str:
    """The reader's advice, for a file that its options do not reach."""
    more = " (such options apply to FILE alone: pass this file through rantau tidy with them)"
    return text + more * bool(re.search(r" --[a-z]", text))


def assumptions(args: Namespace) -> pd.DataFrame | None:
    """The table of ``--assumptions``."""
    from rantau.tables.assumptions import read_assumptions

    if args.assumptions is None:
        return None
    table = read_assumptions(args.assumptions)
    for text in table.attrs.pop("notes"):
        note(args.assumptions, text)
    return table
