"""Every public function gives the same result whichever pandas types its frames have."""

import inspect
import re
import warnings
from dataclasses import fields, is_dataclass
from functools import cache
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from matplotlib.figure import Figure

from rantau import FitWarning, InputError, growth, ledger, migration, projection, tables
from rantau._frames import plain
from rantau.plots import fits, forecasts, maps

pytestmark = pytest.mark.filterwarnings("ignore::rantau.FitWarning")


def retyped(choose):
    """A change of every column and of the index to the type that `choose` gives for it."""

    def change(frame, keyed):
        if frame.ndim == 1:
            frame = frame.astype(choose(frame))
        else:
            frame = frame.astype({name: choose(column) for name, column in frame.items()})
        return frame.set_axis(frame.index.astype(choose(frame.index))) if keyed else frame

    return change


def by_kind(**types):
    return retyped(lambda values: types.get(values.dtype.kind, values.dtype))


def smallest(values, sign):
    if values.dtype.kind == "i":
        return pd.to_numeric(values, downcast=sign).dtype
    return "float32" if values.dtype.kind == "f" else values.dtype


def named_like_a_column(frame, keyed):
    return frame if keyed else frame.set_index(frame.columns[0], drop=False)


def shuffled(frame, keyed):
    """Rows known by their labels change places. Where labels mean nothing, the labels do."""
    order = np.random.default_rng(len(frame)).permutation(len(frame))
    return frame.iloc[order] if keyed else frame.set_axis(order)


CHANGES = {
    "32 bits": by_kind(i="int32", f="float32"),
    "smallest": retyped(lambda values: smallest(values, "integer")),
    "unsigned": retyped(lambda values: smallest(values, "unsigned")),
    "nullable": by_kind(i="Int32", f="Float64", b="boolean", O="string"),
    "pyarrow": by_kind(
        i="int32[pyarrow]", f="double[pyarrow]", b="bool[pyarrow]", O=pd.ArrowDtype(pa.string())
    ),
    "categorical": retyped(lambda values: pd.CategoricalDtype(values.dropna().unique()[::-1])),
    "objects": retyped(lambda values: object),
    "index named like a column": named_like_a_column,
    "two levels named like columns": lambda frame, keyed: (
        frame if keyed else frame.set_index(list(frame.columns[:2]), drop=False)
    ),
    "duplicated index": lambda frame, keyed: frame if keyed else frame.set_axis([7] * len(frame)),
    "shuffled index": shuffled,
}


def exact(values):
    """Numbers that 32 bits hold exactly, so that no change of type changes a value."""
    return values.astype("float32").astype(float)


# All invented. The counts are large enough to overflow 32 bits when multiplied by 200.
AGES = pd.RangeIndex(0, 85, 5)
GROUPS = pd.DataFrame({"male": 12_000_000 - 130_000 * AGES, "female": 11_500_000 - 120_001 * AGES})
GROUPS = GROUPS.set_axis(AGES)
CENSUS = GROUPS.rename_axis(index="age", columns="sex").stack().reset_index(name="population")
CENSUS = CENSUS.assign(area="B", year=2020)
SINGLES = pd.Series([120 - age + 7 * (age % 5 == 0) for age in range(101)])
TOTALS = pd.Series([20_000, 23_500, 26_400, 28_800, 30_500, 31_900, 32_700], range(1990, 2021, 5))
TOTALS_TABLE = pd.concat({"B": TOTALS, "A": TOTALS[:3]}, names=["area", "year"])
TOTALS_TABLE = TOTALS_TABLE.reset_index(name="population")
FERTILITY = pd.Series([10, 50, 60, 40, 25, 10, 5], range(15, 50, 5))
SURVIVAL = exact(pd.DataFrame({s: projection.west_survival(s, 20, open_age=80) for s in GROUPS}))
LIFE = pd.DataFrame({"male": [68, 70], "female": 74}, [2020, 2025])
MOVED = [47, 34, 65, 118, 96, 64, 44, 31, 23, 19, 17, 16]
COUNTS = pd.DataFrame({"area": "A", "age": range(5, 65, 5), "migrants": MOVED, "population": 3000})
RATES = COUNTS[["area", "age"]].assign(
    rate=exact(COUNTS["migrants"].mask(COUNTS["age"] == 50) / 3e3)
)
STANDARD = {"a1": 0.02, "alpha1": 0.1, "a2": 0.06, "alpha2": 0.1, "mu2": 20, "lambda2": 0.4}
SCHEDULE = exact(pd.Series(STANDARD | {"a0": 0.003}))
RETIRING = {"a3": 2**-6, "alpha3": 0.25, "mu3": 62, "lambda3": 0.5}
SCHEDULES = pd.DataFrame([dict(SCHEDULE), dict(SCHEDULE) | RETIRING], ["B", "A"])
REGIONS = pd.DataFrame({"region": list("BBBAAA"), "age": [0, 5, 10] * 2}).assign(
    population=[30_000, 29_000, 31_000, 20_000, 21_000, 22_000], births=120, deaths=[9, 5, 900] * 2
)
FLOWS = pd.DataFrame({"origin": ["B", "A"], "destination": ["A", "B"], "migrants": [100, 120]})
AREAS = tables.load("examples/areas").pipe(lambda t: t.assign(wage=exact(t["wage"])))
BY_AGE = tables.load("examples/migrants")
BY_AGE["age"] = BY_AGE["age"].str.extract("([0-9]+)").astype(int)
CURVES = RATES.rename(columns={"rate": "observed"}).assign(median=2**-6, lower=2**-7, upper=2**-5)
LEDGER = pd.DataFrame({"source": "bps2010", "location": "A.1", "quantity": ["x", "y"]}).assign(
    printed=1.0, computed=[1.5, np.nan], tolerance=0.25, verdict="differs", note="invented"
)


