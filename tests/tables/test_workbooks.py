"""A workbook means what it shows, and a file of another kind is told what it is."""

import gzip
import io
import re
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rantau import InputError
from rantau.tables import read_scenario, read_table
from rantau.tables._reader.files.grid import read_grids
from rantau.tables._reader.files.number_formats import formatted
from rantau.tables._reader.values.numbers import parse_number
from rantau.tables.flow_matrix import read_flow_matrix

STORED = Path(__file__).parent / "stored"


@pytest.fixture
def save(tmp_path):
    """Save rows, in which a pair is a value and its format, after `change` has had the sheet."""

    def save(rows, change=lambda sheet: None):
        book = openpyxl.Workbook()
        for r, row in enumerate(rows, 1):
            for c, cell in enumerate(row, 1):
                value, pattern = cell if isinstance(cell, tuple) else (cell, "General")
                book.active.cell(r, c, value).number_format = pattern
        change(book.active)
        book.save(tmp_path / "a.xlsx")
        return tmp_path / "a.xlsx"

    return save


def archive(parts):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as file:
        for name, data in parts.items():
            file.writestr(name, data)
    return content.getvalue()


@pytest.mark.parametrize(
    ("name", "column", "expected"),
    [
        ("percent_format.xlsx", "rate", [0.016, 0.011, 0.022]),
        ("thousands_format.xlsx", "population", [1_182_800, 1_186_500]),
        ("code_as_number.xlsx", "code", ["35.01", "35.10", "35.11"]),
        ("shown.xls", "code", ["35.01", "35.10"]),
        ("shown.xls", "rate", [0.016, 0.011]),
        ("shown.xls", "population", [586_100, 1_708_100]),
    ],
)
def test_a_cell_is_what_it_shows(name, column, expected):
    assert read_table(STORED / name)[column].tolist()[:3] == expected


@pytest.mark.parametrize(
    ("heading", "cell", "expected"),
    [
        ("rate", (0.01625, "0%"), 0.01625),
        ("rate", (1.6, '0.0"%"'), 0.016),
        ("rate (%)", (1.6, r"0.0\%"), 0.016),
        ("rate (%)", (0.016, '[Blue]0.0%;[Red]-0.0%;"-"'), 0.016),
        ("rate (%)", (1.6, "0.0_%"), 0.016),
        ("rate", "1,6 %", 0.016),
        ("rate (%)", "1.6%", 0.016),
        ("rate", "16‰", 0.016),
        ("Kemiskinan (%)", (0.125, "0.0%"), 12.5),
        ("Kemiskinan", "12.5%", 0.125),
        ("Upah (ribu)", (2_500_000, "#,##0,"), 2500),
        ("Penduduk", (1_182_800, "#,##0.0,"), 1_182_800),
        ("Penduduk", (1182.8, '0.0" ribu"'), 1_182_800),
        ("Penduduk (juta)", (1_182_812, '0.0,,"M"'), 1_182_812),
        ("Penduduk (juta)", (1182.8, "0.0,"), 1_182_800),
        ("Penduduk (ribu)", (1182.8, '_(* #,##0.0_);_(* (#,##0.0);_(* "-"??_);_(@_)'), 1_182_800),
        ("Penduduk (ribu)", (5000, "[>=1000000]0.0,,;[>=1000]0.0,;0"), 5000),
        ("Penduduk", (1_182_800, "0.00E+00"), 1_182_800),
        ("Penduduk", (1_182_800, "[$Rp-421]#,##0"), 1_182_800),
        ("Kode", (35, "0.00"), "35.00"),
        ("Kode", (3510, r"00\.00"), "35.10"),
        ("Kode", (351001, '00"."00"."00'), "35.10.01"),
        ("Kode", (1.1, "00.00"), "01.10"),
        ("Kode", (3510, "#,##0.00"), "3510"),
        ("Tahun", (2020, "0.00"), 2020),
        ("Umur", (15, "0.00"), 15),
    ],
)
def test_a_unit_is_applied_once(save, heading, cell, expected):
    table = read_table(save([["Wilayah", "Kematian", heading], ["Batu", 1, cell]]))
    assert table.iloc[0, -1] == expected


def test_a_scaled_format_under_a_unit_given_elsewhere(save):
    rows = [[2010, (1_182_800, "0.0,"), "ribu"], [2011, (1_186_500, "0.0,"), "ribu"]]
    for table in (
        read_table(save([["Tahun", "Penduduk", "Satuan"], *rows])),
        read_table(save([["Tahun", "Penduduk"], *(row[:2] for row in rows)]), unit="thousands"),
    ):
        assert table["population"].tolist() == [1_182_800, 1_186_500]
    rows = [["Tujuan", "A", "B"], ["A", 0, (2500, "0.0,")], ["B", (1500, "0.0,"), 0]]
    for unit in (None, "thousands"):
        assert set(read_flow_matrix(save(rows), unit=unit)["migrants"]) - {0} == {1500, 2500}


@given(
    st.floats(-1e12, 1e12).map(lambda x: round(x, 3)),
    st.sampled_from(["General", "0", "0000", "#,##0.00", "0.0%", "#,##0,", "0.0,,", "0,,,", "@"]),
)
def test_under_a_heading_with_no_unit_a_format_changes_no_value(value, pattern):
    assert parse_number(formatted(value, pattern), ",") == value


@pytest.mark.parametrize("heading", ["Penduduk", "ASMR per 1000"])
def test_a_percentage_is_no_count_and_no_rate_per_thousand(save, heading):
    with pytest.raises(InputError, match="row 2.*'1.6%' is a share"):
        read_table(save([["Umur", heading], [0, (0.016, "0.0%")]]))


