from dataclasses import replace
from pathlib import Path

import arviz as az
import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from rantau import InputError, migration
from rantau.migration import fit_schedules, predict_migrants, schedule_curve
from rantau.migration.schedule import fit as fitting
from rantau.migration.schedule.result import TABLES
from rantau.tables import FitCache, load, load_fit, read_table, save_fit
from rantau.tables.paths import book_root
from rantau_book.preatin2018.reconstruction import reconstruct, stream_table

STORED = Path(__file__).parents[1] / "stored"


@pytest.fixture(scope="module")
def table():
    rows = stream_table(reconstruct(), 2).query("area == '3501'")
    return rows.assign(area="007 Ngawî", sex="male")


@pytest.fixture(scope="module")
def fit(table):
    return fit_schedules(table)


def assert_same(found, expected):
    for name in TABLES:
        pd.testing.assert_frame_equal(
            getattr(found, name), getattr(expected, name), check_exact=True
        )
    for group in ("posterior", "sample_stats"):
        xr.testing.assert_equal(found.posterior[group], expected.posterior[group])


def test_a_saved_fit_opens_whole_and_with_arviz_alone(fit, tmp_path):
    save_fit(fit, tmp_path / "fit.nc")
    assert_same(load_fit(tmp_path / "fit.nc"), fit)
    alone = az.from_netcdf(tmp_path / "fit.nc")
    assert alone.posterior["mu2"].sel(area="007 Ngawî (male)").shape == (4, 1000)


def contents(path):
    """Each group's and variable's type, values and attributes, as HDF5 holds them."""
    found = {}

    def add(name, node):
        attrs = {k: repr(v) for k, v in node.attrs.items() if k[0] != "_" or k == "_FillValue"}
        attrs.update(dict.fromkeys(attrs.keys() & {"created_at", "REFERENCE_LIST"}))
        data = isinstance(node, h5py.Dataset) and (node.dtype, repr(node[:].tolist()))
        found[name] = attrs, data

    with h5py.File(path) as file:
        file.visititems(add)
    return found


@pytest.mark.parametrize("area", ["007 Ngawî", 3501, pd.Timestamp("2020-01-01")])
def test_the_file_is_what_xarray_writes_of_arviz(table, area, tmp_path):
    fit = fit_schedules(table.drop(columns="sex").assign(area=area))
    save_fit(fit, tmp_path / "direct.nc")
    assert isinstance(fit.posterior, az.InferenceData)
    save_fit(fit, tmp_path / "xarray.nc")
    assert contents(tmp_path / "direct.nc") == contents(tmp_path / "xarray.nc")


@pytest.mark.parametrize("kind", ["poisson", "negative_binomial", "integrated"])
def test_a_regression_is_saved_as_xarray_would(kind, tmp_path):
    areas = read_table(book_root() / "data" / "examples" / "areas.csv")[:4]
    if kind == "integrated":
        ages = read_table(book_root() / "data" / "examples" / "migrants.csv")
        schedules = fit_schedules(ages[ages["area"].isin(areas["area"])], flexible=True)
        fit = migration.fit_integrated(areas, schedules)
    else:
        fit = migration.fit_regression(areas, family=kind)
    save_fit(fit, tmp_path / "direct.nc")
    assert fit.posterior.posterior["coefficient"].dims == ("chain", "draw", "term")
    assert fit.posterior.observed_data["migrants"].sel(area="Invented B") == 4005
    save_fit(fit, tmp_path / "xarray.nc")
    assert contents(tmp_path / "direct.nc") == contents(tmp_path / "xarray.nc")


def test_other_files_and_later_formats_are_refused(fit, tmp_path):
    path = tmp_path / "fit.nc"
    save_fit(fit, path)
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 99
    with pytest.raises(InputError, match="fit.nc: saved in format 99"):
        load_fit(path)
    path.write_text("age,migrants")
    with pytest.raises(InputError, match="fit.nc: not a netCDF file"):
        load_fit(path)


def test_the_cache_returns_the_fit_without_sampling(table, fit, tmp_path, monkeypatch):
    fit_schedules(table, cache=FitCache(tmp_path))
    monkeypatch.setattr(fitting, "fit_one", lambda *_: 1 / 0)
    assert_same(fit_schedules(table, cache=FitCache(tmp_path)), fit)
    for change in ({"seed": 1}, {"weight": 2}, {"parameters": 9}, {"table": table[1:]}):
        with pytest.raises(ZeroDivisionError):
            fit_schedules(**{"table": table, "cache": FitCache(tmp_path)} | change)


