"""What a place's name or code says about its rank, and keeping namesakes apart."""

import re
from functools import lru_cache

import pandas as pd

from rantau.errors import InputError
from rantau.tables._reader.files.text import folded

NATION = 3
_PROVINCE = re.compile(
    r"(provinsi|propinsi|prov)\b.*|.* province|(nanggroe )?aceh( darussalam)?|riau|jambi|bengkulu"
    r"|lampung|banten|bali|gorontalo|ntb|ntt|diy|ja(tim|teng|bar)|(west|central|east) java"
    r"|(sumate?ra|jawa|kalimantan|sulawesi|nusa tenggara) "
    r"(utara|selatan|barat|timur|tengah|tenggara)"
    r"|(kep|kepulauan) riau|((kep|kepulauan) )?bangka belitung|(dki |dk )?jakarta"
    r"|(di|d i|daerah istimewa) yogyakarta|maluku( utara)?"
    r"|papua( barat( daya)?| selatan| tengah| pegunungan)?"
)
_ISLAND = re.compile(r"(pulau )?(sumate?ra|jawa|java|kalimantan|sulawesi)")
_KINDS = {
    "Kabupaten": re.compile(r"(\w )?(kab|kabupaten|regency|regencies)( regency| regencies)?"),
    "Kota": re.compile(r"(\w )?(kota|kotamadya|city|cities|municipality)( city| municipality)?"),
}


def _words(name: str) -> str:
    return " ".join(re.findall(r"\w+", folded(name)))


@lru_cache(maxsize=4096)
def kind_of(cell: str) -> str | None:
    """``Kabupaten`` or ``Kota``, for a cell that says no more than that."""
    return next((kind for kind, form in _KINDS.items() if form.fullmatch(_words(cell))), None)


def rank(name: str, code: str = "") -> int:
    """3 for the country, 2 an island, 1 a province, -1 a declared kabupaten or kota, else 0.

    >>> rank("35. JAWA TIMUR"), rank("Kota Jambi"), rank("Kediri", "3500"), rank("Kediri")
    (1, -1, 1, 0)
    """
    words = _words(name).lstrip("0123456789 ")
    if words in ("indonesia", "nasional", "world", "dunia"):
        return NATION
    if _ISLAND.fullmatch(words):
        return 2
    if re.match(r"(kab|kabupaten|kota) ", words):
        return -1
    return int(bool(_PROVINCE.fullmatch(words) or re.fullmatch(r"\d\d\.?00", code)))


def separate_namesakes(
    table: pd.DataFrame, name: str, marks: pd.DataFrame, keys: list[str], notes: list[str]
) -> pd.DataFrame:
    """Add its kind, code or parent to a name that two areas share."""
    names = table[name]
    for mark in marks:
        label = marks[mark].map(str)
        shared = label.mask(label == "").groupby(names).transform("nunique") > 1
        if mark not in ("kind", "code"):  # An area may pass to a new parent and stay the same.
            shared &= table[keys].assign(name=names).duplicated().groupby(names).transform("any")
        if (shared := shared & (label != "")).any():
            notes.append(f"areas named {names[shared].iloc[0]!r} are told apart by their {mark}")
            names = names.mask(
                shared, label + " " + names if mark == "kind" else names + " (" + label + ")"
            )
    return table.assign(**{name: names})


def refuse_namesakes(table: pd.DataFrame, name: str, keys: list[str], notes: list[str]) -> None:
    """Refuse a name that still stands for two areas."""
    names = table[name]
    rows = table[keys].assign(name=names)
    twice = rows.duplicated(keep=False).groupby(names).transform("all")
    if twice.any() and not twice.all():
        first, second = names.index[names == (namesake := names[twice].iloc[0])][[0, -1]]
        raise InputError(
            f"row {second}: duplicate {name} {namesake!r}, as in row {first}; if these are "
            "two areas, write Kabupaten or Kota before each name, or name a column that tells "
            f"them apart with --column code=HEADING; if one, add --skip {second}"
        )
    if twice.all():
        notes.append(f"every {name} has several rows that the labels read do not tell apart")
