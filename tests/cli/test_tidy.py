from pathlib import Path

import pandas as pd
import pytest

from rantau.cli import main


def test_tidy_prints_a_table_that_reads_back_the_same(tmp_path, capsys):
    path = tmp_path / "a.csv"
    path.write_text("Kode;Wilayah;Umur;L;P;IPM\n01;=1+1;0-4;1.200;3;1,125\n;;TT;4;5;2,5\n")
    assert main(["tidy", str(path)]) == 0
    printed = capsys.readouterr().out
    assert printed.splitlines()[:2] == [
        "code,area,age,width,sex,population,IPM",
        "01,'=1+1,0,5,male,1200,1.1250",
    ]
    path.write_text(printed)
    assert main(["tidy", str(path)]) == 0
    assert capsys.readouterr().out == printed


def test_the_options_reach_the_reader(tmp_path, capsys):
    path = tmp_path / "a.csv"
    path.write_text("area,2010,2020\nA,1,2\nB,2,3\nBali,3,5\n")
    options = ["--unit", "ribu", "--year", "2020", "--values", "births", "--total", "none"]
    assert main(["tidy", str(path), *options]) == 0
    assert capsys.readouterr().out.split()[::3] == ["area,year,births", "Bali,2020,5000"]


def test_forecast_counts_each_person_of_a_wide_table_once(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text(
        "Wilayah,2000,,,2010,,,2020,,\n,L,P,Jumlah,L,P,Jumlah,L,P,Jumlah\n"
        "A,400,600,1000,440,660,1100,484,726,1210\n"
    )
    assert main(["forecast", str(path), "--to", "2030", "--out", str(tmp_path)]) == 0
    last = pd.read_csv(tmp_path / "forecast.csv").query("chosen and year == 2030")
    assert last["estimate"].item() == pytest.approx(1331, rel=0.02)


def test_ages_reads_sexes_across_the_columns(tmp_path):
    path = tmp_path / "a.csv"
    lines = [f"{a}-{a + 4},{900 - 9 * a},{950 - 9 * a},{1850 - 18 * a}" for a in range(0, 75, 5)]
    path.write_text("\n".join(["Umur,L,P,Jumlah", *lines, "75+,300,400,700"]))
    assert main(["ages", str(path), "--out", str(tmp_path)]) == 0
    reported = pd.read_csv(tmp_path / "smoothed.csv").groupby("sex")["reported"].sum()
    assert reported.to_dict() == {"male": 9075, "female": 9925}


def test_tidy_says_what_it_took_and_follows_the_options(tmp_path, capsys):
    path = tmp_path / "a.csv"
    path.write_text(
        "kecamatan,desa,semester,kelas,banyaknya\n"
        "K,a,1,x,1\nK,a,2,x,2\nK,a,2,y,4\nK,b,2,x,8\nK,b,2,y,16\n"
    )
    options = "--column population=banyaknya --where semester=2 --sum kelas --area kecamatan"
    assert main(["tidy", str(path), *options.split()]) == 0
    printed = capsys.readouterr()
    assert printed.out.split() == ["area,semester,population", "K,2,30"]
    assert "area is read from 'kecamatan'" in printed.err
    assert "population is read from 'banyaknya'" in printed.err
    assert "not found: year, sex, age, migrants" in printed.err


def test_forecast_adds_up_the_ages(tmp_path, capsys):
    path = Path(__file__).parents[1] / "tables/faults/forecast_sum_over_ages.csv"
    assert main(["forecast", str(path), "--to", "2025", "--out", str(tmp_path)]) == 0
    assert "added up over 'age'" in capsys.readouterr().err
    before, after = pd.read_csv(path).groupby("year")["population"].sum()
    last = pd.read_csv(tmp_path / "forecast.csv").query("chosen and year == 2025")
    assert last["estimate"].item() == pytest.approx(after + 4 * (after - before), rel=0.01)