@pytest.mark.parametrize("damage", [lambda b: b[:5000], lambda b: b[:900] + bytes(50) + b[950:]])
def test_a_damaged_entry_is_recomputed(table, fit, tmp_path, damage):
    fit_schedules(table, cache=FitCache(tmp_path))
    (entry,) = tmp_path.iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    assert_same(fit_schedules(table, cache=FitCache(tmp_path)), fit)


def test_a_flexible_fit_is_saved_as_xarray_would_and_opens_whole(table, tmp_path):
    fit = fit_schedules(table, flexible=True)
    save_fit(fit, tmp_path / "direct.nc")
    assert_same(load_fit(tmp_path / "direct.nc"), fit)  # This turns the draws into ArviZ's form.
    save_fit(fit, tmp_path / "xarray.nc")
    assert contents(tmp_path / "direct.nc") == contents(tmp_path / "xarray.nc")


def test_a_file_of_format_2_still_opens():
    """A flexible fit of ``narrow_peak.csv``, cut to five draws a chain. Never regenerate it."""
    fit = load_fit(STORED / "fit_format_2.nc")
    assert fit.data["migrants"].max() == 1245
    draws = fit.posterior.posterior.sel(area="all")
    assert draws["departure"].shape == (4, 5, 91)
    one = draws.isel(chain=0, draw=0)
    at_21 = schedule_curve([21], one).item() * np.exp(one["departure"].sel(age=21).item())
    assert at_21 == pytest.approx(1245 / 70_000, rel=0.1)


def test_a_file_of_format_1_still_opens():
    """Pacitan's simulated stream 1, cut to five draws a chain. Never regenerate this file."""
    fit = load_fit(STORED / "fit_format_1.nc")
    assert fit.data[["migrants", "population"]].sum().tolist() == [4832, 245338]
    assert fit.posterior.posterior["a1"].sel(area="3501").shape == (4, 5)
    assert [len(getattr(fit, name)) for name in ("parameters", "curves")] == [8, 76]
    assert fit.diagnostics["converged"].tolist() == [True]


@pytest.mark.parametrize("version", [1, 2])
def test_a_regression_of_each_format_still_opens_and_predicts(version):
    """The invented examples, cut to five draws a chain; flexible in 2. Never regenerate them."""
    fit = load_fit(STORED / f"regression_format_{version}.nc")
    assert ("departure" in fit.schedules.posterior.posterior) == (version == 2)
    areas = load("examples/areas")
    pd.testing.assert_frame_equal(fit.data, areas, check_dtype=False)
    assert fit.coefficients["parameter"].tolist() == ["intercept", "wage", "W6", "W7", "dispersion"]
    assert fit.schedules.posterior.posterior["mu2"].shape == (4, 5, 8)
    ages = read_table(book_root() / "data" / "examples" / "migrants.csv")
    totals, _ = predict_migrants(fit, areas, ages, keep_area_effects=True)
    assert totals["median"].tolist() == pytest.approx(areas["migrants"].tolist(), rel=0.1)


@pytest.mark.parametrize("integrated", [True, False])
def test_a_regression_is_saved_whole_under_any_headings(integrated, tmp_path):
    fit = load_fit(STORED / "regression_format_1.nc")
    headings = dict.fromkeys(["row", "Rp/bulan", "../x", "column 4", "_x", "upah é"], 1.5)
    schedules = fit.schedules if integrated else None
    fit = replace(fit, data=fit.data.assign(**headings), schedules=schedules)
    save_fit(fit, tmp_path / "fit.nc")
    found = load_fit(tmp_path / "fit.nc")
    for name in ("data", "coefficients", "predictions", "diagnostics"):
        pd.testing.assert_frame_equal(getattr(found, name), getattr(fit, name), check_exact=True)
    assert found.posterior.groups() == fit.posterior.groups()
    xr.testing.assert_equal(found.posterior.posterior, fit.posterior.posterior)
    if integrated:
        assert_same(found.schedules, schedules)
    else:
        assert found.schedules is None
    with h5py.File(tmp_path / "fit.nc", "r+") as file:
        del file["table_data"]
    with pytest.raises(InputError, match="lacks the group 'table_data'"):
        load_fit(tmp_path / "fit.nc")
