import datetime
import math

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rantau import InputError
from rantau.tables import read_table
from rantau.tables._reader.values.numbers import parse_number

CLEAN = "area,age,migrants,population\nBé,0-4,20,1290.5\nBé,5-9,38,12870\nBatu,80+,0,45000\n"
EXPECTED = {
    "area": ["Bé", "Bé", "Batu"],
    "age": [0, 5, 80],
    "width": [5, 5, math.inf],
    "migrants": [20, 38, 0],
    "population": [1290.5, 12870, 45000],
}
INDONESIAN = """Tabel 3. Migran menurut Umur, 2010
;;;
KABUPATEN/KOTA;Kelompok Umur (tahun);Jumlah Migran;"Penduduk\nPopulation"
(1);(tahun);(Jiwa);(4)
 Bé ;00 – 04;20;1.290,5
;5 s/d 9 tahun;38;12.870

;Jumlah;58;14.160,5
Batu;80 ke atas;0;45 000
Jumlah;;58;59.160,5
Sumber: BPS; 2010
Angka sementara
"""


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, **options)

    return read


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("text", [CLEAN, CLEAN.replace(",", "\t"), INDONESIAN])
def test_a_table_reads_the_same_however_it_is_saved(read, text, newline, encoding):
    assert read(text.replace("\n", newline).encode(encoding)).to_dict("list") == EXPECTED


def test_the_index_is_the_line_in_the_file_and_notes_say_what_was_left_out(read):
    table = read(INDONESIAN)
    assert list(table.index) == [6, 7, 10]
    notes = "\n".join(table.attrs["notes"])
    assert "totals: rows 9, 11" in notes and "footnotes: rows 12, 13" in notes


def test_a_number_that_the_file_does_not_settle_needs_the_option(read):
    text = "umur;penduduk\n0;987\n1;1.234\n"
    with pytest.raises(InputError, match=r"table.csv: row 3: '1.234'.*--decimal"):
        read(text)
    assert list(read(text, decimal="comma")["population"]) == [987, 1234]
    assert list(read(text, decimal="point")["population"]) == [987, 1.234]
    assert read(text + "2;1.000.000\n").loc[3, "population"] == 1234
    assert read(text + "2;0.125\n").loc[3, "population"] == 1.234


@pytest.mark.parametrize("number", ["21.270", "21,270"])
def test_a_population_stated_in_persons_is_whole(read, number):
    text = f"umur;Penduduk (Jiwa)\n0;987\n1;{number}\n"
    table = read(text)
    assert list(table["population"]) == [987, 21270]
    assert "as a number of persons" in table.attrs["notes"][0]
    with pytest.raises(InputError, match="--decimal"):
        read(text, unit="thousands")


def test_persons_may_show_fractions_but_take_none_from_another_column(read):
    assert read("umur;Penduduk (Jiwa)\n0;21.270\n1;1500.5\n").loc[2, "population"] == 21.27
    with pytest.raises(InputError, match="'2.16' in row 2 needs a decimal point but '21.270'"):
        read("wilayah;Penduduk (Jiwa);upah\nBatu;21.270;2.16\n")


def test_a_code_is_no_evidence_of_the_decimal_mark(read):
    with pytest.raises(InputError, match="--decimal"):
        read("kode;id;penduduk\n35.01;35.01;1.234\n", optional=["population"])


@given(st.integers(-(10**11), 10**11), st.sampled_from([".,", ",.", ", ", ". "]))
def test_any_grouped_number_is_read_back(hundredths, marks):
    text = f"{hundredths / 100:,.2f}".translate(str.maketrans(".,", marks))
    assert parse_number(text, marks[0]) == hundredths / 100


def test_labels_units_codes_and_missing_values(read):
    table = read(
        "Kode,Wilayah,JK,Umur,Penduduk (Ribu),IPM\n"
        "0101,Kediri,Laki-Laki,<1,1.1,70\n0171,Kediri,P,TT,-,71.5\n0102,NA,L+P,7,2,\n"
    )
    expected = {
        "code": ["0101", "0171", "0102"],
        "area": ["Kediri (0101)", "Kediri (0171)", "NA"],
        "sex": ["male", "female", "total"],
        "age": [0, None, 7],
        "width": [1, None, None],
        "population": [1100, None, 2000],
        "IPM": [70, 71.5, None],
    }
    pd.testing.assert_frame_equal(table.reset_index(drop=True), pd.DataFrame(expected))


