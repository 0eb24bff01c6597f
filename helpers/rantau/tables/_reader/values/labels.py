"""The words in a table's cells: ages, sexes, totals and marks of a missing value."""

import math
import re

from rantau.errors import InputError
from rantau.tables._reader.files.text import folded, unmarked

OLDEST = 130
MONTHS = "jan feb mar apr may|mei jun jul aug|agu sep oct|okt nov dec|des".split()  # noqa: SIM905

_MISSING = re.compile(r"-*|\.+|:|na|n/a|n\.a\.?|#n/a|nan|null|none")
# Statistics offices' marks for a count that they withhold: ..C, :c, [c], (D), np, <5 and others.
_SUPPRESSED = re.compile(
    r"(\.\.|: ?)[cs]|\[[cdsux]\]|\([cds]\)|[cdsx]|\*{1,3}|n\.?p\.?|(<=?|≤) ?(\d|10)"
    r"|supp(ressed)?|confidential|(di)?rahasia(kan)?"
)
URBAN_AND_RURAL = (
    r"(?:(?:(?:per)?kota(?:an)?|urban) ?(?:\+|&|dan|and) ?(?:(?:per?)?desa(?:an)?|rural)[ /()]*)+"
)
_TOTAL = re.compile(
    r"((sub|grand)[ -]?)?(jumlah|total|jml)\b.*|semua( umur| usia)?|all( ages| areas)?|overall"
    rf"|{URBAN_AND_RURAL}"
)
_UNKNOWN = re.compile(r"t\.?t\.?|(tidak|tak) (terjawab|tahu|diketahui)|not stated|unknown|unk")
_AGE_WORDS = re.compile(
    r"\b(umur|usia|aged?|from)\b|(tahun|thn|th|years?|yrs?)\b\.?( old)?|^y(?=\d)|^y_"
)
_GROUP = re.compile(r"(\d+)(?:-+|s\.?/?d\.?|sampai|hingga|to)(\d+)")
_OPEN = re.compile(
    r"(\d+)(?:\++|plus|(?:dan)?keatas|(?:dan|atau)?lebih|(?:and|or|&)(?:over|above|older|more))"
    r"|(?:>=?|≥|ge|diatas)(\d+)"
)
_UNDER = re.compile(r"(?:<|lt|lessthan|under|dibawah|kurangdari)(\d+)")
_DATE = re.compile(
    r"\d{1,4}([-/.])\d\d?\1\d{1,4}.*|\d\d?/\d\d?|[34]\d{4}"
    rf"|(\d{{1,4}}-?)?({'|'.join(MONTHS)})[a-z]*-?\d{{0,4}}"
)
_FURNITURE = re.compile(
    r"\(\d+\)|-|[-=_]{3,}|[(\[]?(jiwa|orang|persons?|people|tahun|years?)[)\]]?"
)
_SEXES = {
    "male": "m male males man men l lk laki lakilaki pria",
    "female": "f female females woman women p pr perempuan wanita",
    "total": "t total both bothsexes all jumlah jml jlh semua lp mf lakilakiperempuan "
    "lakilakidanperempuan malefemale maleandfemale",
}
# Labels that divide people, so that their counts may be added, and those that count them again.
DIVIDING = re.compile(
    r"\b(agama|religion|pendidikan|ijazah|education|(per)?kawin(an)?|marital|married|pekerjaan"
    r"|occupation|kewarganegaraan|citizen(ship)?|wn[ia]|suku|ethnicity|darah|perkotaan|pe(r)?desaan"
    r"|urban|rural|islam|kristen|protestan|katolik|hindu|budd?ha|k(h)?onghucu|cerai|rt|rw)\b"
)
REPEATING = re.compile(
    r"\b(semester|smt|half|triwulan|kuartal|quarter|bulan|month|tanggal|date|time|periode?|s[ck]enario"
    r"|variant?|proje[ck]tion|proyeksi|model|source|sumber|indi[ck]ator|series|variab(el|le))\b"
)
REMARKS = re.compile(
    r"(\b|_)(source|sumber|ket|keterangan|catatan|(foot)?notes?|remarks?|comments?)$"
)
_SEX = {word: sex for sex, words in _SEXES.items() for word in words.split()}


