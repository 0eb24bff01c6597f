"""Layouts of open-data portals and statistics offices. All numbers are invented."""

import pytest

from rantau import InputError

SEXES = "Desa,L,P|A,400,100|B,300,200"


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Desa,pria,wanita,jumlah_kepala_keluarga|A,400,100,500|B,300,200,500", "table"),
        (SEXES, "jumlah_kepala_keluarga"),
        ("Pengangguran Terbuka Menurut Desa|" + SEXES, "table"),
        ("Penduduk Berumur 15 Tahun ke Atas yang Bekerja|" + SEXES, "table"),
        ("Utopia: death rates|" + SEXES, "table"),
    ],
)
def test_other_things_are_not_taken_for_a_population(read, text, name):
    with pytest.raises(InputError, match="--values"):
        read(text, name)
    assert read(text, name, values="migrants")["migrants"].sum() == 1000


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Desa,L,P,Jumlah KK|A,400,100,130|B,300,200,120", "table"),
        ("Desa,L,P,Jumlah Warga|A,400,100,500|B,300,200,500", "table"),
        (SEXES, "jumlah_penduduk_desa"),
        ("Rekapitulasi Menurut Desa|" + SEXES, "table"),
        ("Komposisi Penduduk Menurut Desa|" + SEXES, "table"),
    ],
)
def test_people_beside_other_things_are_a_population(read, text, name):
    assert read(text, name)["population"].sum() == 1000


AGES = "Age group 1,2020,2021|" + "".join(f"{a} to {a + 4} years,10,20|" for a in range(0, 50, 5))


def test_a_median_among_age_groups_is_no_count(read):
    text = AGES + "Median age,24.5,24.9|Notes:|1,Final|2,Revised"
    with pytest.raises(InputError, match="--skip 12"):
        read(text)
    assert read(text, skip=[12])["population"].sum() == 300


def test_all_that_follows_a_heading_of_notes_is_notes(read):
    text = AGES + "Footnotes:|1,Final|2,Men, women and others|See the web"
    assert read(text)["population"].sum() == 300


@pytest.mark.parametrize(
    "text", ["Desa,Penduduk|A,400|Note: new|B,600", "Penduduk,Desa|400,A|Note: new|600,B"]
)
def test_a_note_among_the_counts_hides_none(read, text):
    with pytest.raises(InputError, match="--skip 3"):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "Tanggal;Penduduk|31/12/2019;400|31/12/2020;600",
        "Date;Population|31.12.2019;400|31.12.2020;600",
        "id_tahun;penduduk|2019;400|2020;600",
    ],
)
def test_years_come_from_dates(read, text):
    table = read(text, required=["year", "population"], optional=[])
    assert table[["year", "population"]].to_numpy().tolist() == [[2019, 400], [2020, 600]]


def test_rows_with_no_labels_are_not_added_to_an_impossible_size(read):
    text = "Tanggal;Penduduk|" + "|".join(f"31/12/202{n};700000000{n}" for n in range(4))
    assert read(text)["population"].max() == 7_000_000_003
    with pytest.raises(InputError, match="impossible"):
        read(text + "000")


def test_names_with_no_heading_beside_codes_are_areas(read):
    table = read(";id_desa;tahun;penduduk|Asri;1;2019;40|;1;2020;50|Baru;2;2019;60|;2;2020;70")
    assert list(table["area"]) == ["Asri", "Asri", "Baru", "Baru"]


@pytest.mark.parametrize(
    "headings", ["Urban population,Rural population", "Penduduk Perkotaan,Penduduk Perdesaan"]
)
def test_urban_and_rural_populations_are_added(read, headings):
    text = f"Provinsi,Tahun,{headings}|A,2020,100,300|B,2020,250,350"
    table = read(text, required=["area", "population"], optional=[])
    assert list(table["population"]) == [400, 600]


@pytest.mark.parametrize("option", [{"levels": ["Provinsi"]}, {"area": "Provinsi"}])
def test_a_column_of_larger_areas_is_not_called_unused(read, option):
    text = "Provinsi,Kabupaten,Penduduk,Luas|X,A,400,7|X,B,600,8|Y,C,900,9"
    table = read(text, required=["area", "population"], optional=[], **option)
    assert "columns not used: 'Luas'" in table.attrs["notes"]


def test_areas_of_one_size_are_all_areas(read):
    table = read("area,population|" + "|".join(f"{name},51234" for name in "ABCDEFGH"))
    assert table["population"].tolist() == [51234] * 8


def test_a_row_that_the_others_count_twice_stops_the_reading(read):
    rows = "Utopia,100000|A,11003|North,38110|B,19850|C,27107|South,61890|D,42040"
    with pytest.raises(InputError, match=r"'Utopia' in row 2 goes 2 times into the sum"):
        read("area,population|" + rows)


def test_an_empty_column_of_population_is_read_as_missing(read):
    table = read("population,migrants|,5|,6")
    assert table["population"].isna().all() and table["migrants"].tolist() == [5, 6]
