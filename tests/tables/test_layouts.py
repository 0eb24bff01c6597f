import datetime
import zipfile

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rantau import InputError
from rantau.tables import read_table
from rantau.tables._reader.files.limits import LIMITS


def rows(table, *names):
    return sorted(table[list(names)].itertuples(index=False, name=None))


def notes(table):
    return "\n".join(table.attrs["notes"])


@pytest.mark.parametrize(
    "text",
    [
        "Wilayah,2019,,,2020,,|,L,P,L+P,L,P,L+P|A,1,2,3,4,5,9",
        ",2019,,2020,|Wilayah,L,P,L,P|A,1,2,4,5",
        "Judul|Wilayah,Penduduk,,,,,|,Jumlah,,Perempuan,,Laki-laki,|"
        ",2020*,2019,2020*,2019,2020*,2019|(1),(2),(3),(4),(5),(6),(7)|A,9,3,5,2,4,1",
        "Wilayah,Penduduk,Penduduk,Penduduk,Penduduk|Wilayah,2019,2019,2020,2020|"
        "Wilayah,L,P,L,P|A,1,2,4,5",
        "area,male_2019,female_2019,Penduduk Perempuan 2020,Laki-laki (2020)|A,1,2,5,4",
        "No,Wilayah,Tahun,Jenis Kelamin,,Jumlah Penduduk|,,,Laki-Laki,Perempuan,|"
        "1,A,2019,1,2,3|,,2020,4,5,9",
        "Wilayah,JK,Tahun,|,,2020,2019|A,L,4,1|,P,5,2",
        "Wilayah,Tahun,Laki-laki Male,Perempuan Female,JML|A¹,2019,1²,2 1),3|A,2020*,4*,5 (x),9",
        "Jumlah Penduduk (jiwa)|Wilayah,2019,,2020,|,L,P,L,P|A,1,2,4,5",
        ",2019,,2020,|,L,P,L,P|A,1,2,4,5",
    ],
)
def test_years_and_sexes_across_the_columns(read, text):
    assert rows(read(text), "area", "year", "sex", "population") == [
        ("A", 2019, "female", 2),
        ("A", 2019, "male", 1),
        ("A", 2020, "female", 5),
        ("A", 2020, "male", 4),
    ]


@given(st.permutations([(y, s) for y in (2010, 2020) for s in ("male", "female")]))
def test_the_order_of_the_columns_does_not_matter(read, order):
    years, sexes = (",".join(map(str, part)) for part in zip(*order, strict=True))
    counts = [year * len(sex) for year, sex in order]
    table = read(f"age,{years}|,{sexes}|0,{','.join(map(str, counts))}")
    assert rows(table, "year", "sex", "population") == sorted((y, s, y * len(s)) for y, s in order)


def test_a_title_that_is_also_a_heading(read):
    table = read("Jumlah Penduduk (ribu jiwa)|Wilayah;2020;;|;L;P;Jumlah|A;1,5;2,0;3,5")
    assert rows(table, "year", "sex", "population") == [
        (2020, "female", 2000),
        (2020, "male", 1500),
    ]


def test_two_counts_by_sex(read):
    text = "Umur,Migran,,Penduduk (ribu),|,L,P,L,P|0-4,1,2,3,4"
    expected = [("female", 2, 4000), ("male", 1, 3000)]
    assert rows(read(text), "sex", "migrants", "population") == expected
    together = read(text, required=["age", "migrants", "population"], optional=[])
    assert rows(together, "migrants", "population") == [(3, 7000)]


def test_a_total_column_is_checked_and_kept_only_where_a_sex_is_missing(read):
    table = read("area,L,P,Jumlah|A,100,200,350|B,-,-,70", check=False).dropna()
    expected = [("A", "female", 200), ("A", "male", 100), ("B", "total", 70)]
    assert rows(table, "area", "sex", "population") == expected
    assert "row 2: the file's total for 'Jumlah' is 350" in notes(table)
    assert list(read("area,2019,2020,Jumlah|A,5,6,11")["population"]) == [5, 6]
    table = read("sex,pop|L,100|P,200|L+P,305")
    assert "is 305, but the sexes add up to 300" in notes(table)


