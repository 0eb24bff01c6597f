from argparse import Namespace
from functools import partial
from pathlib import Path

import arviz as az
import numpy as np
import pandas as pd
import pytest

from rantau import migration
from rantau.cli import _parser, main
from rantau.cli.commands.regress import _read_totals
from rantau.cli.results import deliver
from rantau.migration._sampler.two_stage import sample_two_stage
from rantau.migration.regression import fit as regression
from rantau.migration.regression.areas import read_areas
from rantau_book.preatin2018.east_java import regression_table

AREAS = regression_table(2).assign(area=lambda t: "Area " + t["area"])
AGES = np.arange(5, 81, 5)
SHAPE = 0.3 * np.exp(-0.1 * AGES) + np.exp(-0.1 * (AGES - 20) - np.exp(-0.4 * (AGES - 20))) + 0.03
BY_AGE = AREAS.merge(pd.DataFrame({"age": AGES, "share": SHAPE / SHAPE.sum()}), how="cross")
BY_AGE = BY_AGE.assign(
    migrants=(BY_AGE["migrants"] * BY_AGE["share"]).round(),
    population=BY_AGE["population"] // len(AGES),
)[["area", "age", "migrants", "population"]]


@pytest.fixture
def regress(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def regress(table, *options, **files):
        table.to_csv("areas.csv", index=False)
        for name, other in files.items():
            other.to_csv(f"{name}.csv", index=False)
            options += (f"--{name.replace('_', '-')}", f"{name}.csv")
        return main(["regress", "areas.csv", *options])

    return regress


@pytest.fixture
def no_sampling(monkeypatch):
    for name in ("fit_regression", "fit_schedules"):
        monkeypatch.setattr(migration, name, lambda *a, **k: pytest.fail("sampled"))


def terms():
    return pd.read_csv("results/coefficients.csv")["parameter"].tolist()


@pytest.mark.parametrize("across", [True, False])
def test_sexes_are_added_up(regress, monkeypatch, across):
    def by_sex(table):
        if not across:
            men = table[["migrants", "population"]] // 3
            women = table[["migrants", "population"]] - men
            return pd.concat([table.assign(sex="L", **men), table.assign(sex="P", **women)])
        wide = table.drop(columns=["migrants", "population"])
        for heading, name in {"Migran": "migrants", "Penduduk": "population"}.items():
            wide[f"{heading} Laki-laki"] = table[name] // 3
            wide[f"{heading} Perempuan"] = table[name] - table[name] // 3
        return wide

    class Seen(Exception):
        pass

    def stop(table, ages, **options):
        raise Seen(table, ages)

    monkeypatch.setattr(migration, "fit_schedules", lambda ages, **options: ages)
    monkeypatch.setattr(migration, "fit_integrated", stop)
    with pytest.raises(Seen) as seen:
        regress(by_sex(AREAS), ages=by_sex(BY_AGE))
    for found, expected in zip(seen.value.args, (AREAS, BY_AGE), strict=True):
        assert found[expected.columns].to_dict("list") == expected.to_dict("list")


def test_a_table_as_an_office_keeps_it(regress, capsys):
    headings = {"area": "Kabupaten/Kota", "W1": "rate", "W3": "Kelahiran", "W5": "=$x^$"}
    table = AREAS.rename(columns=headings).assign(Provinsi="Jawa Timur", Tahun=2010, Pulau="Jawa")
    table = table.assign(No=[*range(1, 30), *range(71, 80)], Baris=range(1, 39))
    earlier = Namespace(command="regress", out=Path("results"), xlsx=False)
    deliver(earlier, {"predicted_ages.csv": table})
    assert regress(table) == 0
    assert terms() == ["intercept", "rate", "births", "W4", "'=$x^$", "dispersion"]
    notes = capsys.readouterr().err
    assert all(f"{name!r} is" in notes for name in ("province", "year", "Pulau", "No", "Baris"))
    assert sorted(path.name for path in Path("results").glob("[!.]*")) == [
        "coefficients.csv",
        "coefficients.png",
        "diagnostics.csv",
        "posterior.nc",
        "predictions.csv",
    ]
    assert pd.read_csv("results/predictions.csv")["observed"].tolist() == AREAS["migrants"].tolist()
    saved = az.from_netcdf("results/posterior.nc")
    assert (saved.attrs["format"], saved.attrs["format_version"]) == ("rantau regression fit", 2)
    assert saved.posterior["area"].to_numpy().tolist() == AREAS["area"].tolist()


def test_named_covariates_and_the_poisson_family(regress):
    table = AREAS.rename(columns={"W3": "Kelahiran"}).assign(other=["?", *range(37)])
    assert regress(table, "--covariates", "W5, Kelahiran,W1,W4", "--family", "poisson") == 0
    assert terms() == ["intercept", "W5", "births", "W1", "W4"]


def test_population_alone(regress):
    assert regress(AREAS, "--covariates", "") == 0
    assert terms() == ["intercept", "dispersion"]


def test_warnings_are_single_lines_and_a_failed_fit_exits_3(regress, capsys, monkeypatch):
    monkeypatch.setattr(regression, "sample_two_stage", partial(sample_two_stage, draws=10))
    assert regress(AREAS.assign(W5=AREAS["W1"] * 2), "--covariates", "W1,W3,W4,W5") == 3
    read, collinear, failed, advice = capsys.readouterr().err.splitlines()
    assert read.startswith("read: areas.csv")
    assert collinear.startswith("warning: collinear covariates")
    assert failed == "warning: the regression failed its diagnostics"
    assert "diagnostics.csv" in advice
    assert not pd.read_csv("results/diagnostics.csv")["converged"].item()


def test_the_integrated_model_predicts_twice_the_migrants_from_twice_the_people(regress):
    areas = AREAS.head(8)
    ages = BY_AGE[BY_AGE["area"].isin(areas["area"])]
    later = ages.drop(columns="migrants").eval("population = 2 * population")
    files = {"ages": ages, "predict": areas[["area", "W4"]], "predict_ages": later}
    assert regress(areas, "--covariates", "W4", **files) == 0
    assert terms() == ["intercept", "W4", "W6", "W7", "dispersion"]
    now = pd.read_csv("results/predictions.csv")["median"]
    totals = pd.read_csv("results/predicted_totals.csv")
    assert totals["median"].tolist() == pytest.approx((2 * now).tolist(), rel=0.1)
    assert len(pd.read_csv("results/predicted_ages.csv")) == len(ages)


FUTURE = {"ages": BY_AGE, "predict": AREAS, "predict_ages": BY_AGE}


@pytest.mark.parametrize(
    ("table", "options", "files", "message"),
    [
        (AREAS.assign(W4=3), [], {}, "areas.csv: the covariate W4 is constant"),
        (AREAS.head(4), [], {}, "areas.csv: fewer areas (4) than coefficients (5"),
        (AREAS.head(6), [], {"ages": BY_AGE}, "fewer areas (6) than coefficients (7"),
        (AREAS, ["--covariates", "W9"], {}, "areas.csv: no column W9"),
        (AREAS.assign(isle="Jawa"), ["--covariates", "isle"], {}, "row 2: isle is 'Jawa'"),
        (AREAS, ["--joint"], {}, "--joint needs --ages"),
        (AREAS, ["--keep-area-effects"], {}, "--keep-area-effects needs --predict"),
        (AREAS, ["--years-ahead", "0"], {}, "--years-ahead needs --predict"),
        (AREAS, ["--pool"], {}, "--pool needs --ages"),
        (AREAS, ["--parameters", "9"], {}, "--parameters needs --ages"),
        (AREAS, ["--years-ahead", "-1"], FUTURE, "years ahead must be from 0 to 100, not -1"),
        (AREAS, ["--period", "0"], FUTURE, "the period must be above 0"),
        (AREAS, ["--slope-share", "nan"], FUTURE, "share must be from 0 to 1, not nan"),
        (AREAS, [], FUTURE | {"earlier": AREAS}, "--earlier and --years-before go together"),
        (
            AREAS,
            ["--years-before", "5"],
            FUTURE | {"earlier": AREAS.replace("Area 3501", "Bali")},
            "earlier.csv: row 2: Bali is not an area of the fit",
        ),
        (
            AREAS,
            ["--years-before", "5"],
            FUTURE | {"earlier": AREAS.drop(columns="W4")},
            "earlier.csv: no column W4",
        ),
        (AREAS, ["--first-age", "5"], {}, "--first-age needs --ages"),
        (AREAS, ["--family", "poisson"], {"ages": BY_AGE}, "is negative binomial"),
        (AREAS, [], {"ages": BY_AGE, "predict": AREAS}, "go together"),
        (AREAS, [], {"predict": AREAS, "predict_ages": BY_AGE}, "--predict needs --ages"),
        (
            AREAS,
            [],
            {"ages": BY_AGE.replace("Area 3501", "Pacitan")},
            "only in areas.csv: Area 3501; only in ages.csv: Pacitan",
        ),
        (AREAS, [], {"ages": BY_AGE.query("age < 30")}, "ages.csv: row 2 to row 6: too few ages"),
        (AREAS, [], FUTURE | {"predict": AREAS.drop(columns="W4")}, "no column for W4"),
        (
            AREAS,
            [],
            FUTURE | {"predict": AREAS.replace("Area 3501", "Bali")},
            "predict.csv: row 2: Bali is not an area of areas.csv",
        ),
        (AREAS, [], FUTURE | {"predict": AREAS[1:]}, "only in predict_ages.csv: Area 3501"),
        (
            AREAS,
            [],
            FUTURE | {"predict_ages": BY_AGE.replace({"age": {10: 5}})},
            "predict_ages.csv: row 3: duplicate age 5",
        ),
    ],
)
def test_refused_before_sampling(regress, no_sampling, capsys, table, options, files, message):
    assert regress(table, *options, **files) == 2
    assert message in capsys.readouterr().err
    assert not Path("results").exists()


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("words", [(True, False), ("Ya", "Tidak")])
def test_yes_and_no_make_a_covariate(words, suffix, tmp_path, capsys):
    path, table = tmp_path / f"areas.{suffix}", AREAS.assign(Pesisir=words * 19)
    (table.to_csv if suffix == "csv" else table.to_excel)(path, index=False)
    found, names = _read_totals(_parser().parse_args(["regress", str(path)]))
    assert read_areas(found, names).table["Pesisir"].tolist() == [1, 0] * 19
    assert "'Pesisir'" in capsys.readouterr().err


def test_five_year_counts_of_all_ages_predict_themselves_with_area_effects(regress, capsys):
    areas = AREAS.head(6)
    ages = BY_AGE[BY_AGE["area"].isin(areas["area"])]
    ages = pd.concat([ages.query("age == 5").assign(age=0, migrants=0), ages])
    areas = areas.assign(population=ages.groupby("area")["population"].sum().to_numpy())
    files = {"ages": ages, "predict": areas, "predict_ages": ages}
    assert regress(areas, "--covariates", "", "--keep-area-effects", **files) == 0
    totals = pd.read_csv("results/predicted_totals.csv")
    assert totals["median"].tolist() == pytest.approx(areas["migrants"].tolist(), rel=0.02)
    assert set(totals["area_effects"]) == {"kept"}
    out, err = capsys.readouterr()
    assert "keeps each area's own level" in out
    assert "ages.csv: ages 0 to 4 are left out" in err and "warning" not in err
