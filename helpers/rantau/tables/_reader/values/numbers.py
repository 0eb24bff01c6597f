"""Numbers as people write them, with the decimal mark decided from the file's own evidence."""

import math
import re
from collections.abc import Callable, Iterable
from functools import lru_cache, partial

from rantau.errors import InputError
from rantau.tables._reader.files.number_formats import Stored
from rantau.tables._reader.files.text import folded, unmarked
from rantau.tables._reader.header.columns import COUNTS, NUMBERS, Column, count_unit
from rantau.tables._reader.values.labels import is_missing, is_suppressed

MARKS = {".": "point", ",": "comma"}
_NUMBER = {
    mark: re.compile(
        rf"[-+]?((\d+|[1-9]\d{{0,2}}([{other} '’])\d{{3}}(\3\d{{3}})*)([{mark}]\d+)?|[{mark}]\d+)"
        r"(e[-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}

_PERCENT = r"%|\bper ?cent|\bpersen|\bpct\b"
_SIGNS = {"%": 1e-2, "‰": 1e-3}

Cells = Iterable[tuple[int, str]]


def parse_mark(decimal: str | None) -> str | None:
    """The mark that ``--decimal`` names."""
    marks = {word: mark for mark, word in MARKS.items()}
    if decimal is not None and decimal not in marks:
        raise InputError(f"decimal must be 'point' or 'comma', not {decimal!r}")
    return marks.get(decimal or "")


@lru_cache(maxsize=4096, typed=True)
def readings(cell: str) -> dict[str, float]:
    """What a cell is worth under each decimal mark that makes it a number, less any % or ‰.

    >>> readings("1.234"), readings("2 691,8")
    ({'.': 1.234, ',': 1234.0}, {',': 2691.8})
    """
    if isinstance(cell, Stored):
        return dict.fromkeys(MARKS, float(cell.rstrip("%‰")))
    if cell.isascii() and cell.isdigit() and len(cell) < 300:
        return dict.fromkeys(MARKS, float(cell))
    if re.search("[⁰¹²³⁴-⁹]", text := unmarked(cell)):
        return {}
    text = re.sub(" ?[%‰]$", "", folded(text))
    values = {
        mark: float(re.sub(rf"[^-+e\d{mark}]", "", text).replace(mark, "."))
        for mark, pattern in _NUMBER.items()
        if pattern.fullmatch(text)
    }
    return {mark: value for mark, value in values.items() if math.isfinite(value)}


def _witnesses(cells: Cells) -> dict[str, str]:
    """For each decimal mark, the first cell that is a number under that mark alone."""
    found: dict[str, str] = {}
    for row, cell in cells:
        if len(values := readings(cell)) == 1:
            found.setdefault(next(iter(values)), f"{cell!r} in row {row}")
    return found


def _whole_people(cells: Cells) -> dict[str, str]:
    """The mark that makes persons whole, unless a cell of them shows its own mark."""
    cells = list(cells)
    for row, cell in [] if _witnesses(cells) else cells:
        if len(marks := [m for m, value in readings(cell).items() if value.is_integer()]) == 1:
            return {marks[0]: f"{cell!r} in row {row}, as a number of persons,"}
    return {}


def decimal_mark(cells: Cells, others: Cells, persons: Cells, notes: list[str]) -> str:
    """The decimal mark of `cells`, of which `persons` are a population stated in persons.

    The file's `others` are heard only if `cells` leave it open.
    """
    cells = list(cells)
    found = _whole_people(persons) | _witnesses(cells)
    if len(found) > 1:
        raise InputError(
            f"{found['.']} needs a decimal point but {found[',']} needs a decimal comma; "
            "write all numbers one way"
        )
    doubtful = next(((r, c) for r, c in cells if len(set(readings(c).values())) > 1), None)
    if doubtful is None:
        return next(iter(found), ".")
    row, cell = doubtful
    found = found or _witnesses(others)
    if len(found) != 1:
        low, high = sorted(readings(cell).values(), key=abs)
        raise InputError(
            f"row {row}: {cell!r} may be {high:.0f} or about {low:.1f}, and the file does not "
            "settle which; add --decimal comma (as in 1.234,5) or --decimal point (as in 1,234.5)"
        )
    ((mark, witness),) = found.items()
    notes.append(
        f"{cell!r} in row {row} is read as {readings(cell)[mark]:g}, "
        f"because {witness} needs a decimal {MARKS[mark]}"
    )
    return mark


def cell_reader(column: Column, mark: str) -> Callable[[str], float]:
    """:func:`parse_number` for the cells of `column`. A covariate headed % stays in percent."""
    scale = column.scale
    if column.name not in NUMBERS and scale == 1:  # Its heading's unit is kept, and not undone.
        heading = folded(column.heading)
        scale = _SIGNS["%"] if re.search(_PERCENT, heading) else count_unit(heading) or 1.0
    parse = partial(parse_number, mark=mark, scale=scale, count=column.name in (*COUNTS, "year"))
    if column.name not in (*COUNTS, "rate"):
        return parse

    def count(cell: str) -> float:
        if type(cell) is str and len(cell) < 16 and cell.isdecimal():  # Most cells are so.
            return float(cell)
        return math.nan if is_suppressed(cell) else parse(cell)

    return count


def parse_number(cell: str, mark: str, scale: float = 1.0, *, count: bool = False) -> float:
    """A cell's value, or NaN where it is marked as missing.

    The caller multiplies it by `scale`, the unit of its heading. A cell that shows a unit of its
    own, such as % or a format in thousands, has that applied only where the heading has none.

    >>> parse_number("1,5%", ","), parse_number("1,5%", ",", 0.01)
    (0.015, 1.5)
    """
    values = readings(cell)
    if mark in values:
        share = _SIGNS.get(cell[-1])
        if share and (count or scale not in (1, share)):
            what = "a count or year is needed" if count else "its heading has another unit"
            raise InputError(f"{cell!r} is a share, but {what}")
        own = share or getattr(cell, "unit", 1)
        return float(f"{values[mark] * own:.15g}") if scale == 1 != own else values[mark]
    if is_missing(cell):
        return math.nan
    raise InputError(f"{cell!r} is not a number" + f" with a decimal {MARKS[mark]}" * bool(values))