def test_only_the_total_of_urban_and_rural_is_the_population(read):
    table = read("Umur,Perkotaan,,Perdesaan,,Jumlah,|,L,P,L,P,L,P|0,1,2,3,4,4,6")
    assert list(table["population"]) == [4, 6]


def test_what_bare_columns_count(read):
    assert "migrants" in read("Migran Risen menurut Umur|Umur,L,P|0,1,2")
    text = "Kepadatan Penduduk|Wilayah,2010,2020|A,1,2"
    with pytest.raises(InputError, match="--values"):
        read(text)
    assert list(read(text, values="population")["population"]) == [1, 2]


def test_a_caller_that_reads_no_years_gets_one(read):
    text, columns = "Umur,2010,2020|0,1,2", {"required": ["age", "population"], "optional": []}
    with pytest.raises(InputError, match="--year"):
        read(text, **columns)
    assert read(text, year=2020, **columns).to_dict("list") == {"age": [0], "population": [2]}


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("Penduduk (ribu jiwa)|area,2010,2020|A,1.5,2", None),
        ("area,2010,2020|A,1.5,2|Catatan: dalam ribuan", None),
        ("area,year,pop|,,(ribu)|A,2010,1.5|A,2020,2", None),
        ("area,2010,2020|,(ribu),(jiwa)|A,1.5,2000", None),
        ("Penduduk (ribu)|area,2010,2020 (jiwa)|A,1.5,2000", None),
        ("Penduduk (ribu)|area,2010 (ribu),2020|A,1.5,2", None),
        ("area,year,pop,satuan|A,2010,1.5,ribu jiwa|A,2020,2000,jiwa", None),
        ("area,2010,2020|A,1.5,2", "thousands"),
        ("area,2010,2020|A,1.5,2000", "2000-2010=thousands"),
        ("area,year,pop (ribu)|A,2010,1.5|A,2020,2000", "2020=persons"),
    ],
)
def test_units(read, text, unit):
    assert list(read(text, unit=unit)["population"]) == [1500, 2000]


@pytest.mark.parametrize("text", ["area,2020,2010|A,2000,1.5", "year,pop|2010,1.5|2020,2000"])
def test_a_unit_that_changes_unannounced_is_refused(read, text):
    with pytest.raises(InputError, match="--unit 2010=thousands,2020=persons"):
        read(text)


@pytest.mark.parametrize("place", range(4))
@pytest.mark.parametrize("name", ["JAWA TIMUR", "Provinsi Baru", "Gerbangkertosusila", "Jumlah"])
def test_a_total_under_any_name_anywhere(read, name, place):
    lines = ["A,1201,1301", "B,2302,2402", "C,4403,4503"]
    lines.insert(place, f"{name},7906,8206")
    table = read("|".join(["area,2010,2020", *lines]))
    assert set(table["area"]) == {"A", "B", "C"} and "total" in notes(table)


def test_totals_within_totals(read):
    text = "area,pop|Indonesia,100|Bali,30|A,10|B,20|Banten,70|C,25|D,45"
    assert list(read(text)["area"]) == ["A", "B", "C", "D"]


def test_a_province_beside_the_city_of_its_name(read):
    table = read("No,area,pop|1,Kerinci,11|2,Jambi,25|3,Tebo,40|JAMBI,,76")
    assert rows(table, "area", "population") == [("Jambi", 25), ("Kerinci", 11), ("Tebo", 40)]


def test_a_total_that_does_not_add_up_is_reported(read):
    table = read("area,pop|A,1000|B,2000|Jawa Timur,3050")
    assert len(table) == 2 and "3,050, but the rows of the other areas add up to 3,000" in notes(
        table
    )


