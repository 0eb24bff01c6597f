"""Forecast population totals, by drift unless a backtest clearly favours another model.

FILE has year and population, and may have area. Years may be uneven, such as censuses alone.
Each year may have its own FILE or sheet.
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from functools import partial
from typing import TYPE_CHECKING, Any

from rantau.cli.bad_areas import BadAreas
from rantau.cli.common import Status, add_file, naming, note
from rantau.cli.results import add_results, deliver

if TYPE_CHECKING:
    import pandas as pd

    from rantau.growth.forecasting import Forecast

EXAMPLE = "rantau forecast data/examples/totals.csv --to 2035 --out results"

_TABLES = ("forecast", "backtest", "choices", "unfitted", "breaks")
_FILES = (*(f"{name}.csv" for name in _TABLES), "forecast.png")
_SHOWN = 10


def add_arguments(parser: ArgumentParser) -> None:
    add_file(parser, several=True)
    parser.add_argument("--to", type=int, required=True, metavar="YEAR", help="the last year")
    parser.add_argument(
        "--from",
        dest="from_year",
        type=int,
        metavar="YEAR",
        help="use only the totals from this year on, as after a break (default: all)",
    )
    parser.add_argument(
        "--rate-sd",
        type=float,
        metavar="SD",
        help="assumed least SD of the yearly growth rate to come (default: 0.005, half a point)",
    )
    add_results(parser)


def run(args: Namespace) -> Status:
    from rantau.cli.reading import read_all
    from rantau.growth.forecasting import forecast
    from rantau.plots.forecasts import plot_forecast
    from rantau.plots.style import save_figure
    from rantau.tables._reader.values.body import name_rows
    from rantau.tables.results.write import check_destination

    table = read_all(args, ["year", "population"], ["area", "code", "sex"])
    if (gaps := table["population"].isna()).any():
        note(args.file, f"left out, as the population is missing: {name_rows(table.index[gaps])}")
    if both_sexes := "sex" in table and table.loc[~gaps, "sex"].nunique() > 1:
        note(args.file, "both sexes are forecast together; for one sex, give its rows alone")
    check_destination(args.out, _FILES, args.files)
    bad = BadAreas(args.file)
    check = partial(_check, to=args.to, from_year=args.from_year, both_sexes=both_sexes)
    table = bad.screen(table, check)
    if (zeros := table["population"] == 0).any() and args.from_year is None:
        rows = name_rows(table.index[zeros])
        note(args.file, f"left out, as zeros from before the area existed: {rows}")
    options = {} if args.rate_sd is None else {"rate_sd": args.rate_sd}
    with naming(args.file):
        result = forecast(table, to=args.to, from_year=args.from_year, **options)
    for area, reason in bad.reasons.items():
        result.unfitted.loc[len(result.unfitted)] = [area, "all", reason]
    files: dict[str, Any] = {f"{name}.csv": getattr(result, name) for name in _TABLES}
    files["forecast.png"] = partial(save_figure, plot_forecast(result))
    written = deliver(args, files, args.files)
    _summarise(result, args.to)
    print(written)
    return bad.close(
        Status.FIT_FAILED if (result.unfitted["model"] == "all").any() else Status.DONE
    )


def _check(rows: pd.DataFrame, to: int, from_year: int | None, both_sexes: bool) -> None:
    """Refuse one area's rows as a forecast of the whole table would."""
    from rantau.growth.forecasting import check_horizon
    from rantau.growth.totals import split_areas

    for totals in split_areas(rows, both_sexes=both_sexes, from_year=from_year).values():
        if len(totals) > 1:
            check_horizon(totals, to)


def _summarise(result: Forecast, to: int) -> None:
    rows, choices = result.forecast, result.choices
    last = rows[rows["chosen"] & (rows["year"] == to)].drop(columns="chosen")
    print(last.head(_SHOWN).to_string(index=False, float_format="{:,.0f}".format))
    if len(last) > _SHOWN:
        counts = ", ".join(f"{model} {n}" for model, n in choices["model"].value_counts().items())
        print(f"and {len(last) - _SHOWN} more. Chosen: {counts}.")
    if kept := (choices["basis"] != "backtest").sum():
        short = (choices["basis"] == "too short to backtest").sum()
        print(
            f"Drift is chosen for {kept} of {len(choices)} series, as no model clearly beat it"
            f"{f' ({short} too short to backtest)' * bool(short)}."
        )
    source = "this table's past errors"
    if (choices["calibration"] == "default").any():
        source = "a default from other Indonesian series, as this table has few past errors of use"
    print(
        f"The 95% intervals rest on {source}. They assume that the growth rate is uncertain by at "
        f"least {100 * choices['rate_sd'].iloc[0]:g} percentage points a year (SD)."
    )
    if len(result.breaks):
        print(
            f"Breaks not read as growth: {len(result.breaks)}, listed in breaks.csv. "
            "--from YEAR leaves out the totals before a year."
        )
    if len(result.unfitted) > _SHOWN:
        print(f"{len(result.unfitted)} models could not be fitted; unfitted.csv says why.")
        return
    for area, model, reason in result.unfitted.itertuples(index=False):
        print(f"Not fitted: {model} ({area}): {reason}.")
