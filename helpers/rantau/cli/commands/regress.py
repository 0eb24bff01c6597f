"""Regress areas' migration rates on their covariates.

FILE has a row for each area: area, migrants, population and the covariates.
With --ages the model is the integrated one, which can also predict another year.
"""

from __future__ import annotations

import re
import sys
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stderr
from functools import partial
from io import StringIO
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rantau.cli.checkpoints import resuming
from rantau.cli.common import (
    Status,
    add_file,
    add_first_age,
    add_seed,
    add_weight,
    naming,
    note,
    read_file,
    stated_ages,
)
from rantau.cli.results import FILES, add_results, deliver
from rantau.errors import InputError, refuse_rows

if TYPE_CHECKING:
    import pandas as pd

    from rantau.migration.regression.result import RegressionFit

EXAMPLE = "rantau regress data/examples/areas.csv --covariates wage --out results"

_TABLES = ("coefficients", "predictions", "diagnostics")
_PREDICTED = ("predicted_totals.csv", "predicted_ages.csv")
_FILES = FILES["regress"]
_EFFECTS = {
    "kept": "The prediction keeps each area's own level, and lets it drift (--years-ahead "
    "{years_ahead:g}): by an SD of {own:.1%} alone, and of {shared:.1%} with all the areas. It "
    "applies {slope_share:.0%} of the slopes to the change in the covariates (--slope-share).",
    "fresh": "The prediction forgets each area's own level, and suits any area with those "
    "covariates. For the same areas some years on, prefer --keep-area-effects.",
}
_ALL_AREAS = (
    "The areas predicted have {median:,.0f} migrants in all ({lower:,.0f} to {upper:,.0f})."
)
_DRIFT = ("years_ahead", "period", "earlier", "years_before", "slope_share")
_COLUMNS = ("area", "migrants", "population")
_LABEL = re.compile(r"\W*(no|nr|nomor|(no|nomor)\W*urut|id|index|row|year|unnamed: \d+)?\W*", re.I)


def add_arguments(parser: ArgumentParser) -> None:
    add_file(parser)
    parser.add_argument(
        "--covariates",
        type=lambda text: [name.strip() for name in text.split(",") if name.strip()],
        metavar="A,B",
        help="the columns to use (default: every other column of numbers, or of yes and no)",
    )
    parser.add_argument(
        "--family",
        choices=["negative-binomial", "poisson"],
        default="negative-binomial",
        help="poisson allows no variation beyond the covariates (default: %(default)s)",
    )
    add_weight(parser)
    group = parser.add_argument_group("the integrated model")
    group.add_argument(
        "--ages",
        type=Path,
        metavar="FILE",
        help="area, age, migrants and population, for the same areas",
    )
    group.add_argument(
        "--parameters",
        type=lambda text: int(text) if text.isdecimal() else text,
        choices=[7, 9, 11, 13, "auto"],
        help="the type of schedule, as in rantau schedule (default: 7)",
    )
    group.add_argument(
        "--pool",
        action="store_true",
        help="let the areas borrow the shape of their schedules from each other",
    )
    group.add_argument(
        "--joint", action="store_true", help="let the totals inform the schedules too"
    )
    group = parser.add_argument_group("predicting another year")
    add_table = partial(group.add_argument, type=Path, metavar="FILE")
    add_number = partial(group.add_argument, type=float, metavar="N")
    add_table("--predict", help="area and the covariates in another year")
    add_table("--predict-ages", help="area, age and population in that year")
    group.add_argument(
        "--keep-area-effects",
        action="store_true",
        help="predict with each area's own level, which is better for the same areas some years "
        "on; each option below implies it (default: from the covariates alone)",
    )
    add_number("--years-ahead", help="the years for which the levels drift (default: 5)")
    add_number("--period", help="the years that a count covers, 5 for migrasi risen (default: 1)")
    add_table(
        "--earlier",
        help="area, migrants, population and perhaps the covariates in an earlier period, to set "
        "the size of the drift (default: as in New Zealand, Barcelona and Greenland)",
    )
    add_number("--years-before", help="the years from --earlier to the period fitted")
    add_number(
        "--slope-share",
        metavar="S",
        help="how much of the slopes between areas holds for change over time, from 0 to 1 "
        "(default: uncertain, about 0.3)",
    )
    add_first_age(parser)
    add_seed(parser)
    add_results(parser)


