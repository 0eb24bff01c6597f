"""What is read agrees with the file's totals, or the reader stops. All numbers are invented."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rantau import InputError


def people(read, text, **options):
    return read(text, required=["population"], optional=[], **options)["population"].item()


# Each has 1,000 people, and {} is a total that should say so.
STATED = {
    "a row of areas": "Desa,Penduduk|A,401|B,599|Jumlah,{}",
    "a row of ages": "Umur,Penduduk|0-14,401|15+,599|Jumlah,{}",
    "a column of sexes": "Desa,L,P,Jumlah|A,401,599,{}",
    "a row of sexes": "JK,Penduduk|L,401|P,599|L+P,{}",
    "a column of ages": "Desa,0-14,15+,Jumlah|A,401,599,{}",
    "sexes beside ages": "Desa,Jumlah Penduduk,L,P,0-14,15+|A,{},500,500,401,599",
    "a wider age group": "Umur,Penduduk|0-14,401|15+,599|0+,{}",
    "a block's total": "Desa,Umur,Penduduk|A,0-14,401|,15+,599|,Jumlah,{}",
    "a block's total first": "Desa,Umur,Penduduk|A,Jumlah,{}|,0-14,401|,15+,599",
    "the country": "Provinsi,Penduduk|A,201|B,199|C,150|D,250|E,200|Indonesia,{}",
    "a code": "Kode,Wilayah,Penduduk|3500,Z,{}|3501,A,401|3502,B,599",
    "migrants and the rest": "Umur,Penduduk,Migran,Non Migran|5+,{},401,599",
}


@pytest.mark.parametrize("kind", STATED)
def test_a_total_agrees_or_is_noted_or_stops(read, kind):
    def summary(total, **options):
        return read(STATED[kind].format(total), **options).attrs["summary"]

    assert "1,000" in summary(1000) and "totals agree" in summary(1000)
    assert "totals differ" in summary(1012)
    with pytest.raises(InputError, match="1,040|--total"):
        summary(1040)
    with pytest.raises(InputError, match="700|--total"):
        summary(700)
    assert "totals differ" in summary(1040, check=False)


@pytest.mark.parametrize(
    "text",
    [
        "Desa,Penduduk|A,100|B,301|Jumlah,401|C,200|D,399|Jumlah,599|Total,1000",
        "Desa,Penduduk|Jumlah,401|A,100|B,301|Jumlah,599|C,200|D,399",
        "Desa,Penduduk|A,100|B,301|C,599|Jumlah Desa,401|Jumlah Kelurahan,599|Jumlah,1000",
        "Desa,Penduduk|A,401|B,599|Jumlah 2020,1000|Jumlah 2010,800",
        "Kecamatan,Desa,Penduduk|U,A,100|,B,301|,Jumlah,401|S,C,599|,Jumlah,599|,Jumlah,1000",
        "Desa,JK,Penduduk|A,L,100|,P,301|B,L,200|,P,399|Jumlah,L,300|,P,700",
        "Desa,JK,Penduduk|A,L,100|,P,301|,L+P,401|B,L,200|,P,399|,L+P,599|Jumlah,,1000",
        "Desa,Umur,Penduduk|A,Jumlah,401|,0-4,100|,5+,301|B,Jumlah,599|,0-4,200|,5+,399",
        "Umur,Penduduk|0-4,100|5-9,301|10+,599|Kecamatan Contoh,1000",
        "Umur,Penduduk|0-4,100|5-9,301|7-12,250|10+,599|Jumlah,1000",
        "Desa,Perkotaan,Perdesaan,Perkotaan+Perdesaan|A,401,599,1000",
        "Umur,Perkotaan,,Perdesaan,,Perkotaan + Perdesaan,|,L,P,L,P,L,P|0+,100,301,200,399,300,700",
        "Umur,Kota,,Desa,|,L,P,L,P|0+,100,301,200,399",
        "Umur,Kota,,Desa,,Kota+Desa,|,L,P,L,P,L,P|0+,100,301,200,399,300,700",
        "Provinsi,2020|Perkotaan,|A,401|Perdesaan,|A,599|Perkotaan+Perdesaan,|A,1000",
        "Provinsi,Tipe,Penduduk|A,Urban,401|A,Rural,599|A,Urban+Rural,1000",
    ],
)
def test_each_person_is_counted_once(read, text):
    assert people(read, text) == 1000
    assert "1,000 (" in read(text).attrs["summary"]


def test_a_label_s_total_is_not_added_to_its_parts(read):
    assert people(read, "area,kelas,pop|A,x,401|A,y,599|A,Jumlah,1000", sum_over="kelas") == 1000


def test_the_sexes_of_urban_and_rural_are_read_beside_one_total(read):
    text = "Provinsi,Perkotaan,,Perdesaan,,Jumlah|,L,P,L,P,|A,100,301,200,399,1000"
    table = read(text, required=["sex", "population"], optional=[])
    assert table.set_index("sex")["population"].to_dict() == {"male": 300, "female": 700}


def test_rounding_and_a_missing_part_are_no_disagreement(read):
    for text in ["A,1.1|B,2.2|C,30.3|Jumlah,33.7", "A,401|B,-|Jumlah,1000"]:
        assert "differ" not in read(f"Desa,Penduduk (ribu)|{text}").attrs["summary"]
    with pytest.raises(InputError, match="is 300"):
        read("Desa,Penduduk|A,401|B,-|Jumlah,300")


def test_one_slip_among_many_totals_is_a_note_but_a_wrong_year_stops(read):
    rows = [f"D{n},{400 + n},600,{1000 + n}" for n in range(40)]
    table = read("|".join(["Desa,L,P,Jumlah", *rows, "Z,400,600,1500"]))
    assert any("row 42" in note and "1,500" in note for note in table.attrs["notes"])
    years = ",".join(map(str, range(1980, 2021)))
    with pytest.raises(InputError, match="'2020' is 1,500"):
        read(f"Desa,{years}|A{',401' * 41}|B{',599' * 41}|Jumlah{',1000' * 40},1500")


def test_a_total_under_any_name_is_not_kept_for_a_slip(read):
    with pytest.raises(InputError, match='nearly the sum.*--total "Kota Z"'):
        read("Kecamatan,Penduduk|A,1011|B,2022|C,3043|D,4005|E,5506|Kota Z,15700")
    with pytest.raises(InputError, match="goes 2 times"):
        read("area,pop|Z,10003|Odd,4001|Even,6002|A,1000|B,2500|C,3001|D,3502")


def test_a_country_beside_two_provinces_is_kept_but_never_added(read):
    text = "area,pop|Bali,401|Banten,599|Indonesia,9000"
    assert len(table := read(text)) == 3 and "No total" in table.attrs["summary"]
    with pytest.raises(InputError, match="--total Indonesia"):
        people(read, text)


def test_only_what_the_user_reads_must_agree(read):
    text = "Desa,2010,2020|A,401,401|B,599,599|Jumlah,7000,1000"
    assert people(read, text, year=2020) == 1000
    assert people(read, text, year=2020, skip=[3]) == 401


def test_a_province_has_fewer_migrants_than_its_areas_together(read):
    table = read("area,pop,migran|A,4010,50|B,5990,70|Jawa Timur,10000,40")
    assert list(table["area"]) == ["A", "B"] and "differ" in table.attrs["summary"]


def test_a_total_with_no_ages_is_not_lost(read):
    table = read(
        "area,age,pop|A,0-4,4|A,5+,6|A,Total,10|B,Total,7", optional=["area", "population"]
    )
    assert table.to_dict("list") == {"area": ["A", "B"], "population": [10, 7]}


def test_subtotals_support_each_other(read):
    text = "area,pop|R,30312|a,10101|b,20211|S,70723|c,30301|d,40422|T,91034|e,40511|f,50523"
    assert list(read(text)["area"]) == list("abcdef")
    text = "area,pop|W,1009|M,885|X,713|N,302|a,121|b,181|S,411|c,254|d,157|e,172|f,124"
    assert list(read(text)["area"]) == list("abcdef")


@pytest.mark.parametrize(("size", "rounded"), [(8, 1), (38, 3), (120, 2), (514, 2)])
def test_areas_that_sum_nothing_are_all_kept(read, size, rounded):
    for seed in range(5):
        counts = np.random.default_rng(seed).lognormal(12.5, 0.9, size).round(-rounded)
        rows = [f"D{n},{count:.0f}" for n, count in enumerate(counts)]
        assert len(read("|".join(["area,pop", *rows]))) == size


@settings(max_examples=8)
@given(st.lists(st.integers(1000, 9999), min_size=8, max_size=8), st.integers(0, 3), st.booleans())
def test_no_row_counted_again_goes_unnoticed(read, counts, again, is_age):
    cells = dict(zip(product("AB", ("0-14", "15+"), "LP"), counts, strict=True))
    rows = [[a, age, cells[a, age, "L"], cells[a, age, "P"]] for a, age, sex in cells if sex == "L"]
    total = ["Jumlah", "", sum(counts[::2]), sum(counts[1::2])]
    extra = [rows[again][0], "10-17", *rows[again][2:]] if is_age else ["C", *rows[again][1:]]
    text = "|".join(["Desa,Umur,L,P", *(",".join(map(str, r)) for r in [*rows, extra, total])])
    if is_age:
        assert people(read, text) == sum(counts)
    else:
        with pytest.raises(InputError, match="the file's total"):
            people(read, text)
