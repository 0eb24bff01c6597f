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