def run(args: Namespace) -> Status:
    _check_options(args)
    from rantau import migration
    from rantau.plots.regression import plot_coefficients
    from rantau.plots.style import save_figure
    from rantau.tables import save_fit
    from rantau.tables.results.write import check_destination

    table, names = _read_totals(args)
    others = Namespace(**vars(args) | {"sheet": None})
    ages = _read_ages(others, table) if args.ages else None
    future = _read_future(others, table, names) if args.predict else None
    drift = {name: vars(args)[name] for name in _DRIFT if vars(args)[name] is not None}
    if args.earlier:
        drift["earlier"] = _read_earlier(others, table, names)
    paths = (args.file, args.ages, args.predict, args.predict_ages, args.earlier)
    inputs = [path for path in paths if path]
    check_destination(args.out, _FILES, inputs)

    options: dict[str, Any] = {"covariates": names, "weight": args.weight, "seed": args.seed}
    with resuming(args.out, args.ages or args.file) as cache:
        if ages is None:
            fit = migration.fit_regression(table, family=args.family.replace("-", "_"), **options)
        else:
            schedules = migration.fit_schedules(
                ages,
                parameters=args.parameters or 7,
                weight=args.weight,
                pool=args.pool,
                first_age=args.first_age,
                seed=args.seed,
                progress=True,
                cache=cache,
            )
            fit = migration.fit_integrated(table, schedules, feedback=args.joint, **options)

        files: dict[str, Any] = dict.fromkeys(_FILES)  # No file of an earlier fit is left behind.
        files |= {f"{name}.csv": getattr(fit, name) for name in _TABLES}
        files["posterior.nc"] = partial(save_fit, fit)
        files["coefficients.png"] = partial(save_figure, plot_coefficients(fit))
        if future:
            # Python cannot tell a period of 1 that was asked for from its default.
            keep = args.keep_area_effects or args.period == 1
            with naming(args.predict_ages):
                predicted = migration.predict_migrants(
                    fit, *future, keep_area_effects=keep, seed=args.seed, **drift
                )
            found = predicted[0].attrs
            effects = "kept" if "drift" in found else "fresh"
            for text in found["notes"]:
                note(args.predict_ages, text)
            for name, part in zip(_PREDICTED, predicted, strict=True):
                files[name] = part.assign(area_effects=effects)
        written = deliver(args, files, inputs)
    _summarise(fit)
    if future:
        print(_EFFECTS[effects].format(**found.get("drift", {})))
        print(_ALL_AREAS.format(**found["all_areas"]))
    print(written)
    if fit.diagnostics["converged"].item():
        print("The fit passed its diagnostics.")
        return Status.DONE
    print("The fit should not be relied on; see diagnostics.csv.", file=sys.stderr)
    return Status.FIT_FAILED


def _check_options(args: Namespace) -> None:
    from rantau.migration.regression.drift import check_drift

    if bool(args.predict) != bool(args.predict_ages):
        raise InputError("--predict and --predict-ages go together; give both")
    needs = dict.fromkeys(["joint", "predict", "first_age", "parameters", "pool"], "ages")
    needs |= dict.fromkeys(["keep_area_effects", *_DRIFT], "predict")
    for name, needed in needs.items():
        given = vars(args)[name] is not None and vars(args)[name] is not False
        if given and not vars(args)[needed]:
            raise InputError(f"--{name.replace('_', '-')} needs --{needed}")
    if bool(args.earlier) != (args.years_before is not None):
        raise InputError("--earlier and --years-before go together; give both")
    period = 1 if args.period is None else args.period
    check_drift(args.years_ahead, period, args.years_before, args.slope_share)
    if args.ages and args.family == "poisson":
        raise InputError("the integrated model (--ages) is negative binomial; leave out --family")


def _read_totals(args: Namespace) -> tuple[pd.DataFrame, list[str]]:
    """The checked table of areas, and the names of its covariates."""
    from rantau.migration.regression.areas import LINKS, read_areas
    from rantau.tables._reader.header.columns import column_name

    names = args.covariates and list(dict.fromkeys(map(column_name, args.covariates)))
    table = read_file(args.file, args, _COLUMNS, names)
    if names is None:
        divided = table["area"].duplicated(keep=False).all()
        varying = (
            table.groupby("area").nunique().drop(columns=_COLUMNS, errors="ignore").gt(1).any()
        )
        labels = varying.index[varying & divided]
        names = _numeric_columns(args.file, table.drop(columns=labels))
        if divided:
            table = _added_up(args.file, args, [*_COLUMNS, *names])
    with naming(args.file):
        read_areas(table, names, links=len(LINKS) if args.ages else 0)
    return table, names


