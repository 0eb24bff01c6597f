"""The bundled tables, against the totals, means and ranges that their sources print."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from rantau import InputError
from rantau.tables import load
from rantau.tables.paths import book_root

DATA = book_root() / "data"
FILES = sorted(
    path
    for path in DATA.rglob("*.*")
    if path.suffix in (".csv", ".json", ".toml", ".prn") and path.name != "census_ages.csv"
)
CODES = [str(code) for code in [*range(3501, 3530), *range(3571, 3580)]]
STATISTICS = {"mean": "mean", "min": "min", "max": "max", "sd": "std"}


def table(name, *index):
    found = load(f"preatin2018/{name}")
    return found.set_index(list(index)).sort_index() if index else found


def test_text_keeps_the_printed_decimals():
    assert load("preatin2018/schedules", text=True).at[1, "lambda2"] == "1.3200"
    assert load("preatin2018/schedules").at[1, "lambda2"] == 1.32


def test_an_unknown_table_lists_the_known_ones():
    with pytest.raises(InputError, match="preatin2018/population"):
        load("nonesuch")


def test_every_file_has_its_provenance():
    def described(path):
        own = path.with_name("README.md")
        readme = (own if own.is_file() else DATA / "README.md").read_text(encoding="utf-8")
        names = (path.name, path.stem, path.relative_to(DATA).as_posix())
        if path.parent.name == "verdicts":
            names = ("PUBLICATION/verdicts/TOPIC.json",)
        return any(f"`{name}`" in readme for name in names)

    assert [path.relative_to(DATA).as_posix() for path in FILES if not described(path)] == []


def test_the_main_readme_links_to_every_other():
    readme = (DATA / "README.md").read_text(encoding="utf-8")
    others = [path.relative_to(DATA).as_posix() for path in DATA.glob("*/**/README.md")]
    assert [name for name in others if f"]({name})" not in readme] == []


@pytest.mark.parametrize(
    ("name", "copies"),
    [("areas", 1), ("population", 1), ("covariates", 1), ("education", 1), ("migrants", 8),
     ("schedules", 8), ("gmr", 8), ("posterior_stream1", 8), ("schedule_fit", 16),
     ("schedule_mse_stream1", 1)],
)  # fmt: skip
def test_every_area_is_there_and_no_cell_is_empty(name, copies):
    found = table(name)
    assert sorted(found["code"]) == sorted(CODES * copies)
    assert found.notna().all(axis=None)


def test_lampiran_8_adds_up():
    people = table("population")
    assert (people["male"] + people["female"] == people["total"]).all()
    assert people["total"].sum() == 34_552_847
    assert (
        abs(people["total"] / people["density"] - people["area_km2"])
        < 0.5 + people["area_km2"] / people["density"]
    ).all()


def test_internal_moves_of_lampiran_9_and_10():
    moves = table("migrants").merge(table("streams")).query("scope == 'internal'")
    assert moves.groupby(["sex", "direction"])["migrants"].sum().tolist() == [
        353_299,
        353_294,
        328_756,
        328_746,
    ]


def test_migrants_vary_as_in_table_5_17():
    variance = table("migrants").groupby("stream")["migrants"].var()
    assert_allclose(variance, table("regression_mse")["data_variance"], atol=0.005, rtol=0)


def test_covariates_have_the_printed_summaries():
    covariates = table("covariates", "code")
    for (_, statistic), printed in table("covariate_summary", "table", "statistic").iterrows():
        assert_allclose(covariates.agg(STATISTICS[statistic]), printed, atol=0.01, rtol=0)


def test_the_province_lies_among_its_areas_in_lampiran_50():
    areas, province = table("education", "code"), table("education_province").iloc[0]
    assert (areas.quantile(0.25) < province).all()
    assert (province < areas.quantile(0.75)).all()
    assert areas.max(axis=None) == 100


def test_schedules_without_kota_batu_give_table_5_6():
    schedules = table("schedules", "code", "stream").drop("3579").groupby("stream")
    last_place = np.array([1e-4] * 6 + [1e-2] * 3)
    for statistic, printed in table("schedule_summary", "stream").groupby("statistic"):
        gap = schedules.agg(STATISTICS[statistic]) - printed.drop(columns="statistic")
        assert (gap.abs() <= last_place).all(axis=None)


def test_lampiran_13_is_ordered_and_matches_table_5_7():
    posterior = table("posterior_stream1")
    assert posterior["median"].between(posterior["lower"], posterior["upper"]).all()
    means = posterior.pivot(index="code", columns="parameter", values="mean").drop(
        columns="dispersion"
    )
    assert_allclose(
        means, table("schedules", "stream", "code").loc[1, means.columns], atol=5.5e-5, rtol=0
    )


def test_gmr_has_the_printed_summaries():
    gmr = table("gmr", "stream", "code")
    for (stream, statistic), printed in table("gmr_summary", "stream", "statistic").iterrows():
        columns = ["data"] if stream == 4 else printed.index
        assert_allclose(
            gmr.loc[stream, columns].agg(statistic), printed[columns], atol=0.01, rtol=0
        )
    assert gmr.loc[4].equals(gmr.loc[2])


def test_counts_of_areas_and_parameters():
    assert table("age_classes", "stream").sum(axis=1).tolist() == [39] + [38] * 7
    assert table("schedule_types").groupby("stream")["areas"].sum().tolist() == [38] * 8
    counts = table("integrated_autocorrelation", "stream").drop("mean").filter(like="count")
    assert counts.sum(axis=1).tolist() == [3238] * 8
    errors = table("integrated_mc_error")
    assert_allclose(100 * errors["count_over_5"] / 3238, errors["percent_over_5"], atol=0.005)
    classified = table("gmr_classification")
    for model in ("micro", "integrated"):
        assert_allclose(100 * classified[model] / 38, classified[f"{model}_percent"], atol=0.005)


def test_each_type_of_province_schedule_has_its_parameters():
    estimates = table("province_schedules").query("parameter not in ['deviance', 'DIC', 'MSE']")
    assert estimates.groupby(["sex", "type"]).size().tolist() == [7, 9, 11, 13] * 2


def test_the_equations_match_their_posterior_means():
    means = table("macro_posterior").pivot(index="stream", columns="parameter", values="mean")
    assert_allclose(means.drop(columns="deviance"), table("macro_coefficients", "stream"))
    first = table("integrated_posterior_stream1", "parameter")["mean"].drop("teta")
    assert_allclose(first, table("integrated_coefficients", "stream").loc[1])


def test_lampiran_29_gives_tables_5_15_and_5_16():
    fit = table("schedule_fit", "stream", "model", "code")
    for (stream, model, statistic), printed in table(
        "schedule_fit_summary", "stream", "model", "statistic"
    ).iterrows():
        areas = fit.loc[(stream, model)]
        found = areas.std(ddof=0) if statistic == "sd" else areas.agg(statistic)
        # Lampiran 29 pads some large values from two decimals, as 68645.020 for 68645.024.
        assert (abs(found - printed) <= [0.00055, 0.01] * 2).all(), (stream, model, statistic)
    for model in ("micro", "integrated"):
        printed = table("schedule_mse_stream1")[f"{model}_mse"]
        assert_allclose(fit.loc[(1, model), "mse"], printed, atol=0.0055, rtol=0)


def test_the_residual_appendices_agree():
    both = table("schedule_residuals").query("n == 76").merge(table("schedule_fit"))
    assert len(both) == 608 - 38 - 4
    assert_allclose(both["mean"], both["residual_mean"], atol=0.0011, rtol=0)
    assert_allclose(both["variance"], both["residual_variance"], atol=0.0055, rtol=5e-5)
    both = table("regression_residuals").merge(table("regression_fit"))
    assert_allclose(both["variance"], both["residual_variance"], rtol=0.003)


def test_a_loaded_table_is_the_callers_own_and_follows_its_file(tmp_path, monkeypatch):
    monkeypatch.setattr("rantau.tables.bundled.book_root", lambda: tmp_path)
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "t.csv").write_text("n\n1.0\n")
    first = load("t")
    first.loc[0, "n"] = 5
    assert (load("t").at[0, "n"], load("t", text=True).at[0, "n"]) == (1, "1.0")
    (tmp_path / "data" / "t.csv").write_text("n\n2.0\n")
    assert load("t").at[0, "n"] == 2
