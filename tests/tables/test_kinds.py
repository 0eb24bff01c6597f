"""Kinds of table that statistics offices publish. All numbers outside `validation` are invented."""

import shlex
from itertools import product
from pathlib import Path
from random import Random

import pandas as pd
import pytest

from rantau import InputError
from rantau.tables import read_table

FAULTS = Path(__file__).parent / "faults"


@pytest.mark.parametrize("expected", sorted(FAULTS.glob("*.expected.csv")), ids=lambda p: p.name)
def test_small_tables(expected):
    path = expected.with_name(expected.name.replace(".expected", ""))
    unit = "persons" if path.stem == "ribu_heading_over_persons" else None
    right = pd.read_csv(expected, dtype={"code": str})
    found, right = (
        table[list(right)].sort_values(list(right)).reset_index(drop=True)
        for table in (read_table(path, unit=unit), right)
    )
    pd.testing.assert_frame_equal(found, right, check_dtype=False)


@pytest.mark.parametrize(
    ("name", "options", "sizes", "people"),
    [
        ("banten_ages_2023.csv", {"unit": "persons"}, {"age": 16, "sex": 2}, 12_307_732),
        ("bandung_single_ages.csv", {"year": 2023}, {"area": 30, "age": 61}, 2_569_107),
        ("bengkulu_ages_across_2023.csv", {}, {"area": 10, "age": 16}, 2_086_006),
        ("jakarta_villages_2013.csv", {}, {"area": 267, "age": 9, "sex": 2}, 6_534_752),
        ("west_java_men_ages_across.xlsx", {"year": 2035}, {"age": 16}, 28_688.9),
        ("west_java_open_data.csv", {"year": 2020}, {"area": 27, "sex": 2}, 47_142_623),
        ("eurostat_ages.csv", {"where": {"SEX": "Total"}}, {"age": 101}, 444_802_830),
    ],
)
def test_published_tables(validation, name, options, sizes, people):
    path = validation / "bps-tables/more" / name
    table = read_table(path, **options)
    assert {label: table[label].nunique() for label in sizes} == sizes
    assert table["population"].sum() == pytest.approx(people, abs=0.01)
    total = read_table(path, required=["population"], optional=[], **options)
    assert total["population"].item() == pytest.approx(people, abs=0.01)


def test_an_impossible_population_stops_whatever_the_heading_says():
    with pytest.raises(InputError, match="impossible.*Ribu.*--unit persons"):
        read_table(FAULTS / "ribu_heading_over_persons.csv")


def lines(table, names):
    rows = table[names.split()].itertuples(index=False)
    return "|".join(
        " ".join(f"{cell:.10g}" if isinstance(cell, float) else str(cell) for cell in row)
        for row in rows
    )


