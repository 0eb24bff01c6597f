"""What a column's heading means, in Indonesian or English, and the unit that it states."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from rantau.tables._reader.files.text import folded, unmarked
from rantau.tables._reader.values.labels import URBAN_AND_RURAL, is_age, sex_in

_HEADINGS = {
    "region": "region, kawasan",
    "unit": "unit, satuan, unit of measure",
    "origin": "origin, asal, daerah asal, wilayah asal",
    "destination": "destination, tujuan, daerah tujuan, wilayah tujuan",
    "sex": "sex, gender, jenis kelamin, kelamin, jk",
    "age": "age, ages, age group, age groups, umur, usia, kelompok umur, kelompok usia, "
    "golongan umur, kel umur, umur tunggal, age class, age grp",
    "width": "width, age width, lebar, lebar kelompok umur",
    "year": "year, years, tahun, thn, time, time period, tahun data, periode data",
    "population": "population, pop, total population, population at risk, exposure, penduduk, "
    "jumlah penduduk, jml penduduk, total penduduk, populasi",
    "migrants": "migrants, migrant, number of migrants, migran, jumlah migran, jml migran, "
    "migran risen, jumlah migran risen",
    "out_migrants": "out migrants, out migration, migran keluar, jumlah migran keluar",
    "in_migrants": "in migrants, in migration, migran masuk, jumlah migran masuk",
    "non_migrants": "non migrants, non migrant, non migran, nonmigran risen, bukan migran",
    "net_international": "net international, net international migration, "
    "migrasi internasional neto, migrasi neto internasional",
    "births": "births, kelahiran, jumlah kelahiran",
    "deaths": "deaths, kematian, jumlah kematian",
    "rate": "rate, rates, migration rate, asmr, angka migrasi, tingkat migrasi",
}
# The words for places, from the coarsest. The last say nothing of their level.
_LEVELS = [
    "country countries negara geo geopolitical entity location locid subregion",
    "province provinsi propinsi prov prop",
    "kabupaten kab kota kabkota kabkot kabupatenkota regency municipality city district",
    "kecamatan kec subdistrict distrik",
    "kelurahan kel desa village nagari kampung",
    "area wilayah daerah region name nama code kode",
]
_LEVEL = {word: level for level, words in enumerate(_LEVELS) for word in words.split()}
COUNTRY, PROVINCE, ANY_LEVEL = 0, 1, len(_LEVELS) - 1
_CODE = {"code", "codes", "kode", "kd", "id", "no", "locid"}
# Words that leave the meaning of a heading as it is.
_FILLER = re.compile(
    r"\b(bps|kemendagri|dagri|nm|or|atau|dan|indonesia|labels?|reporting|administrasi"
    r"|klasifikasi|kategori|kelompok|rentang|category)\b"
)
NAMES = ("area", "province", "region", "code", "origin", "destination")
PLACES = ("area", "region", "province")
KEYS = ("group", "sex", "age", "year", "origin", "destination")
AXES = ("area", "group", "year", "age", "sex")
COUNTS = (
    *("population", "migrants", "out_migrants", "in_migrants", "non_migrants"),
    *("births", "deaths", "net_international"),
)
MEASURES = (*COUNTS, "rate")
NUMBERS = (*MEASURES, "year", "width")
ROLES = (*NAMES, "sex", "age", "unit", *NUMBERS, "male", "female", "ignore")

THOUSANDS = r"\b(?:ribu|ribuan|thousands?|ths(?:_per)?|1?[.,]?000s?)\b"
MILLIONS = r"\b(?:juta|jutaan|millions?|mio(?:_per)?)\b"
_COUNT_UNITS = {THOUSANDS: 1e3, MILLIONS: 1e6}
_PERSONS = r"\b(?:jiwa|orang|persons?|people)\b"
_RATE_UNITS = {
    r"%|\bper ?cent\b|\bpersen\b|\bper 100\b(?![., ]0)": 1e-2,
    r"‰|\bper (?:1[., ]?000|mil|mille|seribu|thousand)\b": 1e-3,
}
_PLAIN_UNITS = r"\b(?:dalam|in|x|jiwa|orang|persons?|people|tahun|years?|(?:19|20)\d\d)\b|\(\d\)"


def letters(text: str) -> str:
    """A heading as it is compared: without case, spaces or punctuation."""
    return re.sub(r"[^\w%‰+<>]|_", "", folded(text))


_KNOWN = {letters(word): name for name, words in _HEADINGS.items() for word in words.split(", ")}


_YEAR = r"(?<![\d.,])(?:sp|supas)?((?:18|19|20|21)\d\d)(?:\d\)|\.0\b|(?![.,]?\d))"
_SEX_WORDS = re.compile(
    r"\b(?:laki[- ]*laki|perempuan|pria|wanita|(?:fe)?males?|(?:wo)?men|both sexes|l|p|lk|pr)\b"
)
_AGES = re.compile(
    r"(?:\b(?:umur|usia|age[ds]?) ?)?(?<![\d.,])"
    r"(\d\d? ?(?:-|s\.?/?d\.?|to) ?\d{1,3}|\d{1,3} ?(?:\+|ke ?atas|plus)"
    r"|[<>]=? ?\d{1,3})(?!\d)"
    r"|\b(?:umur|usia|age) ?(\d{1,3}(?: \d{1,3})?)\b"
)
# What may stand beside a year or a sex, and names nothing else that is counted.
_WHEN = re.compile("|sp|supas|sensus|census|proyeksi|jumlah|jml|total|mid|(per)?tengah(an)?|akhir")
_AROUND_NAME = re.compile(
    r"\b(laki[- ]*laki|perempuan|(fe)?males?|(18|19|20|21)\d\d)\b"
    r"|[ _](l|p|l ?\+ ?p|total|jumlah)$|\((ribu|juta|jiwa|orang| )*\)",
    re.IGNORECASE,
)
_SPAN = "(?:risen|seumur hidup|total|recent|lifetime)"
_SUBJECTS = {
    "population": "penduduk|population",
    "out_migrants": f"migra(?:n|si)(?: {_SPAN})? keluar|out.?migra(?:nts|tion)",
    "in_migrants": f"migra(?:n|si)(?: {_SPAN})? masuk|in.?migra(?:nts|tion)",
    "migrants": "migran|migrants|migrasi",
    "births": "kelahiran|births",
    "deaths": "kematian|deaths",
}
_SUBJECT = re.compile(
    r"(?:tab(?:el|le) ?[\d.]*:? )?(?:\[.*\] ?)?(?:(?:hasil|sensus|registrasi|mid-year) )*"
    r"(?:(?:jumlah|banyaknya|proyeksi|data|total|arus|number of|projected|recent|lifetime"
    r"|(?:fe)?male) )*"
    + "(?:{})".format("|".join(f"(?P<{name}>{words})" for name, words in _SUBJECTS.items()))
    + rf"(?: {_SPAN})?(?: laki[- ]*laki| perempuan)?"
    r"(?:$|,| ?[(\[]| (?:menurut|berdasarkan|hasil|di|per|by|of|in|on|as of|tahun|indonesia"
    r"|provinsi|kabupaten|kota|kecamatan|pertengahan|tengah|akhir|kelompok|antar|mid|\d{4})\b)"
)


@dataclass(frozen=True)
class Column:
    """A heading, its canonical name if it has one, and the factor that undoes its unit.

    `stated` says that the heading gives the unit, `across` that a cell of it is only a label such
    as a year, and `given` that the user named its role. `level` is that of a column of places.
    `assumed` says that nothing in the file names what it counts.
    `guess` is what an unknown column would be if its heading named an area.
    """

    heading: str
    name: str | None = None
    scale: float = 1.0
    stated: bool = False
    sex: str | None = None
    year: int | None = None
    age: str | None = None
    area: str | None = None
    group: str | None = None
    across: bool = False
    given: bool = False
    assumed: bool = False
    level: int | None = None
    guess: "Column | None" = None

    @property
    def labels(self) -> dict[str, Any]:
        """What the heading says of all the counts under it."""
        return {axis: label for axis in AXES if (label := getattr(self, axis))}


def option(flag: str, *sides: object) -> str:
    """An option as it may be typed in any shell, for a message."""
    value = "=".join(map(str, sides))
    return f"{flag} {value}" if re.fullmatch(r"[\w=.]+", value) else f'{flag} "{value}"'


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
    return (
        found.lastgroup if found and not re.search("%|persen|percent|km", folded(title)) else None
    )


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
    text = re.sub(r"\[yr\d+\]", "", folded(unmarked(heading))).replace("_", " ")
    if (name := _name(text)) and name not in MEASURES:
        return Column(heading, name)
    if place := _place(heading, text):
        return place
    for unit, factor in _RATE_UNITS.items():
        if re.search(unit, text) and _name(re.sub(unit, " ", text)) == "rate":
            return Column(heading, "rate", factor, True)
    scale, years = count_unit(text), set(re.findall(_YEAR, text))
    year = int(years.pop()) if len(years) == 1 else None
    column = Column(heading, name, scale or 1.0, scale is not None, year=year)
    if re.fullmatch(URBAN_AND_RURAL, text):
        return replace(column, sex="total", across=True)  # As under Jumlah.
    if scale is None and is_age(heading):
        return replace(column, age=heading, across=True)
    text = re.sub("|".join([*_COUNT_UNITS, _YEAR, _PLAIN_UNITS]), " ", text)
    if ages := _AGES.search(text):
        column = replace(column, age=ages[1] or ages[2].replace(" ", "-"))
        text = text.replace(ages[0], " ")
    if not name and "%" not in text:
        if sex := sex_in(text.strip(" ()[]")):
            return replace(column, sex=sex, across=True)
        if sex := sex_in(" ".join(_SEX_WORDS.findall(text))):
            column, text = replace(column, sex=sex), _SEX_WORDS.sub(" ", text).replace("+", " ")
    if name := name or _name(text):
        known = name in COUNTS or (name == "rate" and column.scale == 1)
        return replace(column, name=name) if known else Column(heading)
    if _WHEN.fullmatch(letters(text)):
        return replace(column, across=bool(column.labels))
    if letters(text) in ("value", "nilai", "obsvalue", "observationvalue"):
        return replace(column, across=True)
    area = _AROUND_NAME.sub("", unmarked(heading)).strip(" _-,()")
    # The P of P. Seribu is no sex, so only the words that were taken off the name are heard.
    around = re.sub(_YEAR, "", folded(heading).replace(folded(area), " "))
    column = replace(column, sex=sex_in(around.strip()))
    return Column(heading, guess=replace(column, area=area, across=True))


def _place(heading: str, text: str) -> Column | None:
    """A heading made only of words for places, such as ``bps_nama_kabupaten_kota``."""
    text = re.sub(r"\b(kd|kode|nm|nama)(?=prov|kab|kec|kel|desa)", r"\1 ", text)
    text = re.sub(r"^\d\d (?=provinsi)| (se|di)\b.*", "", text)  # as in Kecamatan di Kota Batu
    words = set(re.findall(r"[^\W_]+|%", _FILLER.sub(" ", text)))
    levels = {_LEVEL.get(word) for word in words - (_CODE - set(_LEVEL))}
    if not levels or None in levels:
        return None
    level = max((n for n in levels if n is not None and n != ANY_LEVEL), default=ANY_LEVEL)
    name = "code" if words & _CODE else "province" if level == PROVINCE else "area"
    return Column(heading, name, level=level)


def column_name(heading: str) -> str:
    """The name of a column in the result, if it is no part of a count that runs across."""
    column = recognise(heading)
    part = column.age or column.sex in ("male", "female")
    return column.name if column.name and not part and column.level is None else heading


def is_role(role: str) -> bool:
    """Whether the user may give a column this role: a name, or a year or age group as its label."""
    return role in ROLES or bool(year_in(role)) or is_age(role)


def as_role(heading: str, role: str | None) -> Column:
    """A column in the role that the user gave it, if any, with its unit and labels."""
    return recognise(heading) if role is None else with_role(recognise(heading), role)


def with_role(column: Column, role: str) -> Column:
    """`column` in the user's `role`, which replaces only what it contradicts."""
    heading = column.heading
    if role in ROLES and role not in (*MEASURES, "male", "female"):
        return Column(heading, None if role == "ignore" else role, given=True, level=column.level)
    column = replace(column.guess or column, area=None, level=None, given=True)
    if role == "rate":
        factors = [f for unit, f in _RATE_UNITS.items() if re.search(unit, folded(heading))]
        return replace(column, name=role, scale=factors[0] if factors else 1.0)
    if role in COUNTS:
        return replace(column, name=role, across=False)
    column = replace(column, name=column.name if column.name in MEASURES else None, across=True)
    if role in ("male", "female"):
        return replace(column, sex=role)
    return replace(column, year=year) if (year := year_in(role)) else replace(column, age=role)