def test_rates_per_thousand_become_rates_per_person(read):
    assert list(read("age,Migration rate (per 1000)\n0,25\n")["rate"]) == [0.025]


def test_groups_that_share_their_bounds_do_not_overlap(read):
    assert list(read("age,pop\n0-5,1\n5-10,1\n10-15,1\n")["width"]) == [5, 5, 5]


def test_totals_are_left_out_wherever_they_stand_and_checked(read):
    text = "area,age,pop\nTotal,0,5\n,1,{}\nA,0,2\n,1,3\nB,0,3\n,1,4\n"
    assert list(read(text.format(7))["area"]) == ["A", "A", "B", "B"]
    with pytest.raises(InputError, match="row 3: .* is 9, but .* add up to 7"):
        read(text.format(9))


def test_a_place_called_sumber_is_not_a_footnote(read):
    assert list(read("area,pop\nKrucil,5\nSumber,7\nSumber: BPS,2020\n")["population"]) == [5, 7]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("age,pop\n", "row 1: there are no rows"),
        ("x,y\n1,2\n", "row 1: no header"),
        ("area,pop\nA,1\n", "row 1: there is no column for age"),
        ("age,umur,pop\n1,1,1\n", "row 1: .* both give age"),
        ("age,pop\n0,12\n1,1O\n", "row 3, column 'pop': '1O' is not a number"),
        ("age,pop\n0,12\n1,inf\n", "row 3, column 'pop'"),
        ("age,pop\n0,1,290\n", "row 2: there are more values"),
        ("age,pop,\n0,1,290\n", "row 2: there are more values"),
        ("age;pop\n0;1.5\n1;1,5\n", "row 2 needs a decimal point.*row 3 needs a decimal comma"),
        ("age,pop\n0-4,1\n5-Sep,2\n", "row 3.*looks like a date"),
        ("age,pop\n0-4,1\nOct-14,2\n", "row 3.*looks like a date"),
        ("age,pop\n0,1\n,2\n", "row 3.*not an age"),
        ("age,pop\n2.024,1\n", "row 2.*not an age"),
        ("age,pop\n9-5,1\n", "row 2.*rising range"),
        ("sex,age,pop\n1,0,1\n", "row 2.*not a sex"),
        ("area,age,pop\nA,0,1\nA,1,1\n,2,1\n", "row 4.*empty"),
        ("age,pop\n0,1\nPerempuan\n0,2\n", "row 3: 'Perempuan' stands inside"),
        ('age,pop\n0,1\n1,"2\n2,3\n', "row 3: a quotation mark"),
        ("Penduduk (ribu jiwa), 2020\nage,pop,migran\n0,1,1\n", "gives a unit.*--unit"),
        ("area,age\nBéé,0\n".encode() + b"B\xe9,1\n", "row 3: this is not utf-8"),
        ("<html><table></table></html>", "web page"),
        (b"PK\x03\x04broken", "Excel workbook"),
        (b"\x01PNG\r\n\x1a\n\0\0\0\rIHDR", "neither a text table"),
    ],
)
def test_bad_input_is_named(read, content, message):
    with pytest.raises(InputError, match=f"table.csv: .*{message}"):
        read(content, required=["age"])


def test_a_workbook_keeps_stored_numbers_and_reads_those_stored_as_text(tmp_path):
    rows = [["Judul"], [], [None, "Umur", "Penduduk"], [None, 0, 1.234], [None, "1", "2.500,5"]]
    table = read_table(workbook(tmp_path / "a.xlsx", data=rows, about=[["Sumber: BPS"]]))
    assert table["population"].to_dict() == {4: 1.234, 5: 2500.5}


def test_two_sheets_with_tables_need_a_choice(tmp_path):
    path = workbook(tmp_path / "a.xlsx", L=[["age", "pop"], [0, 1]], P=[["age", "pop"], [0, 2]])
    with pytest.raises(InputError, match="--sheet"):
        read_table(path)
    assert list(read_table(path, sheet="P")["population"]) == [2]


def test_an_age_that_excel_made_a_date_is_refused(tmp_path):
    path = workbook(tmp_path / "a.xlsx", data=[["age", "pop"], [datetime.date(2020, 9, 5), 1]])
    with pytest.raises(InputError, match="row 2.*looks like a date"):
        read_table(path)


def test_iceland_reads_as_pandas_reads_it(validation):
    path = validation / "iceland_1998_2017.csv"
    table = read_table(path).reset_index(drop=True)
    pd.testing.assert_frame_equal(table, pd.read_csv(path), check_dtype=False)