def is_missing(cell: str) -> bool:
    """Whether a cell is empty or holds a mark such as ``-`` or ``NA``."""
    return bool(_MISSING.fullmatch(folded(cell)))


def is_suppressed(cell: str) -> bool:
    """Whether a cell among numbers marks one that was withheld. Elsewhere it may be a label.

    >>> [is_suppressed(cell) for cell in ("..C", "<5", "5")]
    [True, True, False]
    """
    return bool(_SUPPRESSED.fullmatch(cell.strip().casefold()))


def is_total(cell: str) -> bool:
    """Whether a label, such as ``Jumlah``, announces a sum of other rows."""
    return bool(_TOTAL.fullmatch(folded(cell)) or folded(cell) in ("j u m l a h", "t o t a l"))


def is_age(cell: str) -> bool:
    """Whether a label is an age or a group of ages."""
    try:
        parse_age(cell)
    except InputError:
        return False
    return True


def is_date(cell: str) -> bool:
    """Whether an age is a date, or a spreadsheet's number for one."""
    return bool(_DATE.fullmatch(folded(cell).replace(" ", "")))


def is_furniture(cells: list[str]) -> bool:
    """A comment, a ruled line, or the (1) (2) (3) or (jiwa) that BPS prints under headings."""
    filled = [cell for cell in cells if cell]
    if filled[0].startswith("#") and not any(re.fullmatch(r"[-+\d., ]+", c) for c in filled[1:]):
        return True
    numbered = (
        len(filled) > 2
        and filled[0] == "-1"
        and filled == [str(-n - 1) for n in range(len(filled))]
    )
    return numbered or all(_FURNITURE.fullmatch(folded(cell)) for cell in filled)


def sex_in(cell: str) -> str | None:
    """The sex that a label gives, if it gives one."""
    text = folded(unmarked(cell))
    for parts in ([text], text.split("/"), text.split(), text.split("(")):
        sexes = {_SEX.get(re.sub(r"[\W_]", "", part), "") for part in parts}
        if len(sexes) == 1 and "" not in sexes:
            return sexes.pop()
    return None


def parse_sex(cell: str) -> str:
    """``male``, ``female`` or ``total``.

    >>> parse_sex("Laki-Laki"), parse_sex("P"), parse_sex("L+P"), parse_sex("Perempuan/Female")
    ('male', 'female', 'total', 'female')
    """
    if sex := sex_in(cell) or ("total" if is_total(cell) else None):
        return sex
    raise InputError(f"{cell!r} is not a sex; write male, female or total (or L, P, L+P)")


def parse_age(cell: str) -> tuple[float, float]:
    """A label's lower bound and width, each NaN where the label does not state it.

    >>> parse_age("05 - 09"), parse_age("80+"), parse_age("17"), parse_age("TT")
    ((5.0, 5.0), (80.0, inf), (17.0, nan), (nan, nan))
    """
    if all(_UNKNOWN.fullmatch(part.strip()) for part in folded(cell).split("/")):
        return math.nan, math.nan
    text = _AGE_WORDS.sub("", folded(unmarked(cell))).replace(" ", "")
    if text in ("open", "open-endedclass"):
        return math.nan, math.inf
    if _DATE.fullmatch(text):
        raise InputError(
            f"the age {cell!r} looks like a date, which is what Excel makes of 5-9 or 10-14; "
            "format the column as text and type the group again"
        )
    # 2,024 is a year that a spreadsheet has given a separator.
    if re.fullmatch(r"(?!1[.,]9\d\d$|2[.,]0\d\d$(?<!000))-?\d+([.,]\d+)?", text):
        age, width = float(text.replace(",", ".")), math.nan
    elif group := _GROUP.fullmatch(text):
        age, width = float(group[1]), float(group[2]) - float(group[1]) + 1
    elif last := _OPEN.fullmatch(text):
        age, width = float(last[1] or last[2]), math.inf
    elif first := _UNDER.fullmatch(text):
        age, width = 0.0, float(first[1])
    else:
        raise InputError(f"{cell!r} is not an age; write it as 17, 15-19, 75+ or TT (not stated)")
    if not 0 <= age <= OLDEST or width <= 0:
        raise InputError(f"{cell!r} is not an age or a rising range between 0 and {OLDEST}")
    return age, width
