import pandas as pd
import pytest

from rantau import InputError
from rantau.tables import read_assumptions

CLEAN = "area,year,tfr,e0_female,net_migration\n,2030,2.1,,\nKota Batu,,,76.5,-1.25\n"
INDONESIAN = (
    "Asumsi proyeksi;;;;\r\nWilayah;Tahun;TFR;AHH Perempuan;Migrasi Neto (per 1.000)\r\n"
    ";2030;2,1;;\r\nKota Batu;;;76,5;-1,25\r\n;;;;\r\n"
)


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "a.csv").write_bytes(text.encode(encoding))
    return read_assumptions(tmp_path / "a.csv").reset_index(drop=True)


def test_an_empty_cell_stays_empty(tmp_path):
    table = read(tmp_path, CLEAN)
    assert table.isna().to_numpy().tolist() == [[1, 0, 0, 1, 1], [0, 1, 1, 0, 0]]
    assert table.iloc[1, 3:].tolist() == [76.5, -1.25]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_indonesian_excel_reads_as_the_clean_file(tmp_path, encoding):
    pd.testing.assert_frame_equal(read(tmp_path, INDONESIAN, encoding), read(tmp_path, CLEAN))


def test_a_workbook_reads_as_the_clean_file(tmp_path):
    (clean := read(tmp_path, CLEAN)).to_excel(tmp_path / "a.xlsx", index=False)
    found = read_assumptions(tmp_path / "a.xlsx").reset_index(drop=True)
    pd.testing.assert_frame_equal(found, clean)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("area,tfr,migrants\nA,2,3\n", "row 1: the heading 'migrants'"),
        ("area,tfr\nA,two\n", "row 2, column 'tfr'"),
        ("area,tfr\nA,2,1\n", "row 2: a cell has no heading"),
        ("area,population\nA,2\n", "no heading names an assumption"),
        ("area,tfr\nA,\n", "no row below row 1"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, text, message):
    with pytest.raises(InputError, match=f"a.csv: {message}"):
        read(tmp_path, text)


@pytest.mark.parametrize(
    "text",
    [
        "area,AKB Laki-laki,Infant mortality rate (female)\nA,18.5,15\n",
        "area,IMR per 1000 live births,\n,male,female\nA,18.5,15\n",
        "Provinsi,Jenis Kelamin,Angka Kematian Bayi\nA,L,18.5\nA,P,15\n",
    ],
)
def test_infant_mortality_by_sex(tmp_path, text):
    right = [{"area": "A", "imr_male": 18.5, "imr_female": 15}]
    assert read(tmp_path, text).to_dict("records") == right


def test_official_life_expectancies_read_as_they_are(validation):
    path = validation / "indonesia/provinces_life_expectancy_2020.csv"
    right = pd.read_csv(path).query("sex == 'female'")["life_expectancy"]
    assert list(read_assumptions(path)["e0_female"]) == list(right)
