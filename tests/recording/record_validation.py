"""Measure the agreement with outside data and other libraries, for the book's validation page.

The tests hold bounds on the same comparisons. This records how far inside them the results lie.
RANTAU_VALIDATION names the folder of outside data. A table that lacks a file is left as it is.
"""

import argparse
from pathlib import Path
from unittest import SkipTest

import arviz as az
import numpy as np
import pandas as pd
from record_flexible import flexible, flexible_trials
from record_forecasts import forecast_breaks, forecast_errors
from record_history import history_curves, history_measures
from record_multiregional import multiregional_new_zealand
from record_pooling import pooling_iceland, pooling_simulated
from record_prediction import (
    prediction_drift,
    prediction_horizon,
    prediction_later,
    prediction_slopes,
)
from record_projection import (
    projection_by_age,
    projection_east_java,
    projection_errors,
    projection_indonesia,
    projection_one_census,
    projection_sets,
)
from record_real_counts import (
    real_curves,
    real_left_out,
    real_link_gain,
    real_schedules,
    real_slopes,
)
from record_real_placebo import real_fit
from record_real_priors import real_priors
from record_real_types import real_types
from scipy.integrate import solve_ivp
from scipy.optimize import curve_fit
from statsmodels.tsa.statespace.structural import UnobservedComponents

from rantau import InputError, growth, migration, projection
from rantau.tables import read_flow_matrix, read_table
from rantau_book.agustin2019.interval_coverage import simulate
from rantau_book.five_year_census import census
from rantau_book.muslimah.two_regions import birth_rates, death_rates
from rantau_book.outside import outside_folder
from rantau_book.preatin2018.schedule_fits import cached_fit

ROOT = Path(__file__).resolve().parents[2]
RCBAYES = {"florida_like": 11, "hard_case": 13}


def gap(ours, theirs):
    """The largest absolute difference."""
    return np.abs(np.asarray(ours, float) - np.asarray(theirs, float)).max()


def health(fit):
    return {
        "Converged": f"{fit.diagnostics['converged'].sum()} of {len(fit.diagnostics)}",
        "Highest R-hat": f"{float(az.rhat(fit.posterior).to_array().max()):.3f}",
        "Lowest ESS": f"{float(az.ess(fit.posterior).to_array().min()):,.0f}",
    }


def iceland(folder):
    for name, label in {"1998_2017": "1998 to 2017", "2017_women": "Women, 2017"}.items():
        table = pd.read_csv(folder / f"iceland_{name}.csv")
        fit = cached_fit(table)
        fitted = (fit.curves["median"] * fit.data["population"]).groupby(fit.data["area"]).sum()
        error = gap(fitted / table.groupby("area")["migrants"].sum(), 1)
        yield {"Counts": label, **health(fit), "Largest error in a total": f"{error:.1%}"}


def five_year(folder):
    table = pd.read_csv(folder / "brazil_france_five_year.csv")
    for label, first_age in {"Left out": None, "Kept": 0}.items():
        fit = cached_fit(table, weight=20, first_age=first_age)
        peaks = fit.measures.query("measure == 'peak_age'").set_index("area")["median"]
        converged = fit.diagnostics.set_index("area")["converged"]
        for area, curve in fit.curves.query("age >= 5").groupby("area"):
            observed = curve.set_index("age")["observed"]
            error = (curve["median"] - curve["observed"]).abs().sum() / observed.sum()
            yield {
                "Census": area,
                "Zeros": label,
                "Observed peak": observed.loc[15:50].idxmax(),
                "Fitted peak": f"{peaks[area]:.1f}",
                "Error": f"{error:.1%}",
                "Converged": "yes" if converged[area] else "no",
            }


def rcbayes(folder):
    for name, parameters in RCBAYES.items():
        table = pd.read_csv(folder / f"rcbayes_{name}.csv")
        fit, theirs = cached_fit(table, parameters=parameters), table["fit_median"]
        inside = theirs.between(fit.curves["lower"], fit.curves["upper"])
        rates = table[["age"]].assign(rate=table["migrants"] / table["population"])
        best = migration.fit_rates(rates, parameters=parameters).iloc[0]
        ours = migration.schedule_curve(table["age"], best).to_numpy()
        yield {
            "Case": f"{name.replace('_', ' ').capitalize()}, {parameters} parameters",
            **health(fit),
            "Ages inside our band": f"{inside.sum()} of {len(inside)}",
            "Least-squares gap": f"{(ours - theirs).abs().sum() / theirs.sum():.1%}",
        }


def row(quantity, values, largest):
    return {"Quantity": quantity, "Values": values, "Largest difference": f"{largest:.2g}"}


