from pathlib import Path

import pandas as pd
import pytest

from rantau.cli import main

FAULTS = Path(__file__).parents[1] / "tables" / "faults"


def chosen(folder, year):
    return (
        pd.read_csv(folder / "forecast.csv")
        .query(f"chosen and year == {year}")["estimate"]
        .tolist()
    )


def run(tmp_path, text, to="2030", *options):
    (tmp_path / "in.csv").write_text(text)
    return main(
        ["forecast", str(tmp_path / "in.csv"), "--to", to, "--out", str(tmp_path), *options]
    )


@pytest.mark.parametrize("areas", [1, 5, 13])
def test_writes_tables_and_figure(tmp_path, areas):
    rows = "".join(f"A$^{i}$,2010,1000\nA$^{i}$,2020,1100\n" for i in range(areas))
    assert run(tmp_path, f"Wilayah,Tahun,Penduduk\n{rows}") == 0
    found = pd.read_csv(tmp_path / "forecast.csv")
    assert list(found) == ["area", "model", "year", "estimate", "lower", "upper", "chosen"]
    assert found.query("chosen and year == 2030")["estimate"].tolist() == [1200] * areas
    assert (tmp_path / "forecast.png").read_bytes().startswith(b"\x89PNG")


def test_an_area_with_one_total_is_named(tmp_path, capsys):
    assert run(tmp_path, "area,year,population\nA,2010,10\nA,2020,9\nBaru,2020,5\n") == 3
    assert "no forecast for Baru" in capsys.readouterr().err


def test_a_past_year_is_refused(tmp_path, capsys):
    assert run(tmp_path, "year,population\n2010,10\n2020,12\n", "2015") == 2
    assert "after 2020" in capsys.readouterr().err


def test_a_break_is_named_and_from_leaves_it_out(tmp_path, capsys):
    text = (FAULTS / "forecast_census_break.csv").read_text()
    assert run(tmp_path, text, "2035") == 0
    assert "in 2020 in Kota Contoh" in capsys.readouterr().err
    assert pd.read_csv(tmp_path / "breaks.csv")["year"].tolist() == [2020]
    assert chosen(tmp_path, 2035) == pytest.approx([1_500_000], rel=0.002)  # 10,000 a year
    assert run(tmp_path, text, "2035", "--from", "2020") == 0
    assert pd.read_csv(tmp_path / "breaks.csv").empty
    assert chosen(tmp_path, 2035) == [1_500_000]
    assert run(tmp_path, text, "2035", "--from", "2025") == 2
    assert "from 2025 on" in capsys.readouterr().err


def test_a_zero_before_an_area_existed_is_a_split(tmp_path, capsys):
    text = (FAULTS / "forecast_zero_before_area_existed.csv").read_text()
    assert run(tmp_path, text, "2020") == 0
    assert "in 2014 in Induk (the split of Baru)" in capsys.readouterr().err
    # Induk was three quarters of the two, so it stood at 1,200,000 in 2013 too.
    assert chosen(tmp_path, 2020) == pytest.approx([1_220_000 + 4 * 20_000 / 3, 424_000])