def stack(headings: list[str], roles: Mapping[str, str]) -> Column:
    """The column that several rows of headings name together, from the top down.

    `roles` are the user's, by the letters of a whole heading or of one of its rows.
    """
    heading = " ".join(headings)
    if len(headings) < 2 or letters(heading) in roles:
        return as_role(heading, roles.get(letters(heading)))
    parts = [as_role(text, roles.get(letters(text))) for text in headings]
    across, given = any(p.across for p in parts), any(p.given for p in parts)
    if not across and not given and (joined := recognise(heading)).name:
        return joined
    if parts[-1].name and parts[-1].name not in MEASURES:
        return parts[-1]
    column = Column(heading, across=across, given=given)
    for level, part in enumerate(parts):
        lowest = level == len(parts) - 1
        if part.name in ("sex", "year", "age", "area", "province"):
            continue  # It says what kind of label stands below it.
        if level and letters(part.heading) == "n":
            continue  # The count itself, beside its percentage.
        if not (part.name or part.across or part.stated):
            if not lowest and (name := subject(part.heading)):
                scale = count_unit(part.heading)
                sex = sex_in(" ".join(_SEX_WORDS.findall(folded(part.heading))))
                part = Column(part.heading, name, scale or 1.0, scale is not None, sex)
            elif not lowest and re.fullmatch(r"status migra.*", folded(part.heading)):
                continue
            elif part.guess and not column.area:
                part = part.guess
            else:
                return Column(heading, given=given)
        if part.name and part.name not in MEASURES:
            return Column(heading)
        labels = column.labels | part.labels
        if part.sex == "total" and column.sex:
            labels["sex"] = column.sex
        column = replace(column, name=part.name or column.name, **labels)
        if part.stated and (part.scale != 1 or not column.stated or part.across):
            column = replace(column, scale=part.scale, stated=True)
    return Column(heading, guess=replace(column, across=True)) if column.area else column


def _name(text: str) -> str | None:
    if "migra" in text:  # Migrasi Masuk Risen and Migran Seumur Hidup Masuk are both in-migrants.
        text = re.sub(rf"\b{_SPAN}\b(?! *$)|risen|seumur hidup", " ", text)
        text = re.sub(r"migrasi(?= +(masuk|keluar)\b)", "migran", text)
    bare = _FILLER.sub("", text)
    for words in map(letters, (text, bare, re.sub(_PLAIN_UNITS, "", bare))):
        if words in _KNOWN:
            return _KNOWN[words]
        for cut in range(2, min(len(words), 40)):
            if (name := _KNOWN.get(words[:cut])) and name == _KNOWN.get(words[cut:]):
                return name
    return None