WPP = "SortOrder,LocID,Notes,ISO3_code,LocTypeName,ParentID,Location,VarID,Variant,Time,MidPeriod"
KINDS = {
    "areas across": (
        "Tahun,Bogor,Depok,Bekasi,Jawa Barat|2019,11,22,44,77|2020,12,23,45,80",
        "year area population",
        "2019 Bogor 11|2019 Depok 22|2019 Bekasi 44|2020 Bogor 12|2020 Depok 23|2020 Bekasi 45",
    ),
    "areas under their heading, beside a total": (
        "Jumlah Penduduk|Umur,Kecamatan,,Jumlah|,Satu,Dua,|0-4,1,2,3|5+,4,5,9",
        "age area population",
        "0 Satu 1|0 Dua 2|5 Satu 4|5 Dua 5",
    ),
    "areas and sexes in one heading": (
        "Umur,Satu L,Satu P,P. Dua L,P. Dua P|0-4,1,2,3,4",
        "area sex population",
        "Satu male 1|Satu female 2|P. Dua male 3|P. Dua female 4",
    ),
    "single ages across": (
        "Wilayah,Umur,,,|,0,1,2,3+|A,9,8,7,6",
        "age population",
        "0 9|1 8|2 7|3 6",
    ),
    "ages in headings of a database": (
        "nama_desa,usia_0_4_l,usia_0_4_p,usia_5_9_l,usia_5_9_p|A,1,2,3,4",
        "area age width sex population",
        "A 0 5 male 1|A 0 5 female 2|A 5 5 male 3|A 5 5 female 4",
    ),
    "a total across under the area's name": (
        "Tahun,0-4,5-9,>9,Banten|2020,1,2,4,7",
        "age width population",
        "0 5 1|5 5 2|10 inf 4",
    ),
    "the labels' heading a row above the others": (
        "Provinsi,Status Migrasi Seumur Hidup,,|,Migran,Non Migran,Jumlah|Aceh,1,9,10",
        "area migrants population",
        "Aceh 1 10",
    ),
    "kinds of migration in section rows": (
        "Provinsi,1980,1990|Migrasi Masuk,,|Aceh,1,2|Migrasi Keluar,,|Aceh,3,4",
        "area year in_migrants out_migrants",
        "Aceh 1980 1 3|Aceh 1990 2 4",
    ),
    "a share beside each count": (
        "Umur,Laki-laki,%,Perempuan,%|0-4,1,10,2,20",
        "sex population",
        "male 1|female 2",
    ),
    "an empty cell in aligned columns": (
        "Kecamatan di Kota Z   2010   2020|"
        "Satu Raya                      12|"
        "Dua                     21     22",
        "area year population",
        "Satu Raya 2010 nan|Satu Raya 2020 12|Dua 2010 21|Dua 2020 22",
    ),
    "groups across": (
        "Wilayah,Perkotaan,Perdesaan|A,1,2",
        "group population",
        "Perkotaan 1|Perdesaan 2",
    ),
    "migrants and the rest, with no total": (
        "Umur,Status Migrasi Risen,|,Migran,Non Migran|5-9,1,9",
        "migrants population",
        "1 10",
    ),
    "the thing counted down the rows": (
        "Umur,Status,Jumlah|5-9,Migran,1|5-9,Non Migran,9|5-9,Total,10|"
        "10+,Migran,2|10+,Non Migran,18|10+,Total,20",
        "age migrants population",
        "5 1 10|10 2 20",
    ),
    "broad ages among narrow ones": (
        "age,pop|0-4,1|5-9,2|0-9,3|10-14,4|15+,8|10+,12|0+,15",
        "age width population",
        "0 5 1|5 5 2|10 5 4|15 inf 8",
    ),
    "both sexes under another name": (
        "sex,pop|L,100|P,210|Keduanya,310",
        "sex population",
        "male 100|female 210|total 310",
    ),
    "a total of another label": (
        "area,tipe,pop|A,Kota,10|A,Desa,21|A,Kota+Desa,31|B,Kota,5|B,Desa,7|B,Kota+Desa,12",
        "area tipe population",
        "A Kota 10|A Desa 21|B Kota 5|B Desa 7",
    ),
    "subtotals of nested areas": (
        "Kecamatan,Desa,Penduduk|Utara,Satu,1201|,Dua,2302|,Jumlah,3503|Selatan,Satu,4403",
        "Kecamatan area population",
        "Utara Satu (Utara) 1201|Utara Dua 2302|Selatan Satu (Selatan) 4403",
    ),
    "a parent's row with no area": (
        "Provinsi,Kabupaten,Penduduk|Bali,,3503|Bali,A,1201|Bali,B,2302|Banten,C,4000",
        "province area population",
        "Bali A 1201|Bali B 2302|Banten C 4000",
    ),
    "a regency under its districts": (
        "Kecamatan,2020|Satu,1201|Dua,2302|Tiga,4403|Kabupaten Contoh,7906",
        "area population",
        "Satu 1201|Dua 2302|Tiga 4403",
    ),
    "BPS's title over ages and years": (
        "Kabupaten/Kota,,,,|,[Proyeksi SP2020] Penduduk Kelompok Umur (Ribu),,,|,0-4,,5+,|"
        ",2021,2022,2021,2022|A,1,2,3,4",
        "year age population",
        "2021 0 1000|2021 5 3000|2022 0 2000|2022 5 4000",
    ),
    "a title as the one heading": (
        "Entity,Code,Year,Population (historical)|Aland,AAA,2020,5|Africa,,2020,7",
        "area year population",
        "Aland 2020 5|Africa 2020 7",
    ),
    "labels known by their cells": (
        "kdkec,nmkec,uraian,kategori,jumlah|010,A,0-4,L,1|010,A,5-9,L,2|010,A,10+,P,3",
        "code area age sex population",
        "010 A 0 male 1|010 A 5 male 2|010 A 10 female 3",
    ),
    "years as a spreadsheet stores them": ("GEO,TIME,Value|A,2020.0,1", "year", "2020"),
    "a row of dashes inside the header": (
        "Wilayah,0-4,5+|,-,-|,2023.0,2023.0|A,1,2",
        "area year age population",
        "A 2023 0 1|A 2023 5 2",
    ),
    "a header with no labels at its left": (
        "0-4,5+|2023,2023|1,2",
        "year population",
        "2023 1|2023 2",
    ),
    "a row of units": (
        "area,year,population,net_international,rate|name,year,thousands,thousands,%|A,2020,5,-1,2",
        "area population net_international rate",
        "A 5000 -1000 0.02",
    ),
    "a row of units over ages": (
        "Umur,L,P|(tahun),(ribu jiwa),(ribu jiwa)|0-4,1,2",
        "age population",
        "0 1000|0 2000",
    ),
    "a row of units without counts": (
        "Wilayah,Tahun,Penduduk,Luas|-,-,jiwa,km2|A,2020,5,7",
        "area population Luas",
        "A 5 7",
    ),
    "World Bank": (
        '"Data Source","World Development Indicators",||"Last Updated Date","2024-06-28",||'
        '"Country Name","Country Code","Indicator Name","Indicator Code","1960","1961",|'
        '"Aland","AAA","Population, total","SP.POP.TOTL","54608","55811",|'
        '"Not classified","INX","Population, total","SP.POP.TOTL","","",',
        "code year population",
        "AAA 1960 54608|AAA 1961 55811|INX 1960 nan|INX 1961 nan",
    ),
    "World Bank DataBank": (
        "Series Name,Series Code,Country Name,Country Code,2019 [YR2019],2020 [YR2020]|"
        '"Population, total",SP.POP.TOTL,Aland,AAA,100,..|,,,,,|'
        "Data from database: World Development Indicators,,,,,|Last Updated: 06/28/2024,,,,,",
        "area year population",
        "Aland 2019 100|Aland 2020 nan",
    ),
    "Eurostat TSV": (
        "freq,unit,age,sex,geo\\TIME_PERIOD\t2020 |A,NR,TOTAL,F,AA\t15 p|A,NR,Y1,F,AA\t5 |"
        "A,NR,Y2,F,AA\t: |A,NR,Y_LT1,F,AA\t4 e|A,NR,Y_OPEN,F,AA\t6 ",
        "area year age width population",
        "AA 2020 1 1 5|AA 2020 0 1 4|AA 2020 2 inf 6",
    ),
    "Eurostat SDMX, with codes and words": (
        "STRUCTURE,freq,unit,Unit of measure,sex,Sex,age,Age class,geo,"
        "Geopolitical entity (reporting),TIME_PERIOD,Time,OBS_VALUE,Observation value,OBS_FLAG|"
        "dataflow,A,NR,Number,F,Females,Y5-9,From 5 to 9 years,AA,Aland,2020,,7,,p|"
        "dataflow,A,NR,Number,F,Females,Y_GE85,85 years or over,AA,Aland,2020,,3,,",
        "year sex age width population",
        "2020 female 5 5 7|2020 female 85 inf 3",
    ),
    "Eurostat's spreadsheet": (
        "Dataset:,Population on 1 January [demo_pjan]|Time frequency,,Annual|Age class,,Total|"
        "Sex,,Total|TIME,2019,,2020,|GEO (Labels),,,,|Aland,10,p,11,|Beland,:,,21,e|"
        "Special value|:,not available",
        "area year population",
        "Aland 2019 10|Aland 2020 11|Beland 2019 nan|Beland 2020 21",
    ),
    "UN prospects": (
        f"{WPP},AgeGrp,AgeGrpStart,AgeGrpSpan,PopMale,PopFemale,PopTotal|"
        "1,4,,AAA,Country/Area,9,Aland,2,Medium,2020,2020.5,100+,100,-1,0.125,1.25,1.375",
        "area year age sex population",
        "Aland 2020 100 male 125|Aland 2020 100 female 1250",
    ),
    "UN prospects' spreadsheet": (
        "United Nations|,,,,,,Male population by five-year age group (thousands),|"
        'Index,Variant,"Region, subregion, country or area *",Location code,Type,Year,0-4,5+|'
        "1,Estimates,Aland,4,Country/Area,2020,1 200,3.5",
        "area year age sex population",
        "Aland 2020 0 male 1200000|Aland 2020 5 male 3500",
    ),
    "UNdata": (
        "Country or Area,Year,Area,Sex,Age,Record Type,Source Year,Value,Value Footnotes|"
        "Aland,2020,Total,Male,0 - 4,Census,2021,30,1|Aland,2020,Urban,Male,0 - 4,Census,2021,10,|"
        "Aland,2020,Rural,Male,0 - 4,Census,2021,20,|footnoteSeqID,Footnote|1,De jure.",
        "area Area age population",
        "Aland Urban 0 10|Aland Rural 0 20",
    ),
}