def _added_up(path: Path, args: Namespace, columns: list[str]) -> pd.DataFrame:
    """Read a file again with `columns` alone, which adds it up over its other labels."""
    with redirect_stderr(StringIO()):  # Its notes were given the first time.
        together = read_file(path, args, columns, [])
    note(path, "the sexes, and any other labels that divide an area's people, are taken together")
    return together


def _numeric_columns(path: Path, table: pd.DataFrame) -> list[str]:
    """The columns that can be taken as covariates unasked. Notes say what became of each."""
    from rantau.migration.regression.areas import answers

    names = []
    for name in table.columns.drop([*_COLUMNS, "code"], errors="ignore"):
        if answers(table[name]).notna().mean() > 0.5:
            note(path, f"{name!r} counts as 1 for yes and 0 for no")
            names.append(name)
        elif table[name].dtype.kind not in "fi":
            note(path, f"{name!r} is not a covariate, as it does not hold numbers")
        elif _LABEL.fullmatch(name) or table[name].tolist() == list(range(1, len(table) + 1)):
            note(path, f"{name!r} is taken to label the rows; to use it, name it in --covariates")
        else:
            names.append(name)
    note(path, f"the covariates are {', '.join(map(repr, names))}" if names else "no covariates")
    return names


def _read_ages(args: Namespace, table: pd.DataFrame) -> pd.DataFrame:
    import pandas as pd

    from rantau.migration.regression.areas import require_same_areas
    from rantau.migration.regression.consistency import check_totals
    from rantau.migration.schedule.counts import read_counts

    ages = read_file(args.ages, args, [*_COLUMNS, "age"], ["sex"])
    if "sex" in ages and ages["sex"].nunique() > 1:
        ages = _added_up(args.ages, args, [*_COLUMNS, "age"])
    ages = stated_ages(args.ages, ages, ["migrants", "population"])
    require_same_areas(table["area"], ages["area"], (str(args.file), str(args.ages)))
    with naming(args.ages):
        notes: list[str] = []
        size = 7 if args.parameters in (None, "auto") else args.parameters
        series = read_counts(ages, size, args.weight, first_age=args.first_age, notes=notes)
    for text in notes:
        note(args.ages, text)
    check_totals(table, pd.concat([one.rows.assign(**one.key) for one in series]))
    return ages


def _read_future(
    args: Namespace, table: pd.DataFrame, names: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The other year's covariates and population by age, checked before anything is sampled."""
    from rantau.migration.regression.areas import complete_numbers, require_same_areas
    from rantau.migration.schedule.series import split_series

    covariates = read_file(args.predict, args, ["area", *names], [])
    people = read_file(args.predict_ages, args, ["area", "age", "population"], [])
    people = stated_ages(args.predict_ages, people, ["population"])
    areas = covariates["area"]
    with naming(args.predict):
        complete_numbers(covariates, names)
        refuse_rows(covariates, areas.duplicated(), "duplicate area {area}; give each one row")
        unknown = ~areas.isin(table["area"])
        refuse_rows(covariates.assign(file=args.file), unknown, "{area} is not an area of {file}")
    require_same_areas(areas, people["area"], (str(args.predict), str(args.predict_ages)))
    with naming(args.predict_ages):
        list(split_series(complete_numbers(people, ["population"]), ["population"]))
    return covariates, people


def _read_earlier(args: Namespace, table: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    from rantau.migration.regression.drift import read_earlier

    earlier = read_file(args.earlier, args, _COLUMNS, names)
    if (gaps := earlier[["migrants", "population"]].isna().any(axis=1)).any():
        note(args.earlier, f"left out, as a count is missing: {', '.join(earlier['area'][gaps])}")
        earlier = earlier[~gaps]
    with naming(args.earlier):
        read_earlier(earlier, table["area"], names)
    return earlier


def _summarise(fit: RegressionFit) -> None:
    shown = fit.coefficients[["parameter", "median", "lower", "upper", "rate_ratio"]]
    print(shown.to_string(index=False, na_rep="-", float_format="{:.4g}".format))
    found = fit.predictions
    inside = found["observed"].between(found["lower"], found["upper"]).sum()
    print(f"{inside} of {len(found)} totals lie within their 95% predictive intervals.")
