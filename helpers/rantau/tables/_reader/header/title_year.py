"""The year of a table that has no column for it, from its title or its name."""

import re

from rantau.errors import InputError
from rantau.tables._reader.header.columns import MEASURES
from rantau.tables._reader.header.find import Header

_YEAR = re.compile(r"(?<![\d.,])(?:19|20)\d\d(?![.,]?\d)|(?<=[a-z][.,])(?:19|20)\d\d(?!\d)")
_BASIS = re.compile(r"(?i)(?:proyeksi|hasil) (?:sp|supas) ?\d{4}")


def title_year(header: Header, name: str, notes: list[str]) -> int | None:
    """The one year on which the sheet's name, the titles and the file's name agree."""
    counted = [column for column in header.columns if column.name in MEASURES]
    if "year" in header.names or len({column.year for column in counted} - {None}) > 1:
        return None
    sources = {
        "the sheet's name": header.grid.sheet or "",
        "the title": " ".join([*header.titles, *(column.heading for column in counted)]),
        "the file's name": name,
    }
    # The census on which a projection rests is not its year, unless no other is given.
    for texts in ({k: _BASIS.sub("", text) for k, text in sources.items()}, sources):
        found = {k: years for k, text in texts.items() if (years := {*_YEAR.findall(text)})}
        if found:
            break
    else:
        return None
    if len(years := set.intersection(*found.values())) != 1:
        said = "; ".join(f"{k} has {', '.join(sorted(years))}" for k, years in found.items())
        raise InputError(f"the table has no years, and {said}; give its year with --year")
    notes.append(f"the year is {min(years)}, from {' and '.join(found)}; --year gives another")
    return int(min(years))