@pytest.mark.parametrize("kind", KINDS)
def test_kinds_of_layout(read, kind):
    text, names, expected = KINDS[kind]
    assert lines(read(text), names) == expected


TOTALS = {"required": ["area", "population"], "optional": []}


@pytest.mark.parametrize(
    "text",
    [
        "area,age,pop|A,0-4,10|A,5+,21|A,TT,-",
        "area,sex,pop|A,L,10|A,P,21|A,L+P,31",
        "area,sex,age,agama,pop|A,L,0+,Islam,10|A,L,0+,Hindu,1|A,P,0+,Islam,18|A,P,0+,Hindu,2",
        "area,kelas,pop|A,x,10|A,Jumlah,31",
        "area,0-14,65+,Jumlah|A,5,6,31",
        "area,Perkotaan,Perdesaan|A,10,21",
    ],
)
def test_unused_labels_are_added_up(read, text):
    assert read(text, **TOTALS).to_dict("list") == {"area": ["A"], "population": [31]}


@pytest.mark.parametrize(
    "text",
    [
        "area,semester,pop|A,1,30|A,2,31",
        "area,age,Skenario,pop|A,0-4,Urban,9|A,5+,Urban,20|A,0-4,b,10|A,5+,b,21",
        "area,kelas,pop|A,x,30|A,y,31",
        'area,Indicator Name,2020|A,GDP,30|A,"Population, total",31',
    ],
)
def test_a_label_that_may_count_people_again_is_asked_about(read, text):
    with pytest.raises(InputError, match="--where") as refusal:
        read(text, **TOTALS)
    heading, label = shlex.split(str(refusal.value).partition("--where")[2])[0].split("=")
    assert read(text, where={heading: label.rstrip(",")}, **TOTALS)["population"].item() == 31