@pytest.mark.parametrize("names", ["A B C", "Bali Banten Lampung"])
def test_a_coincidence_loses_no_area(read, names):
    text = "area,pop|{},1234|{},2345|{},3579".format(*names.split())
    with pytest.raises(InputError, match="equals the sum of rows 2, 3.*--total none"):
        read(text)
    assert len(read(text, totals=[])) == 3
    assert len(table := read("area,pop|A,12|B,23|C,35")) == 3 and "--total" in notes(table)
    assert list(read(text, totals=names.split()[2:])["population"]) == [1234, 2345]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("area,pop|Kab. Kediri,9|Kota Kediri,2", ["Kab. Kediri", "Kota Kediri"]),
        ("area,pop|Kabupaten/Regency|Kediri,9|Kota|Kediri,2", ["Kabupaten Kediri", "Kota Kediri"]),
        ("area,2020|Kabupaten,|Kediri,9|Kota,|Kediri,2", ["Kabupaten Kediri", "Kota Kediri"]),
        ("Jenis,area,pop|Kab.,Kediri,9|Kota,Kediri,2", ["Kabupaten Kediri", "Kota Kediri"]),
        ("kode,area,2020|06,Kediri,9|71,KEDIRI,2", ["Kediri (06)", "Kediri (71)"]),
        ("provinsi,area,pop|X,Banjar,9|Y,Banjar,2", ["Banjar (X)", "Banjar (Y)"]),
    ],
)
def test_namesakes_stay_apart(read, text, names):
    table = read(text, required=["area", "population"], optional=[])
    assert rows(table, "area", "population") == list(zip(names, [9, 2], strict=True))


@pytest.mark.parametrize(
    "text", ["area,2020|Kediri,9|Batu,4|Kediri,2", "area,2019,2020|Kediri,9,-|Batu,1,1|Kediri,-,2"]
)
def test_namesakes_that_nothing_tells_apart_are_refused(read, text):
    with pytest.raises(InputError, match="duplicate area 'Kediri'"):
        read(text)


@pytest.mark.parametrize(
    "dates",
    [
        ("5-Sep", "Oct-14"),
        ("09-Mei", "14-Okt"),
        ("05/09/2024", "01/10/2014"),
        ("5/9/24", "10/14/24"),
        ("44079", "41913"),
        (datetime.date(2020, 9, 5), datetime.date(2014, 10, 1)),
    ],
)
def test_ages_that_became_dates_are_restored(tmp_path, dates):
    book = openpyxl.Workbook()
    for row in [("Umur", "Jumlah"), *((age, 7) for age in ("0-4", *dates, "15+"))]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    table = read_table(tmp_path / "a.xlsx")
    assert rows(table, "age", "width")[:3] == [(0, 5), (5, 5), (10, 5)] and "date" in notes(table)


def test_a_covariate_headed_umur_is_a_number(read):
    table = read("area,pop,Umur|A,5,31.5|B,7,-|C,9,140", required=["area", "population"])
    assert list(table["age"].dropna()) == [31.5, 140]


@pytest.mark.parametrize("what", ["bytes", "rows", "columns", "cells"])
def test_limits(read, monkeypatch, what):
    text = "age,pop,a,b|" + "1,2,3,4|" * 9
    assert len(read(text)) == 9
    monkeypatch.setitem(LIMITS, what, 3)
    with pytest.raises(InputError, match=f"limit of 3 {what}"):
        read(text)


def test_a_workbook_is_judged_by_what_it_holds(tmp_path, monkeypatch):
    book, path = openpyxl.Workbook(), tmp_path / "a.xlsx"
    book.active.append(["age", "pop"])
    book.active.append([0, 7])
    book.active["XFD1048576"].number_format = "0.0"
    book.save(path)
    assert list(read_table(path)["population"]) == [7]
    unpacked = sum(part.file_size for part in zipfile.ZipFile(path).infolist())
    monkeypatch.setitem(LIMITS, "bytes unpacked", unpacked - 1)
    with pytest.raises(InputError, match="unpacked"):
        read_table(path)


def test_published_tables(validation):
    folder = validation / "bps-tables"
    expected = pd.read_csv(folder / "expected.csv")
    for row in expected.itertuples():
        table = read_table(folder / row.file, year=row.year)
        unit, slack = (1000, 50) if row.unit == "thousands" else (1, 0)
        if row.area in set(table["area"]):
            table = table[table["area"] == row.area]
        else:  # A total row: it is left out, and the rest add up to it.
            assert f"total: {row.area!r}" in notes(table)
        for sex in ("male", "female", "total"):
            if pd.notna(value := getattr(row, sex)):
                counts = (table if sex == "total" else table[table["sex"] == sex])["population"]
                allowed = slack * (len(counts) - 1) + 1e-6
                assert counts.sum() == pytest.approx(value * unit, abs=allowed), row