def yugoslavia(folder):
    women = pd.read_csv(folder / "yugoslavia1961_females.csv")
    model = projection.multiregional_model(women, open_group="replace")
    table = model.life_table
    printed = pd.read_csv(folder / "ref_yugoslavia_life_table.csv")
    for symbol, column, label, scale in [
        ("P", 0, "Transition probabilities", 1),
        ("l", 1, "Survivors of 100,000 births", 1e5),
        ("L", 2, "Years lived, per birth", 1),
        ("S", 3, "Survivorship ratios", 1),
        ("B", 4, "Births in the Leslie matrix", 1),
    ]:
        cells = printed[printed.iloc[:, 0] == symbol]
        ours = table.iloc[:, column].loc[pd.MultiIndex.from_frame(cells.iloc[:, 1:4])]
        yield row(label, len(cells), gap(ours * scale, cells["value"]))
    both = pd.read_csv(folder / "ref_yugoslavia_projection.csv").merge(
        model.project(40, start=1961), on=["region", "year", "age"]
    )
    yield row("Projection to 2001, persons", len(both), gap(both.population_x, both.population_y))
    stable = pd.read_csv(folder / "ref_yugoslavia_stable_age.csv")
    shares = 100 * model.stable_distribution / model.stable_distribution.sum()
    ours = [shares.at[cell.age, cell.region] for cell in stable.itertuples()]
    yield row("Stable age distribution, per cent", len(stable), gap(ours, stable["percent"]))


def transitions(folder):
    table, exact = census(pd.read_csv(folder / "yugoslavia1961_females.csv"))
    counts = table.set_index(["age", "region"]).sort_index()
    slovenia, rest = exact.index
    observed = counts["out_migrants"].xs(slovenia, level=1).loc[5:]
    for label, divisor, period in [
        ("As transitions, `--period 5`", 1, 5),
        ("Divided by five", 5, 1),
        ("As one year's moves", 1, 1),
    ]:
        given = table.assign(out_migrants=table["out_migrants"] / divisor)
        model = projection.multiregional_model(given, period=period)
        step = (model.leslie * counts["population"]).xs(rest, level=1).xs(slovenia, level=1, axis=1)
        years = model.life_expectancy().at[slovenia, rest]
        error = gap(step.sum(axis=1).loc[5:] / observed, 1)
        yield {
            "Five-year counts read": label,
            "Years away": f"{years:.2f}",
            "Exact": f"{exact.at[slovenia, rest]:.2f}",
            "Largest error in an age group's movers": f"{error:.1%}",
        }


