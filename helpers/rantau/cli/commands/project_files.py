"""Reading the tables of ``rantau project``."""

from __future__ import annotations

import re
from argparse import Namespace
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

from rantau.cli.bad_areas import BadAreas
from rantau.cli.reading_options import as_keywords, options_for
from rantau.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


def censuses(args: Namespace, bad: BadAreas) -> pd.DataFrame:
    """FILE, less the areas whose rows are bad. Each of ``--levels`` is a column of text."""
    from rantau.cli.reading import read_all
    from rantau.projection.areas.censuses import check_censuses

    needed = ["year", "sex", "age", "population"]
    levels = getattr(args, "levels", None) or ()
    table = read_all(args, needed, ["area", "code", "width"], added=True, levels=levels)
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

    from rantau.cli.reading import advised, advising, report
    from rantau.projection.areas.censuses import ALONE
    from rantau.tables import read_table
    from rantau.tables._reader.totals.agreement import DisagreementError
    from rantau.tables._reader.values.labels import is_total

    options = as_keywords(options_for(args, path, option, general=False), [])
    options |= {"required": ["year", "population"], "optional": ["area", "code", *more]}
    read = partial(read_table, path, **options)
    with advising(path):
        try:
            table = read()
        except DisagreementError as error:
            if not (with_sum and error.excerpt):
                raise
            table = read(check=False)  # The parent's total may stand beside only some areas.
    notes, parts = table.attrs.pop("notes"), [table.assign(area=table.get("area", ALONE))]
    if with_sum and "area" in table:
        # The reader leaves a sum out, unless it stands alone.
        with suppress(InputError):
            rest = read(skip={*table.index, *options["skip"]})
            if "area" in rest and rest["area"].nunique() == 1:
                parts.append(rest.assign(area=ALONE))
                notes = [
                    text
                    for text in notes
                    if not re.match("left out as.* total|row .* the rows ", text)
                ]
    table.attrs["notes"] = [advised(text, path) for text in notes]
    report(path, table)
    table = pd.concat(parts)
    table.attrs.clear()
    return table.assign(area=table["area"].mask(table["area"].map(is_total), ALONE))


def assumptions(args: Namespace) -> pd.DataFrame | None:
    """The table of ``--assumptions``."""
    from rantau.cli.reading import advising, report
    from rantau.tables.assumptions import read_assumptions

    if (path := args.assumptions) is None:
        return None
    options = as_keywords(options_for(args, path, "assumptions", general=False), [])
    names = ("decimal", "encoding", "sheet", "header", "columns", "where", "skip", "year")
    used = {name: options[name] for name in names}
    with advising(path):
        table = read_assumptions(path, **used)
    report(path, table)
    return table