def test_percentages_in_text(tmp_path):
    (tmp_path / "a.csv").write_text("umur;rate\n0-4;1,5%\n5-9;1,250%\n10-14;0,02\n")
    assert read_table(tmp_path / "a.csv")["rate"].tolist() == [0.015, 0.0125, 0.02]


@pytest.mark.parametrize("name", ["formulas_without_values.xlsx", "formulas_stored_as_zero.xlsx"])
def test_formulas_without_values_are_named(name):
    with pytest.raises(InputError, match="formulas with no saved value, in B2, B3.*save it"):
        read_table(STORED / name)


def test_a_formula_is_read_by_its_saved_value(save):
    path = save([["Umur", "Migran"], [0, "=2*3"], [5, "=0"], [10, '=""']])
    with zipfile.ZipFile(path) as file:
        parts = {name: file.read(name) for name in file.namelist()}
    xml = parts["xl/worksheets/sheet1.xml"].replace(b'r="B4"', b'r="B4" t="str"')
    for value in (b"6", b"0"):
        xml = re.sub(rb"<v ?/>|<v></v>", b"<v>%s</v>" % value, xml, count=1)
    path.write_bytes(archive(parts | {"xl/worksheets/sheet1.xml": xml}))
    assert read_table(path)["migrants"].fillna(-1).tolist() == [6, 0, -1]


def test_a_formula_that_is_not_needed_stops_nothing(save):
    rows = [["Umur", "Migran"], [0, 1], [5, 2], ["Jumlah", "=SUM(B2:B3)"]]
    path = save(rows, lambda sheet: sheet.parent.create_sheet("scratch").append(["=1+1"]))
    assert read_table(path)["migrants"].tolist() == [1, 2]


def test_a_hidden_sheet_is_read_only_by_name():
    grids = read_grids((STORED / "hidden_sheet.xlsx").read_bytes(), None, notes := [])
    assert [grid.rows[2] for grid in grids if grid.rows] == [["A", "100"]] and "['old']" in notes[0]
    with pytest.raises(InputError, match=r"hidden sheets are not read.*\['old'\]"):
        read_table(STORED / "hidden_sheet.xlsx", required=["age"])
    assert read_table(STORED / "hidden_sheet.xlsx", sheet="old")["population"].tolist() == [11, 25]
    table = read_table(STORED / "shown.xls")
    notes = " ".join(table.attrs["notes"])
    assert "['old']" in notes and "left out: 3;" in notes and "left out: E;" in notes
    assert "migrants" not in table


def test_hidden_rows_and_columns_are_left_out_with_a_note(save):
    def hide(sheet):
        sheet.merge_cells("A4:A5")
        sheet.row_dimensions[4].hidden = True
        sheet.column_dimensions.group("C", "D", hidden=True)

    rows = [
        ["Batu", 0, 1, 1, 10],
        [None, 5, 1, 1, 20],
        ["Kediri", 0, 1, 1, 30],
        [None, 5, 1, 1, 40],
    ]
    table = read_table(save([["Wilayah", "Umur", "Penduduk", "Migran", "Penduduk"], *rows], hide))
    assert table.to_numpy().tolist() == [["Batu", 0, 10], ["Batu", 5, 20], ["Kediri", 5, 40]]
    assert table.index.tolist() == [2, 3, 5]
    notes = " ".join(table.attrs["notes"])
    assert "rows of sheet 'Sheet' are left out: 4;" in notes and "left out: C, D;" in notes


def written(method):
    getattr(pd.DataFrame({"area": ["Batu"], "population": [1]}), method)(file := io.BytesIO())
    return file.getvalue()


OTHER_KINDS = {
    "PDF": b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\n",
    "OpenDocument": archive({"mimetype": "", "META-INF/manifest.xml": ""}),
    "Word": archive({"[Content_Types].xml": "", "word/document.xml": ""}),
    "xlsb": archive({"[Content_Types].xml": "", "xl/workbook.bin": ""}),
    "zip archive.*holds 'data.csv'": archive({"data.csv": "age,population\n0,1\n"}),
    "compressed": gzip.compress(b"age,population\n0,1\n"),
    "password": b"\xd0\xcf\x11\xe0" + "EncryptedPackage\0".encode("utf-16-le"),
    "JSON": written("to_json"),
    "is JSON": '[\n {"age": 0,\n "population": 1}]'.encode("utf-16"),
    "web page": b"\xef\xbb\xbf\n<!-- saved -->\n<html><table>",
    "SPSS": b"$FL2@(#) IBM SPSS STATISTICS",
    "Stata": written("to_stata"),
    "Parquet": written("to_parquet"),
    "image": b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR",
}


@pytest.mark.parametrize("kind", OTHER_KINDS)
@pytest.mark.parametrize("read", [read_table, read_scenario])
def test_a_file_of_another_kind_is_told_so(tmp_path, read, kind):
    (tmp_path / "a.csv").write_bytes(OTHER_KINDS[kind])
    with pytest.raises(InputError, match=rf"a\.csv: this .*{kind}"):
        read(tmp_path / "a.csv")


@pytest.mark.parametrize("title", ["[1] Penduduk", "{draft}", "<5 tahun", "PAR1", "X"])
def test_a_title_is_not_taken_for_another_kind(tmp_path, title):
    (tmp_path / "a.csv").write_text(f"{title}\numur,migran\n0,1\n")
    assert read_table(tmp_path / "a.csv")["migrants"].tolist() == [1]