def standard_ages(folder):
    for area, table in pd.read_csv(folder / "brazil_france_five_year.csv").groupby("area"):
        table = table.groupby((table["age"] // 5 * 5).clip(upper=80))[
            ["migrants", "population"]
        ].sum()
        both = pd.concat(table.reset_index().assign(region=name) for name in "AB")
        flow = pd.DataFrame({"origin": ["A"], "destination": "B", "migrants": 1.0})
        shares = table["migrants"] / table["migrants"].sum()
        flat = pd.DataFrame({"age": [5], "rate": 1})
        found = {"Census": area}
        for label, schedule in {"Standard schedule": None, "One rate at all ages": flat}.items():
            spread = projection.spread_flows(both, flow, period=5, schedule=schedule)
            found[label] = f"{abs(spread['migrants'].to_numpy() - shares).sum() / 2:.1%}"
        yield found


#: The provinces made since 1971, and those that they were part of.
PARENTS = {
    "Kepulauan Riau": "Riau",
    "Kepulauan Bangka Belitung": "Sumatera Selatan",
    "Banten": "Jawa Barat",
    "Kalimantan Utara": "Kalimantan Timur",
    "Gorontalo": "Sulawesi Utara",
    "Sulawesi Barat": "Sulawesi Selatan",
    "Maluku Utara": "Maluku",
    "Papua Barat": "Papua",
}


def recent_migration(folder):
    def read(name):
        table = read_table(folder / f"indonesia/provinces_{name}.csv", totals=[])
        return table.assign(region=table["area"].str.removesuffix(" (old borders)"))

    flows = read_flow_matrix(folder / "indonesia/recent_migration_2017_2022.csv").replace(PARENTS)
    flows = flows.groupby(["origin", "destination"], as_index=False).sum()
    totals = read("totals_1971_2020").pivot(index="region", columns="year", values="population")
    table = read("age_sex_1971_2010").query("year == 2010")
    table = table.groupby(["region", "age"], as_index=False)["population"].sum()
    table["births"] = table["population"] * table["age"].map(birth_rates(2.4))
    deaths = death_rates(21)
    deaths[75] = deaths.loc[75:].mean()
    table["deaths"] = table["population"] * table["age"].map(deaths)
    spread = projection.spread_flows(table, flows, period=5)
    ends = {}
    for label, moves in {"With the matrix": spread, "With no migration": spread[:0]}.items():
        people = projection.multiregional_model(table, moves, period=5).project(10)
        ends[label] = people.query("year == 10").groupby("region")["population"].sum()
    ends["The shares of 2010"] = totals[2010]
    ends["The growth of 2000 to 2010"] = totals[2010] ** 2 / totals[2000]
    for label, end in ends.items():
        error = (end / end.sum() * totals[2020].sum() / totals[2020] - 1).abs()
        yield {
            "Projection": label,
            "Mean error": f"{error.mean():.1%}",
            "Median": f"{error.median():.1%}",
            "Largest": f"{error.max():.1%}, {error.idxmax()}",
        }


def demotools(folder):
    def read(name):
        return pd.read_csv(folder / f"demotools_{name}.csv", index_col=0)

    men, expected = read("singage_input")["male"], read("expected_indices")["expected"]
    myers = projection.myers_index(men, last_age=89, halved=False)
    accuracy = projection.un_age_sex_index(read("agesex_input"))["un_age_sex"]
    yield row(
        "Whipple's index / 100", 1, gap(projection.whipple_index(men) / 100, expected.whipple)
    )
    yield row("Myers' index", 1, gap(myers, expected.myers))
    yield row("UN age-sex accuracy index", 1, gap(accuracy, expected.un_age_sex_accuracy))
    case = read("un_smoothing")
    theirs = case["expected_un_smoothed"].dropna()
    ours = projection.un_smooth(case["male"], keep_total=False)[theirs.index]
    yield row("UN smoothing, persons", len(theirs), gap(ours, theirs))


def west(folder):
    full = pd.read_csv(folder / "coale_demeny_west_25_levels.csv").query("level >= 15")
    pairs = []
    for (sex, level), table in full.groupby([full["sex"].str.lower(), "level"]):
        years, infant = table["Lx"].to_numpy(), table.iloc[0]
        lived = np.r_[5, years[:2].sum(), years[2:]]
        ratios = projection.west_survival(sex, level).to_numpy()
        closed = zip(ratios[:-1], lived[1:17] / lived[:16], strict=True)
        pairs += [("Survival ratios of closed groups", *pair) for pair in closed]
        pairs += [
            ("Survival ratio of 75+", ratios[-1], lived[17:].sum() / lived[16:].sum()),
            ("Life expectancy, years", projection.west_life_expectancy(sex, level), infant["ex"]),
            ("Death rate under 1, per 1,000", projection.west_imr(sex, level), 1000 * infant["mx"]),
        ]
    for label, part in pd.DataFrame(pairs).groupby(0, sort=False):
        yield row(label, len(part), gap(part[1], part[2]))


def ratios_of(years, open_age):
    """Survival ratios from a life table's years lived per birth, at ages 0, 1-4, 5-9 and so on."""
    lived, last = np.r_[5, years[:2].sum(), years[2:]], open_age // 5 + 1
    return np.r_[lived[1 : last + 1] / lived[:last], lived[last + 1 :].sum() / lived[last:].sum()]


def west_extended(folder):
    """Mean gaps in survival ratios. The rival holds the nearest ratio that the guide gives."""
    full = pd.read_csv(folder / "coale_demeny_west_25_levels.csv")
    un = pd.read_csv(folder / "west_extended_un.csv")
    cases = []
    for (sex, level), table in full.query("level >= 9").groupby([full["sex"].str.lower(), "level"]):
        label, ages = ("Levels 9 to 14", (-5, 85)) if level < 15 else ("Levels 15 to 25", (80, 85))
        cases.append((f"{label}, full tables", sex, level, ages, ratios_of(table["Lx"].values, 90)))
    for (sex, years), table in un.groupby(["sex", "e0"]):
        level = projection.west_level(sex, life_expectancy=years)
        label, ages = ("Above level 25", (-5, 100)) if level > 25 else ("To level 25", (80, 100))
        cases.append((f"{label}, UN", sex, level, ages, ratios_of(table["Lx"].values / 1e5, 100)))
    gaps = []
    for label, sex, level, (first, last), theirs in cases:
        ours = projection.west_survival(sex, level, open_age=5 * len(theirs) - 10)
        held = projection.west_survival(sex, np.clip(level, 15, 25), open_age=80)
        held = held.reindex(ours.index, method="ffill")
        for age, error, rival in zip(ours.index, ours - theirs, held - theirs, strict=True):
            if first <= age <= last:
                band = "Under 60" if age < 60 else "60 to 79" if age < 80 else "80 and over"
                gaps.append((label, band, abs(error), abs(rival)))
    for (label, band), part in pd.DataFrame(gaps).groupby([0, 1], sort=False):
        yield {
            "Tables": label,
            "Ages": band,
            "Ratios": len(part),
            "Mean difference": f"{part[2].mean():.4f}",
            "Largest": f"{part[2].max():.4f}",
            "Nearest ratio held, mean": f"{part[3].mean():.4f}",
        }


def downloads(folder):
    folder = folder / "bps-tables"
    for file, expected in pd.read_csv(folder / "expected.csv").groupby("file"):
        gaps = []
        for line in expected.itertuples():
            table = read_table(folder / file, year=line.year)
            if line.area in set(table["area"]):
                table = table[table["area"] == line.area]
            for sex in ("male", "female", "total"):
                if pd.notna(value := getattr(line, sex)):
                    counts = table if sex == "total" else table[table["sex"] == sex]
                    unit = 1000 if line.unit == "thousands" else 1
                    gaps.append(gap(counts["population"].sum(), value * unit))
        yield {
            "File": f"`{file}`",
            "Printed in": expected["unit"].iloc[0],
            "Values": len(gaps),
            "Largest difference, persons": f"{max(gaps):,.0f}",
        }


def libraries(_):
    totals, noise = pd.Series(simulate("all three noises", 1)[1][0]), np.array([4, 6, 2]) / 1000
    model = UnobservedComponents(np.log(totals).to_numpy(), "lltrend", use_exact_diffuse=True)
    ours = np.log(growth.fit_kalman(totals, noise=noise).smoothed["estimate"])
    theirs = model.smooth(noise**2).smoothed_state[0][ours.index]
    yield row("Kalman smoother against statsmodels, log totals", len(ours), gap(ours, theirs))

    years = np.arange(0, 41, 5)
    curve = growth.growth_curve("logistic", years, start_year=0, start=100, rate=0.06, capacity=500)
    solved = solve_ivp(
        lambda t, n: 0.06 * n * (1 - n / 500), (0, 40), [100], t_eval=years, rtol=1e-10
    ).y[0]
    yield row("Logistic curve against SciPy's solver, relative", len(years), gap(curve / solved, 1))

    def logistic(t, n, r, k):
        return k / (1 + (k / n - 1) * np.exp(-r * t))

    noisy = curve * np.random.default_rng(0).normal(1, 0.01, len(years))
    theirs = curve_fit(logistic, years, noisy, [100, 0.06, 500])[0]
    ours = growth.fit_growth(noisy, "logistic").parameters
    yield row("Logistic fit against SciPy's parameters, relative", 3, gap(ours / theirs, 1))


#: The tables of the chapter "On real counts".
REAL_COUNTS = (
    real_schedules,
    real_curves,
    real_fit,
    real_left_out,
    real_link_gain,
    real_slopes,
    real_priors,
    real_types,
    prediction_later,
    prediction_horizon,
    prediction_slopes,
    prediction_drift,
    history_measures,
    history_curves,
    multiregional_new_zealand,
)
MEASURES = (
    iceland,
    pooling_iceland,
    pooling_simulated,
    flexible,
    flexible_trials,
    five_year,
    *REAL_COUNTS,
    rcbayes,
    yugoslavia,
    transitions,
    standard_ages,
    recent_migration,
    forecast_errors,
    forecast_breaks,
    projection_errors,
    projection_one_census,
    projection_sets,
    projection_indonesia,
    projection_by_age,
    projection_east_java,
    demotools,
    west,
    west_extended,
    downloads,
    libraries,
)


def main():
    measures = {measure.__name__: measure for measure in MEASURES}
    parser = argparse.ArgumentParser(description=__doc__)
    groups = {"real_counts": [measure.__name__ for measure in REAL_COUNTS]}
    known = ", ".join([*measures, *groups])
    parser.add_argument("tables", nargs="*", help=f"all by default: {known}")
    asked = parser.parse_args().tables or list(measures)
    names = [name for one in asked for name in groups.get(one, [one])]
    if unknown := [name for name in names if name not in measures]:
        parser.error(f"there is no table {unknown[0]}; choose from {known}")
    try:
        folder = outside_folder("validation")
    except InputError as error:
        parser.error(str(error))
    for name in names:
        try:
            table = pd.DataFrame(measures[name](folder))
        except SkipTest as missing:
            print(f"{name}: skipped, as {missing}")
            continue
        path = ROOT / "data" / "validation_results" / f"{name}.csv"
        table.to_csv(path, index=False, lineterminator="\n")
        print(f"{name}: measured")


if __name__ == "__main__":
    main()
