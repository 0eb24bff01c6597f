"""A workbook's number as its format shows it, but with no digit rounded away."""

import math
import operator
import re
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from rantau.tables._reader.files.text import plain


class Stored(str):
    """A number that a workbook stores as a number, so that its decimal mark is not in doubt."""

    #: What the format shows it in. It is kept in the type, by which cells' readings are cached.
    unit = 1.0


class _Thousands(Stored):
    unit = 1e3


class _Millions(Stored):
    unit = 1e6


class _Format(NamedTuple):
    shift: int  # the places by which the decimal point moves to the right
    digits: int
    decimals: int
    sign: str
    kind: type[Stored]
    mask: str  # for a code such as 00\.00


_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|.', re.DOTALL)
_CONDITION = re.compile(r"\[([<>=]{1,2})(-?\d+\.?\d*)\]")
_TESTS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
}


def formatted(value: Any, pattern: str | None = None) -> str:
    """The text of a cell that holds `value` and has the number format `pattern`.

    >>> formatted(0.01625, "0.0%"), formatted(1182800, "#,##0.0,")
    ('1.625%', '1182.8')
    >>> formatted(35.1, "0.00"), formatted(101, "0000")
    ('35.10', '0101')
    """
    if value is None:
        return ""
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
        return plain(str(value))
    if not pattern or pattern == "General":
        return Stored(int(value) if value == int(value) else value)
    form = _format(_section(pattern, value))
    number = Decimal(repr(value)).scaleb(form.shift).normalize()
    whole, _, part = f"{number:f}".partition(".")
    if form.mask and not part and number >= 0 and len(whole) <= form.mask.count("0"):
        digits = iter(whole.zfill(form.mask.count("0")))
        return re.sub("0", lambda _: next(digits), form.mask)
    if part or 10 < number < 100:  # A province's code may be 35.00, but a year stays 2020.
        part = part.ljust(form.decimals, "0")
    return form.kind(f"{whole.zfill(form.digits)}.{part}".rstrip(".") + form.sign)


@lru_cache(maxsize=1024)
def _sections(pattern: str) -> list[str]:
    return "".join("\0" if token == ";" else token for token in _TOKEN.findall(pattern)).split("\0")


def _section(pattern: str, value: float) -> str:
    """The part of a format that applies. Those for negatives and zero scale as the first does."""
    for section in (sections := _sections(pattern)):
        found = _CONDITION.search(section)
        if not found or _TESTS.get(found[1], operator.ne)(value, float(found[2])):
            return section
    return sections[-1]


@lru_cache(maxsize=1024)
def _format(section: str) -> _Format:
    tokens = [token for token in _TOKEN.findall(section) if token[0] not in "[_*"]
    code = "".join(token for token in tokens if len(token) == 1)
    text = "".join(token.strip('"\\') for token in tokens)
    commas = len(found[1]) if (found := re.search(r"[0#?](,+)(?![,0#?])", code)) else 0
    named = re.search(r"(?i)(?<![a-z])(?:(ribu|rb|k|thousands?)|juta|jt|millions?)\b", text)
    power = (1 if named[1] else 2) if named else commas
    if power > 2:  # Billions are no unit of ours, and the stored number needs none.
        commas = power = 0
    zeros = re.search(r"(0*)(?:\.(0*)|(?![#,0?]))", code.lstrip("#,? "))
    masked = "." not in code and re.fullmatch(r"0+([-./]0+)+", text)
    return _Format(
        shift=2 * ("%" in code) - 3 * commas,
        digits=len(zeros[1]) if zeros and "," not in code else 0,
        decimals=len(zeros[2] or "") if zeros else 0,
        sign=next((sign for sign in "%‰" if sign in text), ""),
        kind=(Stored, _Thousands, _Millions)[power],
        mask=text if masked or re.fullmatch(r"0+(\.0+){2,}", text) else "",
    )
