import pandas as pd
import pytest

from rantau import InputError
from rantau.tables import load
from rantau_book.preatin2018 import reconstruction, schedule_fits


@pytest.fixture(scope="module")
def simulated():
    return reconstruction.reconstruct()


@pytest.fixture
def census(tmp_path, monkeypatch):
    monkeypatch.setattr(reconstruction, "census_path", lambda: tmp_path / "census_ages.csv")
    return reconstruction.census_path()


def test_totals_are_the_printed_ones(simulated):
    sums = simulated.groupby(["code", "stream"])[["migrants", "population"]].sum()
    migrants = load("preatin2018/migrants").set_index(["code", "stream"])["migrants"]
    people = load("preatin2018/population").set_index("code")
    assert sums["migrants"].to_dict() == migrants.to_dict()
    for stream, column in sums["population"].unstack().items():
        assert column.to_dict() == people["male" if stream <= 4 else "female"].to_dict()


def test_the_seed_decides_the_counts(simulated):
    assert reconstruction.reconstruct().equals(simulated)
    assert not reconstruction.reconstruct(reconstruction.Assumptions(seed=1)).equals(simulated)


def test_all_304_series_converge_and_their_bands_cover(simulated):
    fits = schedule_fits.stream_fits(simulated)
    found = schedule_fits.collect(fits, "diagnostics")
    assert len(found) == 304
    assert found["r_hat"].max() <= 1.01
    assert found["ess_bulk"].min() >= 400
    assert found["divergent_share"].max() < 0.001
    assert 0.92 <= schedule_fits.covered(fits, simulated).mean() <= 0.98


def test_a_census_table_replaces_the_reconstruction_and_its_label(simulated, census):
    assert reconstruction.data_note() == reconstruction.SIMULATED
    table = simulated[["code", "stream", "age", "migrants", "population"]]
    table.assign(migrants=table["migrants"] + 1)[::-1].to_csv(census, index=False)
    counts = reconstruction.age_counts()
    assert reconstruction.data_note() is None
    assert (counts["migrants"] == simulated["migrants"] + 1).all()
    keys = ["stream", "code", "age", "width"]
    pd.testing.assert_frame_equal(counts[keys], simulated[keys], check_dtype=False)


def test_an_incomplete_census_table_is_refused(simulated, census):
    table = simulated[["code", "stream", "age", "migrants", "population"]]
    table.query("not (stream == 3 and code == '3510')").to_csv(census, index=False)
    with pytest.raises(InputError, match="census_ages.csv: stream 3 of area 3510 has no rows"):
        reconstruction.age_counts()
