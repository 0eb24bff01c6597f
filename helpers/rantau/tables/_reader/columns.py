"""What a column's heading means, in Indonesian or English, and the unit that it states."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from rantau.errors import InputError
from rantau.tables._reader.labels import parse_sex
from rantau.tables._reader.text import folded, unmarked

_HEADINGS = {
    "area": "area, area name, name, wilayah, nama wilayah, daerah, nama daerah, nama, kabupaten, "
    "kota, kabupaten/kota, kab/kota, nama kabupaten/kota, nama kab/kota, regency, district, "
    "nama kab, nama kabupaten, nama kota, municipality, regency/municipality, regency/city, "
    "kecamatan, nama kecamatan",
    "province": "province, provinsi, propinsi, nama provinsi",
    "region": "region, kawasan",
    "code": "code, area code, bps code, kode, kode wilayah, kode daerah, kode bps, kode kab/kota, "
    "kode kabupaten/kota, kode kab, no kab, kode kabupaten",
    "unit": "unit, satuan",
    "origin": "origin, asal, daerah asal, wilayah asal",
    "destination": "destination, tujuan, daerah tujuan, wilayah tujuan",
    "sex": "sex, gender, jenis kelamin, kelamin, jk",
    "age": "age, ages, age group, age groups, umur, usia, kelompok umur, kelompok usia, "
    "golongan umur, kel umur, umur tunggal",
    "width": "width, age width, lebar, lebar kelompok umur",
    "year": "year, tahun, thn",
    "population": "population, pop, total population, population at risk, exposure, penduduk, "
    "jumlah penduduk, jml penduduk, total penduduk, populasi",
    "migrants": "migrants, migrant, number of migrants, migran, jumlah migran, jml migran, "
    "migran risen, jumlah migran risen",
    "out_migrants": "out migrants, migran keluar, jumlah migran keluar",
    "in_migrants": "in migrants, migran masuk, jumlah migran masuk",
    "births": "births, kelahiran, jumlah kelahiran",
    "deaths": "deaths, kematian, jumlah kematian",
    "rate": "rate, rates, migration rate, asmr, angka migrasi, tingkat migrasi",
}
NAMES = ("area", "province", "region", "code", "origin", "destination")
COUNTS = ("population", "migrants", "out_migrants", "in_migrants", "births", "deaths")
MEASURES = (*COUNTS, "rate")
NUMBERS = (*MEASURES, "year", "width")

THOUSANDS = r"\b(?:ribu|ribuan|thousands?|1?[.,]?000s?)\b"
MILLIONS = r"\b(?:juta|jutaan|millions?)\b"
_COUNT_UNITS = {THOUSANDS: 1e3, MILLIONS: 1e6}
_PERSONS = r"\b(?:jiwa|orang|persons?|people)\b"
_RATE_UNITS = {
    r"%|\bper ?cent\b|\bpersen\b|\bper 100\b(?![., ]0)": 1e-2,
    r"‰|\bper (?:1[., ]?000|mil|mille|seribu|thousand)\b": 1e-3,
}
_PLAIN_UNITS = r"\b(?:dalam|in|x|jiwa|orang|persons?|people|tahun|years?|(?:19|20)\d\d)\b|\(\d\)"


def _letters(text: str) -> str:
    return re.sub(r"[^\w%‰]|_", "", text)


_KNOWN = {_letters(word): name for name, words in _HEADINGS.items() for word in words.split(", ")}


_YEAR = r"(?<![\d.,])(?:sp|supas)?((?:18|19|20|21)\d\d)(?:\d\)|(?![.,]?\d))"
_SEX_WORDS = re.compile(
    r"\b(?:laki[- ]*laki|perempuan|pria|wanita|(?:fe)?males?|(?:wo)?men|both sexes|l|p|lk|pr)\b"
)
_SUBJECTS = {
    "population": "penduduk|population",
    "out_migrants": "migra(?:n|si)(?: risen)? keluar|out.?migrants",
    "in_migrants": "migra(?:n|si)(?: risen)? masuk|in.?migrants",
    "migrants": "migran|migrants|migrasi",
    "births": "kelahiran|births",
    "deaths": "kematian|deaths",
}
_SUBJECT = re.compile(
    r"(?:tab(?:el|le) ?[\d.]*:? )?"
    r"(?:(?:jumlah|banyaknya|proyeksi|data|total|number of|projected) )*"
    + "(?:{})".format("|".join(f"(?P<{name}>{words})" for name, words in _SUBJECTS.items()))
    + r"(?: risen)?(?:$|,| ?\(| (?:menurut|berdasarkan|hasil|di|per|by|of|in|tahun|indonesia"
    r"|provinsi|kabupaten|kota|pertengahan|\d{4})\b)"
)


@dataclass(frozen=True)
class Column:
    """A heading, its canonical name if it has one, and the factor that undoes its unit.

    `stated` says that the heading gives the unit, and `across` that a cell of it is only a year
    or a sex.
    """

    heading: str
    name: str | None = None
    scale: float = 1.0
    stated: bool = False
    sex: str | None = None
    year: int | None = None
    across: bool = False


def count_unit(text: str) -> float | None:
    """The persons in the unit that a text names, if it names one."""
    units = _COUNT_UNITS | {_PERSONS: 1.0}
    return next((scale for unit, scale in units.items() if re.search(unit, folded(text))), None)


def year_in(cell: str) -> int | None:
    """The year that a cell holds, as in ``2020``, ``2020*`` or ``SP2020``."""
    found = re.fullmatch(rf"(?:tahun |year |sp |supas )?{_YEAR}", folded(unmarked(cell)))
    return int(found[1]) if found else None


def subject(title: str) -> str | None:
    """What a title such as ``Jumlah Penduduk Menurut Provinsi`` says is counted."""
    found = _SUBJECT.match(folded(title))
    return found.lastgroup if found and not re.search("%|persen|percent", folded(title)) else None


@lru_cache(maxsize=4096)
def recognise(heading: str) -> Column:
    """Understand a heading, which may give a unit, a sex, a year or both languages.

    >>> column = recognise("PENDUDUK PEREMPUAN 2020 (Ribu Jiwa)")
    >>> column.name, column.sex, column.year, column.scale
    ('population', 'female', 2020, 1000.0)
    >>> recognise("Kelompok Umur / Age Group").name, recognise("Penduduk (%)").name
    ('age', None)
    """
    if len(heading) > 300:
        return Column(heading)
    text = folded(unmarked(heading)).replace("_", " ")
    if (name := _name(text)) and name not in MEASURES:
        return Column(heading, name)
    for unit, factor in _RATE_UNITS.items():
        if re.search(unit, text) and _name(re.sub(unit, " ", text)) == "rate":
            return Column(heading, "rate", factor, True)
    scale, years = count_unit(text), set(re.findall(_YEAR, text))
    year = int(years.pop()) if len(years) == 1 else None
    column = Column(heading, name, scale or 1.0, scale is not None, year=year)
    text = re.sub("|".join([*_COUNT_UNITS, _YEAR, _PLAIN_UNITS]), " ", text)
    if name := name or _name(text):
        known = name in COUNTS or (name == "rate" and column.scale == 1)
        return replace(column, name=name) if known else Column(heading)
    if _letters(text) in ("", "sp", "supas", "sensus", "proyeksi"):
        return replace(column, across=year is not None)
    if "%" not in text and (sex := _sex(text)):
        return replace(column, sex=sex, across=True)
    if sex := _sex(" ".join(_SEX_WORDS.findall(text))):
        rest = _SEX_WORDS.sub(" ", text)
        if _letters(rest) in ("jumlah", "jml", "total"):
            return replace(column, sex=sex, across=True)
        if (name := _name(rest)) in MEASURES:
            return replace(column, name=name, sex=sex)
    return Column(heading)


def _sex(text: str) -> str | None:
    try:
        return parse_sex(text.strip(" ()[]"))
    except InputError:
        return None


def stack(headings: list[str]) -> Column:
    """The column that several rows of headings name together, from the top down."""
    heading = " ".join(headings)
    if len(headings) < 2:
        return recognise(heading)
    parts = [recognise(text) for text in headings]
    across = any(part.across for part in parts)
    if not across and (joined := recognise(heading)).name:
        return joined
    if parts[-1].name and parts[-1].name not in MEASURES:
        return parts[-1]
    column = Column(heading, across=across)
    for level, part in enumerate(parts):
        if across and part.name in ("sex", "year"):
            continue
        lowest = level == len(parts) - 1
        if not (part.name or part.across or part.stated):
            if not lowest and (name := subject(part.heading)):
                scale = count_unit(part.heading)
                part = Column(part.heading, name, scale or 1.0, scale is not None)
            else:
                return Column(heading)  # Such as Perkotaan, above or below Penduduk.
        if part.name and part.name not in MEASURES:
            return Column(heading)
        sex = column.sex if part.sex == "total" and column.sex else part.sex or column.sex
        column = replace(
            column, name=part.name or column.name, sex=sex, year=part.year or column.year
        )
        if part.stated and (part.scale != 1 or not column.stated or part.across):
            column = replace(column, scale=part.scale, stated=True)
    return column


def _name(text: str) -> str | None:
    for words in (_letters(text), _letters(re.sub(_PLAIN_UNITS, "", text))):
        if words in _KNOWN:
            return _KNOWN[words]
        for cut in range(2, min(len(words), 40)):
            if (name := _KNOWN.get(words[:cut])) and name == _KNOWN.get(words[cut:]):
                return name
    return None


def examples(name: str) -> str:
    """The headings that are read as `name`, for a message."""
    return _HEADINGS.get(name, name)
