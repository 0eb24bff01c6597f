"""How the age pattern of moves between rural and urban Indonesia changed from 1971 to 2010."""

import pandas as pd

from rantau.migration import schedule_curve
from rantau_book.preatin2018.schedule_fits import cached_fit

AGES = range(5, 80)
KEYS = ["area", "sex", "year", "period"]
#: The people that one respondent stands for. The file does not say, so these are assumed.
CENSUS_WEIGHT, SURVEY_WEIGHT = {2000: 10, 2010: 10}, 200


def fits(folder):
    """By year and period covered, the four schedules: each direction for each sex."""
    table = pd.read_csv(folder / "migration" / "indonesia_rural_urban.csv")
    table["age"] = table["age"].str.extract(r"(\d+)").astype(int)
    table = table[table["age"].isin(AGES)].assign(width=5)
    for (year, period), rows in table.groupby(["year", "period"]):
        weight = CENSUS_WEIGHT.get(year, SURVEY_WEIGHT)
        yield {"year": year, "period": period}, cached_fit(rows, weight=weight)


def history_measures(folder):
    for when, fit in fits(folder):
        # The naive rival needs no curve: the mean of the groups' middle ages, weighted by rate.
        rates = fit.data.eval("rate = migrants / population").eval("aged = rate * (age + 2)")
        sums = rates.groupby(["area", "sex"])[["aged", "rate"]].sum()
        checks = fit.diagnostics.set_index(["area", "sex"])[["converged", "fits"]]
        checks["raw_mean_age"] = sums["aged"] / sums["rate"]
        rows = fit.measures.query("measure in ['peak_age', 'mean_age', 'share_0_14']")
        rows = rows.assign(**when).join(checks, on=["area", "sex"])
        columns = [*KEYS, "measure", "lower", "median", "upper", *checks]
        yield from rows[columns].round(3).to_dict("records")


def history_curves(folder):
    """The median curves at single ages, as percentages of their sum, for five-year periods."""
    for when, fit in fits(folder):
        if when["period"] != 5:
            continue
        posterior = fit.posterior.posterior
        for i, key in enumerate(fit.diagnostics[["area", "sex"]].to_dict("records")):
            draws = pd.DataFrame({k: x.to_numpy()[..., i].ravel() for k, x in posterior.items()})
            curves = schedule_curve(AGES, draws.drop(columns="dispersion"))
            shares = 100 * curves.div(curves.sum(axis=1), axis=0).median()
            for age, share in shares.round(3).items():
                yield key | when | {"age": int(age), "percent": share}
