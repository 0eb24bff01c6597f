"""Indonesia's places: how names and BPS's codes are compared, and which area came from which."""

import re

#: By BPS's code.
PROVINCES = {
    "11": "Aceh",
    "12": "Sumatera Utara",
    "13": "Sumatera Barat",
    "14": "Riau",
    "15": "Jambi",
    "16": "Sumatera Selatan",
    "17": "Bengkulu",
    "18": "Lampung",
    "19": "Kepulauan Bangka Belitung",
    "21": "Kepulauan Riau",
    "31": "DKI Jakarta",
    "32": "Jawa Barat",
    "33": "Jawa Tengah",
    "34": "DI Yogyakarta",
    "35": "Jawa Timur",
    "36": "Banten",
    "51": "Bali",
    "52": "Nusa Tenggara Barat",
    "53": "Nusa Tenggara Timur",
    "61": "Kalimantan Barat",
    "62": "Kalimantan Tengah",
    "63": "Kalimantan Selatan",
    "64": "Kalimantan Timur",
    "65": "Kalimantan Utara",
    "71": "Sulawesi Utara",
    "72": "Sulawesi Tengah",
    "73": "Sulawesi Selatan",
    "74": "Sulawesi Tenggara",
    "75": "Gorontalo",
    "76": "Sulawesi Barat",
    "81": "Maluku",
    "82": "Maluku Utara",
    "91": "Papua Barat",
    "94": "Papua",
}
#: The provinces made since 1971 and the regencies made since 2010, with the areas that they left.
#: The regencies are model-recalled, and checked only in that each family's total grows plausibly.
_ORIGINS = {
    "Banten": "Jawa Barat",
    "Gorontalo": "Sulawesi Utara",
    "Kalimantan Utara": "Kalimantan Timur",
    "Kepulauan Bangka Belitung": "Sumatera Selatan",
    "Kepulauan Riau": "Riau",
    "Maluku Utara": "Maluku",
    "Papua Barat": "Papua",
    "Papua Barat Daya": "Papua Barat",
    "Papua Pegunungan": "Papua",
    "Papua Selatan": "Papua",
    "Papua Tengah": "Papua",
    "Sulawesi Barat": "Sulawesi Selatan",
    "Banggai Laut": "Banggai Kepulauan",
    "Buton Selatan": "Buton",
    "Buton Tengah": "Buton",
    "Kolaka Timur": "Kolaka",
    "Konawe Kepulauan": "Konawe",
    "Mahakam Ulu": "Kutai Barat",
    "Malaka": "Belu",
    "Mamuju Tengah": "Mamuju",
    "Manokwari Selatan": "Manokwari",
    "Morowali Utara": "Morowali",
    "Muna Barat": "Muna",
    "Musi Rawas Utara": "Musi Rawas",
    "Pangandaran": "Ciamis",
    "Pegunungan Arfak": "Manokwari",
    "Penukal Abab Lematang Ilir": "Muara Enim",
    "Pesisir Barat": "Lampung Barat",
    "Pulau Taliabu": "Kepulauan Sula",
}
_RANK = re.compile(r"^(kabupaten|kab|provinsi|propinsi|prov)\b(?=.*\w)")


def name_key(name: object) -> str:
    """A name as it is compared. Kota stays, as it tells a city from the regency around it."""
    plain = _RANK.sub("", str(name).strip().casefold())
    return "".join(filter(str.isalnum, re.sub(r"\bkep\b", "kepulauan", plain)))


#: The origins by `name_key`. Sizes alone cannot tell which new area is whose.
ORIGINS = {name_key(new): name_key(old) for new, old in _ORIGINS.items()}


def code_key(code: object) -> str:
    """A code as it is compared, or "" for none. 35.01 is 3501, and the province 3500 is 35."""
    text = str(int(code) if isinstance(code, float) and code % 1 == 0 else code).strip()
    if text in ("nan", "None", "<NA>"):
        return ""
    return re.sub(r"^(\d\d)00$", r"\1", text.replace(".", ""))


def province_of(code: str) -> str:
    """The province in a `code_key`, or "" if it is not like BPS's. Papua's newest are 92 to 97."""
    known = code[:2] in PROVINCES or "92" <= code[:2] <= "97"
    return code[:2] if known and code.isdigit() and len(code) in (2, 4, 6, 7, 10) else ""
