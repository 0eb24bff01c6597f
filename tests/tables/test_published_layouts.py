"""Habits of yearbooks, registers and international downloads. All numbers are invented."""

import re
import shlex

import pytest

from rantau import InputError
from rantau.cli import main
from rantau.tables import read_table

BANK = (
    "Country Name,Country Code,2020\nIndonesia,IDN,270\nEast Asia & Pacific,EAS,2300\n"
    "Malaysia,MYS,33\nWorld,WLD,7800\n"
)
HALVES = "Tahun,Wilayah,Penduduk\n2020 Semester 1,A,100\n2020 Semester 2,A,102\n"
PROVINCES = (
    "No,Kabupaten,Penduduk\nI,JAWA BARAT,\n1,Bogor,500\n2,Garut,260\nII,BANTEN,\n1,Lebak,130\n"
)
URBAN = "Provinsi,2020\nPerkotaan,\nAceh,100\nBali,200\nPerdesaan,\nAceh,300\nBali,150\n"


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (path := tmp_path / "table.csv").write_text(text, encoding="utf-8")
        return path

    return save


@pytest.mark.parametrize(
    ("text", "options", "label", "right"),
    [
        (
            "Umur,2020\nLaki-laki,\n0-4,10\n5+,90\nJumlah,100\nPerempuan,\n0-4,11\n5+,95\n",
            {},
            "sex",
            {"male": 100, "female": 106},
        ),
        (
            "Umur,L,P\nBogor,,\n0-4,1,2\n5+,9,8\nGarut,,\n0-4,3,4\n5+,7,9\n",
            {},
            "area",
            {"Bogor": 20, "Garut": 23},
        ),
        (
            "Desa,L,P\nTahun 2020,,\nA,1,2\nB,9,8\nTahun 2021,,\nA,3,4\nB,7,9\n",
            {},
            "year",
            {2020: 20, 2021: 23},
        ),
        (
            "Umur,2020\nL,100\n0-4,10\n5+,90\nP,106\n0-4,11\n5+,95\n",
            {},
            "sex",
            {"male": 100, "female": 106},
        ),
        (
            "Umur,2020,2021\n,Laki-laki,\n0+,10,12\n,Perempuan,\n0+,11,13\n",
            {"year": 2021},
            "sex",
            {"male": 12, "female": 13},
        ),
        (
            "Wilayah,Umur,Penduduk\nA,,\n,0-4,1\n,5+,9\nB,,\n,0-4,2\n,5+,9\n",
            {},
            "area",
            {"A": 10, "B": 11},
        ),
        (
            "No,Desa,Penduduk\nA,Kec. X,\n1,G,10\n2,M,12\nB,Kec. Y,\n1,G,14\n",
            {"area": "section"},
            "area",
            {"Kec. X": 22, "Kec. Y": 14},
        ),
        ("Umur,Penduduk\nL,\n0+,10\nP,\n0+,11\n2019,20\n", {}, "sex", {"male": 10, "female": 11}),
        (URBAN, {}, "area", {"Aceh": 400, "Bali": 350}),
        (URBAN, {"where": {"section": "Perkotaan"}}, "area", {"Aceh": 100, "Bali": 200}),
        (PROVINCES, {}, "area", {"Bogor": 500, "Garut": 260, "Lebak": 130}),
        (PROVINCES, {"area": "section"}, "area", {"JAWA BARAT": 760, "BANTEN": 130}),
        (HALVES, {"where": {"period": "Semester 2"}}, "year", {2020: 102}),
        ("tahun,penduduk\n2020-12-31,5\n2021-12-31,6\n", {}, "year", {2020: 5, 2021: 6}),
        (
            "Desa,JK,Penduduk\nA,L,10\n,P,11\n,,21\nB,L,5\n,P,7\n,,12\n",
            {},
            "area",
            {"A": 21, "B": 12},
        ),
        ("Desa,Penduduk\nA,10\nB,25\nJumlah 2020,35\n2019,34\n", {}, "area", {"A": 10, "B": 25}),
        (
            "Kode,Wilayah,Penduduk\n1901,1901,10\n1902,1902,25\n",
            {},
            "area",
            {"1901": 10, "1902": 25},
        ),
        (
            "Kode,Wilayah,Penduduk\n32.73,K,60\n32.73.01,A,30\n32.73.01.1001,B,10\n"
            "32.73.01.1002,C,20\n32.73.02,D,30\n32.73.02.1001,E,30\n",
            {},
            "area",
            {"B": 10, "C": 20, "E": 30},
        ),
        ("Desa,L,,P,\n,n,%,n,%\nA,10,25,30,75\n", {}, "sex", {"male": 10, "female": 30}),
        (BANK, {}, "area", {"Indonesia": 270, "Malaysia": 33}),
        (BANK, {"totals": []}, "year", {2020: 10403}),
        ("Country Name,Country Code,2020\nWorld,WLD,7800\n", {}, "area", {"World": 7800}),
        (
            "unit,geo,TIME_PERIOD,OBS_VALUE\nTHS_PER,BE,2020,11\nTHS_PER,EU27_2020,2020,447\n",
            {},
            "area",
            {"BE": 11_000},
        ),
        (
            "Country or Area,Year(s),Variant,Value\nFiji,2020,Medium,920\n",
            {},
            "area",
            {"Fiji": 920_000},
        ),
        (
            "Region/Country/Area,,Year,Series,Value\n242,Fiji,2020,Population (millions),0.92\n",
            {},
            "area",
            {"Fiji": 920_000},
        ),
    ],
)
def test_layouts(saved, text, options, label, right):
    table = read_table(saved(text), required=[label, "population"], optional=[], **options)
    assert dict(zip(table[label], table["population"], strict=True)) == right