def test_the_user_may_say_that_a_label_divides_people(read):
    assert lines(read("area,kelas,pop|A,x,10|A,y,21", sum_over=["Kelas"]), "population") == "31"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("area,age,pop|A,0-14,5|A,10-19,6", "overlaps"),
        ("area,age,pop|A,0-4,5|A,0-4,5|A,5+,6", "duplicate"),
        ("area,age,pop|A,0-4,-5|A,5+,6", "negative"),
    ],
)
def test_what_cannot_be_added_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text, **TOTALS)


def test_a_sum_with_a_missing_part_is_missing(read):
    assert read("area,age,pop|A,0-4,-|A,5+,6", **TOTALS)["population"].isna().all()


@pytest.mark.parametrize("options", [{}, TOTALS])
def test_adding_up_to_a_coarser_area(read, options):
    text = (
        "Pulau,kabupaten,kecamatan,desa,L,P,Luas|X,K,Utara,a,1,2,7|X,K,Utara,b,4,8,9|"
        "X,K,Timur,a,16,32,3|X,M,Utara,c,64,128,5"
    )
    for heading, expected in [
        ("kecamatan", {"Utara (K)": 15, "Timur": 48, "Utara (M)": 192}),
        ("Kabupaten", {"K": 63, "M": 192}),
        ("pulau", {"X": 255}),
    ]:
        table = read(text, area=heading, **options)
        assert table.groupby("area")["population"].sum().to_dict() == expected
        assert "Luas" not in table


def test_larger_areas_are_kept_under_their_headings(read):
    text = "Pulau,Provinsi,Kode Kabupaten,Kabupaten,Desa,pop|J,X,11,K,a,1|J,X,11,K,b,2|S,Y,21,K,c,4"
    table = read(text, area="Kabupaten", levels=["Pulau", "Provinsi"], **TOTALS)
    assert lines(table, "Pulau Provinsi code area population") == "J X 11 K (11) 3|S Y 21 K (21) 4"
    with pytest.raises(InputError, match="--levels"):
        read(text, area="Provinsi", levels=["Desa"], **TOTALS)


