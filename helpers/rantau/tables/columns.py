"""What a column's heading means, in Indonesian or English, and the unit that it states."""

import re
from dataclasses import dataclass

from rantau.tables.text import folded

_HEADINGS = {
    "area": "area, area name, name, wilayah, nama wilayah, daerah, nama daerah, nama, kabupaten, "
    "kota, kabupaten/kota, kab/kota, nama kabupaten/kota, nama kab/kota, regency, district, "
    "nama kab, nama kabupaten, nama kota, municipality, regency/municipality, regency/city",
    "province": "province, provinsi, propinsi, nama provinsi",
    "region": "region, kawasan",
    "code": "code, area code, bps code, kode, kode wilayah, kode daerah, kode bps, kode kab/kota, "
    "kode kabupaten/kota",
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
NUMBERS = (*COUNTS, "rate", "year", "width")

THOUSANDS = r"\b(?:ribu|ribuan|thousands?|1?[.,]?000s?)\b"
MILLIONS = r"\b(?:juta|jutaan|millions?)\b"
_COUNT_UNITS = {THOUSANDS: 1e3, MILLIONS: 1e6}
_RATE_UNITS = {
    r"%|\bper ?cent\b|\bpersen\b|\bper 100\b(?![., ]0)": 1e-2,
    r"‰|\bper (?:1[., ]?000|mil|mille|seribu|thousand)\b": 1e-3,
}
_PLAIN_UNITS = r"\b(?:dalam|in|x|jiwa|orang|persons?|people|tahun|years?|(?:19|20)\d\d)\b|\(\d\)"


def _letters(text: str) -> str:
    return re.sub(r"[^\w%‰]|_", "", text)


_KNOWN = {_letters(word): name for name, words in _HEADINGS.items() for word in words.split(", ")}


@dataclass(frozen=True)
class Column:
    """A heading, its canonical name if it has one, and the factor that undoes its unit."""

    heading: str
    name: str | None = None
    scale: float = 1.0


def recognise(heading: str) -> Column:
    """Understand a heading, which may give a unit or both languages.

    >>> recognise("JUMLAH PENDUDUK (Ribu Jiwa)")
    Column(heading='JUMLAH PENDUDUK (Ribu Jiwa)', name='population', scale=1000.0)
    >>> recognise("Kelompok Umur / Age Group").name, recognise("Penduduk (%)").name
    ('age', None)
    """
    text = folded(heading).replace("_", " ")
    if name := _name(text):
        return Column(heading, name)
    for units, names in ((_RATE_UNITS, ("rate",)), (_COUNT_UNITS, COUNTS)):
        for unit, scale in units.items():
            if re.search(unit, text) and (name := _name(re.sub(unit, " ", text))) in names:
                return Column(heading, name, scale)
    return Column(heading)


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
