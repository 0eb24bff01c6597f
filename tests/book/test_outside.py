from pathlib import Path
from unittest import SkipTest

import pytest

from rantau import InputError
from rantau_book.outside import outside_folder


@pytest.mark.parametrize("kind", ["validation", "sources"])
def test_a_setting_names_the_folder_and_a_wrong_one_is_an_error(kind, tmp_path, monkeypatch):
    setting = f"RANTAU_{kind.upper()}"
    monkeypatch.delenv(setting, raising=False)
    assert outside_folder(kind).path == Path(__file__).resolve().parents[3] / "shared" / kind
    monkeypatch.setenv(setting, str(tmp_path))
    assert outside_folder(kind).path == tmp_path
    monkeypatch.setenv(setting, str(tmp_path / "mistyped"))
    with pytest.raises(InputError, match=f"{setting} names .*mistyped"):
        outside_folder(kind)


def test_a_missing_file_skips_by_name(tmp_path, monkeypatch):
    (tmp_path / "part").mkdir()
    (tmp_path / "part" / "held.csv").touch()
    monkeypatch.setenv("RANTAU_VALIDATION", str(tmp_path))
    folder = outside_folder("validation")
    try:
        assert folder / "part" / "held.csv" == tmp_path / "part" / "held.csv"
    except SkipTest:
        pytest.fail("a file that is there was skipped")
    with pytest.raises(SkipTest, match="lacking.csv; RANTAU_VALIDATION"):
        folder / "part" / "lacking.csv"
