import pandas as pd
import pytest

from rantau.cli import main
from rantau.tables.paths import book_root

EXAMPLES = book_root() / "data" / "examples"


def run(path, out):
    return main(["project", str(path), "--out", str(out)])


def test_scenario_then_deck_into_one_folder(tmp_path, capsys):
    assert run(EXAMPLES / "yogyakarta.toml", tmp_path) == 0
    first = pd.read_csv(tmp_path / "population.csv")
    assert list(first) == ["year", "sex", "age", "population"]
    assert len(first) == 36 * 2 * 16
    assert first.query("year == 2000")["population"].sum() == pytest.approx(3_120_480, abs=165)
    variants = pd.read_csv(tmp_path / "variant_indicators.csv")
    assert variants.query("variant == 'no migration'")["net_migrants"].sum() == 0
    assert (tmp_path / "projection.png").read_bytes().startswith(b"\x89PNG")

    assert run(EXAMPLES / "yogyakarta.prn", tmp_path) == 0
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "population.csv"), first)
    assert "PUNCH.FIVE (line 33)" in capsys.readouterr().err
    assert not (tmp_path / "variant_population.csv").exists()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("male = 0", f"male = {[-300] * 16}", "variant 'no migration'"), ("70.73", "95", "2000 to")],
)
def test_an_impossible_scenario_writes_nothing(tmp_path, capsys, old, new, message):
    (tmp_path / "a").write_text((EXAMPLES / "yogyakarta.toml").read_text().replace(old, new, 1))
    assert run(tmp_path / "a", tmp_path / "out") == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
