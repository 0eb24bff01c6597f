import pandas as pd
import pytest

from rantau.cli import main


def run(tmp_path, text, to="2030"):
    (tmp_path / "in.csv").write_text(text)
    return main(["forecast", str(tmp_path / "in.csv"), "--to", to, "--out", str(tmp_path)])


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