@cache
def schedules():
    return migration.fit_schedules(BY_AGE)


@cache
def integrated():
    return migration.fit_integrated(AREAS, schedules())


@cache
def projected():
    return projection.project_areas(CENSUS, to=2021, assumptions=pd.DataFrame({"tfr": [2.5]}))


def wide(name):
    return REGIONS.pivot(index="age", columns="region", values=name)


def written(table):
    with TemporaryDirectory() as folder:
        tables.write_results(folder, {"table.csv": table})
        return Path(folder, "table.csv").read_bytes()


def cached(table):
    with TemporaryDirectory() as folder:
        tables.FitCache(folder).put("key", {}, {"table": table})
        return plain(tables.FitCache(folder).get("key")[1]["table"]).reset_index(drop=True)


def scenario(k, **mortality):
    return projection.Scenario(
        population=k(GROUPS),
        start_year=2020,
        end_year=2030,
        tfr=k(pd.Series({2020: 2.5, 2025: 2.0})),
        fertility_pattern={2020: k(FERTILITY), 2025: k(FERTILITY + 1)},
        net_migration=k(GROUPS // 1_000_000),
        **mortality,
    )


# In each call, `r` changes a table of records and `k` a frame that is keyed by its index.
CALLS = {
    "write_results": lambda r, k: written(r(REGIONS.replace("A", "=A"))),
    "FitCache.put": lambda r, k: cached(r(RATES)),
    "classify_schedules": lambda r, k: migration.classify_schedules(k(SCHEDULES)).sort_index(),
    "schedule_measures": lambda r, k: migration.schedule_measures(k(SCHEDULES)).sort_index(),
    "schedule_curve": lambda r, k: migration.schedule_curve([5, 60], k(SCHEDULES)).sort_index(),
    "schedule_components": lambda r, k: migration.schedule_components([5, 60], k(SCHEDULE)),
    "fit_rates": lambda r, k: migration.fit_rates(r(RATES)),
    "schedule_model": lambda r, k: [
        value.eval()
        for m in [migration.schedule_model(r(COUNTS))]
        for value in (m.rvs_to_values[variable] for variable in m.observed_RVs)
    ],
    "fit_schedules": lambda r, k: migration.fit_schedules(r(COUNTS)),
    "fit_regression": lambda r, k: migration.fit_regression(r(AREAS)),
    "fit_integrated": lambda r, k: migration.fit_integrated(r(AREAS), schedules()).coefficients,
    "leave_one_out": lambda r, k: migration.leave_one_out(r(AREAS[:4])),
    "predict_migrants": lambda r, k: migration.predict_migrants(
        integrated(), r(AREAS[:2]), r(BY_AGE[BY_AGE["area"].isin(AREAS["area"][:2])])
    ),
    "fit_bayesian_logistic": lambda r, k: growth.fit_bayesian_logistic(k(TOTALS)).summary,
    "fit_growth": lambda r, k: growth.fit_growth(k(TOTALS), "logistic"),
    "fit_kalman": lambda r, k: growth.fit_kalman(k(TOTALS[:5])).forecast([2030]),
    "forecast": lambda r, k: growth.forecast(r(TOTALS_TABLE[4:]), to=np.int16(2022)),
    "growth_rate": lambda r, k: growth.growth_rate("geometric", k(TOTALS[::6])),
    "three_point_capacity": lambda r, k: growth.three_point_capacity(k(TOTALS[::3])),
    "MultiregionalModel": lambda r, k: projection.MultiregionalModel(
        k(wide("population")),
        mortality=k(wide("deaths") / 2**14),
        fertility=k(wide("births") / 2**12),
        migration=k(pd.DataFrame({("A", "B"): [0.125, 0.25, 0.0]}, [0, 5, 10])),
    ).project(10),
    "multiregional_model": lambda r, k: projection.multiregional_model(
        r(REGIONS), r(FLOWS.assign(age=5)), period=5
    ).project(10),
    "spread_flows": lambda r, k: projection.spread_flows(
        r(REGIONS), r(FLOWS), period=5, schedule=r(RATES.dropna())
    ),
    "Scenario": lambda r, k: [
        projection.project(scenario(k, survival=k(SURVIVAL))),
        projection.project(
            scenario(
                k, life_expectancy=k(pd.DataFrame({"male": [68, 70], "female": 74}, [2020, 2025]))
            )
        ),
    ],
    "adjust_old_ages": lambda r, k: projection.adjust_old_ages(k(GROUPS), percent=5),
    "adjust_young_ages": lambda r, k: projection.adjust_young_ages(
        k(GROUPS),
        women=k(GROUPS["female"]),
        fertility=[k(FERTILITY / 512)] * 2,
        survival=(k(SURVIVAL),) * 2,
    ),
    "age_band": lambda r, k: projection.age_band(k(GROUPS), 7, 12),
    "beers": lambda r, k: projection.beers(k(GROUPS)),
    "fertility_pattern": lambda r, k: projection.fertility_pattern(
        k(FERTILITY), k(pd.Series({2020: 2.5, 2025: 2.0}))
    ).sort_index(axis=1),
    "labour_force": lambda r, k: projection.labour_force(k(GROUPS["male"]), k(FERTILITY)),
    "logistic_path": lambda r, k: projection.logistic_path(k(TOTALS), [2030], lower=0, upper=4e4),
    "myers_index": lambda r, k: projection.myers_index(k(SINGLES)),
    "whipple_index": lambda r, k: projection.whipple_index(k(SINGLES)),
    "net_migration_rates": lambda r, k: projection.net_migration_rates(
        k(GROUPS // 100), k(GROUPS // 50), k(GROUPS)
    ),
    "project_areas": lambda r, k: (
        projection.project_areas(
            r(CENSUS),
            to=2021,
            totals=r(TOTALS_TABLE[-1:].assign(area="B", year=2010, population=300_000_000)),
            assumptions=r(pd.DataFrame({"area": ["B"], "tfr": 2.5})),
        ).population
    ),
    "score_projection": lambda r, k: projection.score_projection(
        projected(), r(CENSUS.assign(year=2021))
    ),
    "project_participation": lambda r, k: projection.project_participation(
        k(TOTALS // 500), [2025]
    ),
    "prorate": lambda r, k: projection.prorate(k(GROUPS), unknown=k(GROUPS.iloc[0])),
    "scale_to_parent": lambda r, k: projection.scale_to_parent(
        k(GROUPS), k(GROUPS["male"])
    ).sort_index(),
    "un_age_sex_index": lambda r, k: projection.un_age_sex_index(k(GROUPS)),
    "un_smooth": lambda r, k: projection.un_smooth(k(GROUPS)),
    "urban_shares": lambda r, k: projection.urban_shares(k(TOTALS), urban=5000, difference=0.2),
    "changed_verdicts": lambda r, k: ledger.changed_verdicts(r(LEDGER)),
    "plot_fits": lambda r, k: fits.plot_fits(r(CURVES)),
    "plot_forecast": lambda r, k: forecasts.plot_forecast(
        growth.forecast(TOTALS_TABLE[-3:], to=2005), r(TOTALS_TABLE)
    ),
    "tile_map": lambda r, k: maps.tile_map(
        k(pd.Series({3501: 1.5, 3578: 3.25, 3502: np.nan})), kind="sequential"
    ),
}
# These sample or draw, so they meet several changes in one call.
SLOW = {"fit_schedules", "fit_regression", "fit_integrated", "leave_one_out", "schedule_model"}
SLOW |= {"fit_bayesian_logistic", "tile_map", "plot_forecast", "plot_fits"}
TOGETHER = ("duplicated index", "nullable", "index named like a column")


def called(name, *changes):
    def change(frame, keyed):
        for how in changes:
            frame = CHANGES[how](frame, keyed)
        return frame

    return CALLS[name](lambda frame: change(frame, False), lambda frame: change(frame, True))


@cache
def expected(name):
    return called(name)


def drawn(figure):
    return [
        [[line.get_xydata() for line in ax.lines], [text.get_text() for text in ax.texts]]
        + [patch.get_facecolor() for patch in ax.patches]
        for ax in figure.axes
    ]


def assert_same(found, wanted):
    if isinstance(wanted, pd.DataFrame):
        pd.testing.assert_frame_equal(found, wanted, rtol=1e-9)
    elif isinstance(wanted, pd.Series):
        pd.testing.assert_series_equal(found, wanted, rtol=1e-9)
    elif isinstance(wanted, Figure):
        assert_same(drawn(found), drawn(wanted))
    elif is_dataclass(wanted):
        for field in fields(wanted):
            if field.name != "posterior":
                assert_same(getattr(found, field.name), getattr(wanted, field.name))
    elif isinstance(wanted, list | tuple):
        for pair in zip(found, wanted, strict=True):
            assert_same(*pair)
    else:
        np.testing.assert_equal(found, wanted)


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("name", sorted(CALLS.keys() - SLOW))
def test_the_result_is_that_of_plain_frames(name, change):
    assert_same(called(name, change), expected(name))


@pytest.mark.parametrize("name", sorted(SLOW))
def test_so_is_that_of_a_slow_function(name):
    assert_same(called(name, *TOGETHER), expected(name))


def test_every_public_function_that_can_take_a_frame_is_called():
    """The pinned list holds every public name, so a new function fails here until it has a call."""
    takers = set()
    for line in Path(__file__).with_name("public_api.txt").read_text("utf-8").splitlines():
        if found := re.match(r"(rantau[a-z_.]*)\.([\w.]+)\(", line):
            value = import_module(found[1])
            for part in found[2].split("."):
                value = getattr(value, part)
            for p in inspect.signature(value).parameters.values():
                hint = "Any" if p.annotation is p.empty and p.name != "self" else str(p.annotation)
                if re.search(r"DataFrame|Series|Population|Frame|Content|Any\b(?!\])", hint):
                    takers.add(found[2])
    assert takers == set(CALLS)


def test_large_counts_in_32_bits_do_not_overflow():
    even = pd.DataFrame({"male": 21_000_000, "female": 20_000_000}, AGES, dtype="int32")
    assert projection.un_age_sex_index(even)["un_age_sex"] == 0


@pytest.mark.parametrize("change", CHANGES)
def test_a_missing_count_is_named_and_the_callers_frame_is_kept(change):
    given = CHANGES[change](REGIONS.assign(deaths=[9, 5, 900, np.nan, 5, 900]), False)
    before = given.copy()
    with pytest.raises(InputError, match=r"deaths is missing \(region A\)"):
        projection.multiregional_model(given)
    pd.testing.assert_frame_equal(given, before)


def test_an_age_given_twice_is_refused():
    with pytest.raises(InputError, match="5 follows 5"):
        projection.un_smooth(pd.concat([GROUPS, GROUPS.loc[[5]]]))


def test_a_warning_points_at_the_callers_line():
    with warnings.catch_warnings(record=True, action="always") as caught:
        growth.forecast(TOTALS_TABLE[:8], to=2021)
    assert {w.filename for w in caught if w.category is FitWarning} == {__file__}