@pytest.mark.parametrize(
    "text",
    [
        "Tahun,Penduduk\n2019,\n2020,1\n2021,\n2022,2\n",
        "Wilayah,Penduduk\nAceh,\nA,1\nRiau,\nB,2\n",
    ],
)
def test_rows_with_missing_counts_are_no_sections(saved, text):
    assert read_table(saved(text))["population"].fillna(0).tolist() == [0, 1, 0, 2]


def test_half_years_are_never_added(saved):
    with pytest.raises(InputError, match='--where "period=Semester 2"'):
        read_table(saved(HALVES), required=["year", "population"], optional=[])


@pytest.mark.parametrize(
    ("place", "count"), [("Kabupaten", 99119), ("Kecamatan", 9119), ("Desa", 911)]
)
def test_areas_too_large_for_their_level_stop(saved, place, count):
    with pytest.raises(InputError, match=r"impossible.*--unit persons"):
        read_table(saved(f"{place},Penduduk (Ribu)\nA,{count}\nB,{count + 5}\n"))
    assert read_table(saved(f"{place},Penduduk (Ribu)\nA,91\n"))["population"].item() == 91_000


@pytest.mark.parametrize(
    "text",
    [
        "Desa,Penduduk\nA,10\nB,25\n,35\n",
        "Desa,Tahun,Penduduk\nA,2020,10\nB,2020,25\n,,35\n",
        "Desa,Penduduk\nA,10\nB,25\nA,10\n",
        "Umur,Penduduk\n0-4,10\nlanjutan,\n5+,25\n",
        "Umur,Penduduk\n0-4,10\n5+,25\nRata-rata,17\n",
    ],
)
def test_the_skip_that_a_refusal_names_mends_it(saved, capsys, text):
    command = ["tidy", str(saved(text))]
    assert main(command) == 2
    option = re.search(r"--skip \d+", capsys.readouterr().err)[0]
    assert main([*command, *shlex.split(option)]) == 0
    assert [line.split(",")[-1] for line in capsys.readouterr().out.split()[1:]] == ["10", "25"]


def test_skip_chooses_one_of_two_tables(saved, capsys):
    path = saved("Umur,Tahun,Penduduk\n0-4,2020,1\n5+,2020,2\n\nDesa,Penduduk\nA,10\n")
    assert main(["tidy", str(path), "--skip", "1,2-3"]) == 0
    assert capsys.readouterr().out.split() == ["area,population", "A,10"]