def test_a_parent_of_no_stated_level(read):
    text = "wilayah,kecamatan,kelurahan,jumlah|U,K,a,1|U,M,b,2|U,M,c,4|S,N,d,8"
    assert lines(read(text, area="wilayah"), "area population") == "U 7|S 8"


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("Lieu,Habitants (000)|A,0.031", {"area": "lieu", "population": "Habitants (000)"}),
        ("Lieu,Hommes,Femmes|A,10,21", {"area": "Lieu", "male": "Hommes", "female": "Femmes"}),
        ("area,pop,pop|A,5,31", {"population": "#3"}),
        ("area,penduduk,WNI|A,40,31", {"population": "WNI"}),
        ("area,Kota,,Desa,|,L,P,L,P|A,10,21,1,2", {"population": "Kota", "ignore": "Desa"}),
        ("area,sex,pop|A,9,31", {"ignore": "sex"}),
        ("area,Penduduk 15+|A,31", {"population": "Penduduk 15+"}),
    ],
)
def test_the_user_settles_a_heading(read, text, columns):
    with pytest.raises(InputError, match="no column is headed 'Nowhere'"):
        read(text, columns=columns | {"births": "Nowhere"})
    table = read(text, columns=columns, decimal="point", **TOTALS)
    assert table.to_dict("list") == {"area": ["A"], "population": [31]}


def test_a_choice_of_migrants_is_offered():
    path, wanted = FAULTS / "in_and_out_migrants.csv", ["area", "migrants", "population"]
    with pytest.raises(InputError, match="--column migrants=migran_keluar"):
        read_table(path, required=wanted)
    table = read_table(path, required=wanted, columns={"migrants": "migran_keluar"})
    assert list(table["migrants"][:2]) == [60, 40]


def test_another_indicator_is_not_taken_for_people(read):
    with pytest.raises(InputError, match="--values"):
        read("Country Name,Indicator Name,2019,2020|A,Population growth (annual %),1,2")
    assert list(read("sex,parameter,value|L,a1,0.02")) == ["sex", "parameter", "value"]


LABELS = {
    "area": {"Satu": "Satu", "Dua Raya": "Dua Raya", "Tiga": "Tiga"},
    "year": {2010: "2010", 2020: "2020"},
    "age": {0: "0-4", 5: "5-9", 10: "10+"},
    "sex": {"male": "Laki-laki", "female": "Perempuan"},
}
HEADINGS = {
    "area": ["Wilayah", "bps_nama_kecamatan", "Country Name"],
    "year": ["Tahun", "TIME"],
    "age": ["Kelompok Umur", "kategori_usia", "Age class"],
    "sex": ["Jenis Kelamin", "gender"],
}


def lay_out(counts, random):
    """Any labels down and the rest across, in any order, with totals, merged cells and a title."""
    order = random.sample(list(LABELS), 4)
    cut = random.randint(1, 4)
    down, across = order[:cut], order[cut:]
    labels = {axis: dict(words) for axis, words in LABELS.items()}
    for axis in random.sample(["area", "age", "sex"], random.randint(0, 2)):
        named = axis != "sex" and axis in down and random.random() < 0.5
        labels[axis][None] = "Jawa Timur" if named else random.choice(["Jumlah", "Total"])
    columns = list(product(*(labels[axis] for axis in across)))
    head = [[labels[axis][key[n]] for key in columns] for n, axis in enumerate(across)]
    if random.random() < 0.5:
        head[:-1] = [
            [
                "" if p and columns[p - 1][: n + 1] == columns[p][: n + 1] else c
                for p, c in enumerate(row)
            ]
            for n, row in enumerate(head[:-1])
        ]
    head = head or [[random.choice(["Jumlah Penduduk", "Value"])]]
    stub = [random.choice(HEADINGS[axis]) for axis in down]
    rows = [(stub if n == 0 else [""] * cut) + row for n, row in enumerate(head)]
    for key in product(*(labels[axis] for axis in down)):
        cells = (dict(zip(order, key + column, strict=True)) for column in columns)
        sums = [
            sum(
                n
                for at, n in counts.items()
                if all(cell[a] in (None, v) for a, v in zip(LABELS, at, strict=True))
            )
            for cell in cells
        ]
        rows.append([labels[a][k] for a, k in zip(down, key, strict=True)] + list(map(str, sums)))
    title = random.choice([[], ["Jumlah Penduduk menurut Umur"]])
    return "|".join([*title, *map(random.choice(",;\t").join, rows), "Sumber: rekaan"])


@pytest.mark.parametrize("seed", range(25))
def test_one_table_laid_out_in_many_ways_reads_back(read, seed):
    random = Random(seed)
    counts = {key: random.randint(10_000, 99_999) for key in product(*LABELS.values())}
    text = lay_out(counts, random)
    table = read(text).query("sex != 'total'")
    assert len(table) == len(counts), text
    assert table.set_index(list(LABELS))["population"].to_dict() == counts, text
    years = read(text, required=["year", "population"], optional=[])
    assert years.set_index("year")["population"].to_dict() == {
        year: sum(n for key, n in counts.items() if key[1] == year) for year in LABELS["year"]
    }, text
