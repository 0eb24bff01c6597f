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
from scipy.integrate import solve_ivp
from scipy.optimize import curve_fit
from statsmodels.tsa.statespace.structural import UnobservedComponents

from rantau import InputError, growth, migration, projection
from rantau.tables import read_table
from rantau_book.agustin2019.interval_coverage import simulate
from rantau_book.outside import outside_folder
from rantau_book.preatin2018.schedule_fits import cached_fit

ROOT = Path(__file__).resolve().parents[1]
RCBAYES = {"florida_like": 11, "hard_case": 13}


def gap(ours, theirs):
    """The largest absolute difference."""
    return np.abs(np.asarray(ours, float) - np.asarray(theirs, float)).max()


def health(fit):
    return {
        "Passed": f"{fit.diagnostics['converged'].sum()} of {len(fit.diagnostics)}",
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
    model = projection.multiregional_model(pd.read_csv(folder / "yugoslavia1961_females.csv"))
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


MEASURES = (iceland, rcbayes, yugoslavia, demotools, west, downloads, libraries)


def main():
    measures = {measure.__name__: measure for measure in MEASURES}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"all by default: {', '.join(measures)}")
    names = parser.parse_args().tables or list(measures)
    if unknown := [name for name in names if name not in measures]:
        parser.error(f"there is no table {unknown[0]}; choose from {', '.join(measures)}")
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
