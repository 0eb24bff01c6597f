"""What commands say of their tables, the options that errors name, and several tables at once."""

import io
import re
import shlex
import subprocess
import sys
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from rantau.cli import main
from rantau.cli.reading import read_all

CASES = Path(__file__).parents[1] / "tables" / "reading"
YEARS = [CASES / f"one_file_per_year, {year}.csv" for year in (2010, 2020)]


@pytest.fixture
def tidy(capsys, tmp_path, monkeypatch):
    """Runs tidy, after saving any texts as files, and returns the table or else the error."""
    monkeypatch.chdir(tmp_path)

    def tidy(*words, **texts):
        for name, text in texts.items():
            Path(f"{name}.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        status = main(["tidy", *map(str, words)])
        out, tidy.said = capsys.readouterr()
        return pd.read_csv(io.StringIO(out)) if status == 0 else tidy.said

    return tidy


def assert_same(table, name):
    right = pd.read_csv(CASES / f"{name}.expected.csv")
    found, right = (
        t[list(right)].sort_values(list(right), ignore_index=True) for t in (table, right)
    )
    pd.testing.assert_frame_equal(found, right, check_dtype=False)


def hint(error, flag):
    return shlex.split(re.search(rf"""{flag} ("[^"]*"|[\w=-]+)""", error)[0])


@pytest.mark.parametrize(
    "name",
    [
        "columns_aligned_with_spaces.txt",
        "lifetime_migrants_as_population.csv",
        "mid_year_headings.csv",
        "migrasi_masuk_heading.csv",
        "notes_column_stops_reading.csv",
        "overlapping_groups_of_areas.csv",
        "school_ages_beside_age_groups.csv",
        "stub_heading_above_title.csv",
        "un_groups_by_country_code.csv",
        "unknown_blood_group_as_age.csv",
    ],
)
def test_small_tables(tidy, name):
    assert_same(tidy(CASES / name), Path(name).stem)


@pytest.mark.parametrize("name", ["age_groups_share_a_bound", "total_labels_unknown"])
def test_the_totals_that_a_forecast_reads(name):
    from rantau.cli import _parser

    args = _parser().parse_args(["forecast", str(CASES / f"{name}.csv"), "--to", "2030"])
    assert_same(read_all(args, ["year", "population"], []), name)


def test_packed_headings_and_millions_are_read_with_the_option_named(tidy):
    path = CASES / "labels_packed_in_headings.xlsx"
    assert_same(tidy(path, *hint(tidy(path), "--skip")), path.stem)
    path = CASES / "millions_without_unit.csv"
    assert "--unit millions" in tidy(path)
    assert_same(tidy(path, "--unit", "millions"), path.stem)


def test_a_city_of_three_people_is_not_forecast(tmp_path, capsys):
    (path := tmp_path / "a.csv").write_text("tahun,penduduk\n2010,2\n2020,3\n")
    assert main(["forecast", str(path), "--to", "2030", "--out", str(tmp_path)]) == 2
    assert "--unit" in capsys.readouterr().err


def test_the_first_line_says_what_was_read(tidy):
    tidy("a.csv", a="Desa,Umur,2010,,2020,|,,L,P,L,P|A,0-4,1,2,3,4|A,5+,5,6,7,8|B,0+,9,9,9,9")
    assert tidy.said.splitlines()[0] == (
        "read: a.csv: population (assumed); 2 areas, A to B; 2010 and 2020; male and female; "
        "ages 0 to 5+, in 2 groups. In all in 2020: 40 (no total in the file checks this)."
    )
    tidy("a.csv", a="Desa,Semester,Penduduk|A,1,30|A,2,31")
    assert "No total, as 'Semester' may count the same people again" in tidy.said


@pytest.mark.parametrize(
    ("text", "flag", "right"),
    [
        ("Kecamatan,Penduduk|A,1201|B,2302|Kota Z,3503", "--total", [1201, 2302]),
        ("Provinsi,Penduduk|A,1|B,2|C,4|D,8|E,9|Indonesia,99", "--total", [1, 2, 4, 8, 9]),
        ("Desa,L,P,Jumlah|A,1201,2302,950", "--column(?= ignore=J)", [1201, 2302]),
        ("Jumlah Rumah Tangga|Desa,2010,2020|A,1201,2302", "--values", [1201, 2302]),
        ("Provinsi,1980,1990|Migrasi Masuk,,|A,1,2|Migrasi Neto,,|A,3,-4", "--where", [1, 2]),
        ("Desa,0-14,15+,TT,Gol A,Jumlah|A,301,699,850,150,1000", "--column", [301, 699]),
        ("Desa,Penduduk|A,101|B,203|Jumlah,304|Rata-rata,152|Selisih,102", "--skip", [101, 203]),
        ("Desa,Penduduk|A,101|Pesisir,77|B,203|Jumlah,304", "--skip", [101, 203]),
        ("area,tipe,pop|A,x,1201|A,y,2302|A,z,900|A,Jumlah,3503", "--where", [3503]),
    ],
)
def test_the_option_that_an_error_names_leads_to_the_right_table(tidy, text, flag, right):
    error = tidy("a.csv", a=text)
    table = tidy("a.csv", *hint(error, flag)).filter(["population", "in_migrants"])
    assert list(table.iloc[:, 0]) == right


@pytest.mark.parametrize(
    ("text", "options", "right"),
    [
        ("Lieu,Gens|A,12|B,23", "--column area=#1 --column population=#2", {"A": 12, "B": 23}),
        ("A,12|B,23", "--header none --column area=#1 --column population=#2", {"A": 12, "B": 23}),
        ("Desa,Umur,Tahun|Desa,Penduduk,x|A,12,y", "--header 2", {"A": 12}),
        ("Desa,Penduduk|a,b|c,d|A,12", "--header 1 --skip 2-3", {"A": 12}),
        ("Desa,0-4,5+,0-4,5+,Jumlah|A,5,7,1,2,12", "--column ignore=#4-5", {"A": 12}),
        ("Desa,0-4,tua,Jumlah|A,5,7,12", "--column 5+=#3", {"A": 12}),
        ("Desa,0-4,5+,0-4,5+|A,5,4,1,2", "--column male=#2-3 --column female=#4-5", {"A": 12}),
        ("Desa,Penduduk|Z,99|A,12|B,23|C,35|Y,50", "--area-rows 3-5", {"A": 12, "B": 23, "C": 35}),
        ("Desa,k,Penduduk|A,x,12|B,y,23|Z,z,99", "--where k=x --where k=y", {"A": 12, "B": 23}),
        ("Desa,k,Penduduk|A,x,5|A,y,7|A,alle,12", "--total alle", {"A": 12}),
        ("Desa,0-4,5+,Alle|A,5,7,12", "--total Alle", {"A": 12}),
        ("Kab Z,|,Penduduk Miskin|,2024|A,12", "--values population", {"A": 12}),
        ("Desa,Penduduk|A,12|B,23|Jumlah,99", "--no-check", {"A": 12, "B": 23}),
    ],
)
def test_what_the_user_states_wins(tidy, text, options, right):
    table = tidy("a.csv", *options.split(), a=text)
    assert table.groupby("area")["population"].sum().to_dict() == right


def test_a_stated_area_is_read_under_a_title(tidy):
    assert_same(
        tidy(CASES / "stub_heading_above_title.csv", "--column", "area=#1"),
        "stub_heading_above_title",
    )


def test_one_file_for_each_year_is_projected_as_one_table(tidy, tmp_path):
    assert_same(tidy(*YEARS), "one_file_per_year")
    from rantau.cli import _parser
    from rantau.cli.bad_areas import BadAreas
    from rantau.cli.commands import project_files

    args = _parser().parse_args(["project", *map(str, YEARS), "--to", "2040"])
    assert_same(project_files.censuses(args, BadAreas(args.file)), "one_file_per_year")


def test_each_file_has_its_own_year_and_unit(tidy):
    texts = {"a": "Penduduk Tahun 2010 (ribu)|Desa,Penduduk|Satu,5", "b": "Desa,Penduduk|SATU,6"}
    assert "--for b.csv --year" in tidy("a.csv", "b.csv", **texts)
    dated = ["a.csv", "b.csv", "--for", "b.csv", "--year", "2020"]
    assert "--unit 2020=thousands" in tidy(*dated)
    for words in ([*dated, "--unit", "ribu"], ["--unit", "2020=thousands", *dated]):
        rows = tidy(*words)[["area", "year", "population"]].to_numpy().tolist()
        assert rows == [["Satu", 2010, 5000], ["Satu", 2020, 6000]]
    assert "has these people too" in tidy("a.csv", "a.csv")
    assert "--for: 'c.csv' is none" in tidy("a.csv", "--for", "c.csv", "--year", "2020")


def test_one_file_for_each_sex(tidy):
    texts = {"m": "Desa,Penduduk|A,12", "f": "Desa,Penduduk|A,23"}
    words = "m.csv f.csv --for m.csv --column male=Penduduk --for f.csv --column female=Penduduk"
    table = tidy(*words.split(), **texts)
    assert table.set_index("sex")["population"].to_dict() == {"male": 12, "female": 23}


def test_a_file_s_name_may_say_what_is_counted(tidy):
    table = tidy("Migrasi_Risen_Keluar.csv", Migrasi_Risen_Keluar="Provinsi,2015,2020|A,12,23")
    assert list(table["out_migrants"]) == [12, 23]


def test_a_title_and_a_name_that_differ_give_no_year(tidy):
    texts = {f"x {year}": "Penduduk Tahun 2010|Desa,Penduduk|A,5" for year in (2010, 2020)}
    assert "give its year with --year" in tidy("x 2010.csv", "x 2020.csv", **texts)


def test_one_sheet_for_each_year(tidy, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Catatan"])
    for name, count in {"2010": 5000, "baru": 6}.items():
        for row in [["Desa", "Penduduk"], ["A", count]]:
            (book[name] if name in book else book.create_sheet(name)).append(row)
    book.save(tmp_path / "a.xlsx")
    assert "--sheet all" in tidy("a.xlsx")
    for sheets in ("--sheet all", "--sheet 2010 --sheet baru"):
        table = tidy("a.xlsx", *f"{sheets} --for baru --year 2020 --unit ribu".split())
        assert table.set_index("year")["population"].to_dict() == {2010: 5000, 2020: 6000}


def test_options_reach_the_other_tables_of_a_projection(tmp_path):
    from rantau.cli import _parser
    from rantau.cli.commands import project_files

    (totals := tmp_path / "t.csv").write_text("Lieu,Gens\nA,5\n")
    (stated := tmp_path / "s.csv").write_text("area;tfr;x\nA;2,125;1\n")
    words = f"""project c.csv --unit millions --totals {totals} --assumptions {stated}
        --for t.csv --year 2030 --unit ribu --column area=Lieu --column population=Gens
        --for assumptions --decimal comma --column ignore=x"""
    args = _parser().parse_args(words.split())
    found = project_files.counts(args, "totals", []).iloc[0].to_dict()
    assert found == {"area": "A", "population": 5000, "year": 2030}
    assert project_files.assumptions(args)["tfr"].item() == 2.125


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")
def test_one_huge_row_is_refused_within_a_gigabyte(tmp_path):
    (tmp_path / "a.csv").write_text("age,pop\n0,1\n" + "12," * 30_000_000)
    openpyxl.Workbook().save(plain := io.BytesIO())
    with (
        zipfile.ZipFile(plain) as source,
        zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as book,
    ):
        row = b"<sheetData><row>" + b"<c><v>1</v></c>" * 4_000_000 + b"</row></sheetData>"
        for name in source.namelist():
            book.writestr(
                name, re.sub(b"<sheetData ?/>|<sheetData></sheetData>", row, source.read(name))
            )
    code = """import os, resource, sys
os.environ["OPENBLAS_NUM_THREADS"] = "1"
resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))
from rantau.cli import main
print(*(main(["tidy", name]) for name in ("a.csv", "a.xlsx")))"""
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout.split() == ["2", "2"], done.stderr
    assert done.stderr.count("limit of 1,000 columns") == 2
