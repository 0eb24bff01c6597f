"""Fit Rogers-Castro migration schedules by age.

FILE has the columns [area,] [sex,] age, migrants, population, and gets the Bayesian fit.
With rate in place of the counts it gets a least-squares fit, which has no intervals.
"""

from __future__ import annotations

import re
import sys
import warnings
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from functools import partial
from typing import TYPE_CHECKING, Any

from rantau.cli.bad_areas import BadAreas
from rantau.cli.checkpoints import resuming
from rantau.cli.cluster import add_scheduler, cluster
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
from rantau.errors import FitWarning, InputError

if TYPE_CHECKING:
    from concurrent.futures import Executor

    import pandas as pd

    from rantau.tables.results.cache import FitCache

EXAMPLE = "rantau schedule data/examples/migrants.csv --out results"

_TABLES = ("parameters", "curves", "measures", "classes", "diagnostics")
_FILES = FILES["schedule"]
_SERIES = ("area", "sex")
_COUNTS = ("migrants", "population")
_SUMMARY_ROWS = 10


def add_arguments(parser: ArgumentParser) -> None:
    add_file(parser)
    parser.add_argument(
        "--parameters",
        choices=["7", "9", "11", "13", "auto"],
        default="7",
        help="9 adds a rise in old age, 11 a retirement peak and 13 both; auto chooses for each "
        "area by PSIS-LOO (default: %(default)s)",
    )
    parser.add_argument(
        "--priors",
        choices=["weak", "dissertation"],
        default="weak",
        help="weak priors scale with the data (default: %(default)s)",
    )
    add_weight(parser)
    parser.add_argument(
        "--pool",
        action="store_true",
        help="let the areas of each sex borrow the shape of their schedules from each other; "
        "for samples and small areas",
    )
    parser.add_argument(
        "--flexible",
        action="store_true",
        help="multiply the curve by a smooth departure, where the counts ask for one; "
        "for a student peak or any other poor fit",
    )
    add_first_age(parser)
    parser.add_argument(
        "--measure-ages",
        type=_ages,
        metavar="A-B",
        help="the ages that the measures cover, such as 5-79 (default: those of each series)",
    )
    add_seed(parser)
    add_scheduler(parser)
    add_results(parser)


def _ages(text: str) -> tuple[int, int]:
    found = re.fullmatch(r"([0-9]{1,3}) *[-–] *([0-9]{1,3})", text)
    if not found or int(found[1]) + 2 > int(found[2]):
        raise ArgumentTypeError(f"{text!r} is not two ages at least 2 years apart, such as 5-79")
    return int(found[1]), int(found[2])


def run(args: Namespace) -> Status:
    from rantau.plots.fits import plot_fits
    from rantau.plots.style import save_figure
    from rantau.tables.results.write import check_destination

    bad = BadAreas(args.file)
    table = _usable(_read(args, bad), args, bad)
    check_destination(args.out, _FILES, [args.file])
    counted = "migrants" in table
    if args.scheduler and not counted:
        note(args.file, "rates are fitted on this machine, so --scheduler is not used")
    with resuming(args.out, args.file) as cache:
        with cluster(args.scheduler if counted else None) as executor, naming(args.file):
            files = (
                _fit_counts(table, args, cache, executor) if counted else _fit_rates(table, args)
            )
        files["schedules.png"] = partial(save_figure, plot_fits(files["curves.csv"]))
        written = deliver(args, files, [args.file])
    _summarise(files["measures.csv"])
    print(written)
    return bad.close(_report(files["diagnostics.csv"]))


def _read(args: Namespace, bad: BadAreas) -> pd.DataFrame:
    """The table of counts if the file has them, or else the table of rates."""
    table = read_file(args.file, args, ["age"], ["area", "sex", *_COUNTS, "rate"])
    absent = [name for name in _COUNTS if name not in table]
    if absent and "rate" not in table:
        raise InputError(
            f"{args.file}: there is no column for {' or '.join(absent)}; a schedule needs "
            "migrants (migran) and population (penduduk), or else rate; "
            "name a column with --column ROLE=HEADING"
        )
    table = bad.screen(table, _require_an_age, _SERIES)
    return stated_ages(args.file, table, ["rate"] if absent else list(_COUNTS))


def _require_an_age(rows: pd.DataFrame) -> None:
    if rows["age"].isna().all():
        raise InputError(f"row {rows.index[0]}: no row of this series states an age")


def _usable(table: pd.DataFrame, args: Namespace, bad: BadAreas) -> pd.DataFrame:
    """The series that can be fitted. A bad one has no say in the first age of the others."""
    from rantau.migration.schedule.counts import read_counts
    from rantau.migration.schedule.least_squares import read_rates
    from rantau.migration.schedule.table_ages import default_first_age

    parameters = 7 if args.parameters == "auto" else int(args.parameters)
    counted = "migrants" in table

    def check(rows: pd.DataFrame, first_age: int | None) -> None:
        if counted:
            read_counts(rows, parameters, args.weight, first_age=first_age)
        else:
            read_rates(rows, parameters, first_age=first_age, notes=[])

    table = bad.screen(table, partial(check, first_age=args.first_age or 0), _SERIES)
    if args.first_age is None:
        first = default_first_age(table, list(_COUNTS) if counted else ["rate"], args.weight)
        table = bad.screen(table, partial(check, first_age=first), _SERIES) if first else table
    return table


def _fit_counts(
    table: pd.DataFrame, args: Namespace, cache: FitCache, executor: Executor | None
) -> dict[str, Any]:
    from rantau.migration import fit_schedules
    from rantau.tables import load, save_fit

    warnings.filterwarnings("ignore", "failed the diagnostics", FitWarning)  # Named at the end.
    priors = None
    if args.priors == "dissertation":
        priors = load("preatin2018/priors").query("model == 'micro'").set_index("parameter")
    fit = fit_schedules(
        table,
        parameters="auto" if args.parameters == "auto" else int(args.parameters),
        priors=priors,
        weight=args.weight,
        pool=args.pool,
        flexible=args.flexible,
        first_age=args.first_age,
        measure_ages=args.measure_ages,
        seed=args.seed,
        progress=True,
        cache=cache,
        executor=executor,
    )
    if args.pool and (pooled := (fit.diagnostics["pooled_with"] > 0).sum()):
        print(f"Pooled: {pooled} of {len(fit.diagnostics)} fits borrow from the other areas.")
    for text in fit.notes:
        note(args.file, text)
    tables = {f"{name}.csv": getattr(fit, name) for name in _TABLES}
    if args.parameters == "auto":
        tables["comparison.csv"] = None if fit.comparison.empty else fit.comparison
    return tables | {"posterior.nc": partial(save_fit, fit)}


def _fit_rates(table: pd.DataFrame, args: Namespace) -> dict[str, Any]:
    from rantau.migration import fit_rates
    from rantau.migration.schedule.measure_ages import measure_notes
    from rantau.migration.schedule.table_ages import read_series
    from rantau.tables.results.rate_results import rate_results

    bayesian = args.priors != "weak" or args.weight != 1 or args.pool or args.flexible
    if args.parameters == "auto" or bayesian:
        raise InputError(
            "--flexible, --parameters auto, --pool, --priors and --weight need counts of migrants "
            "and population, and this table has only rates"
        )
    notes: list[str] = []
    series = read_series(table, ["rate"], notes, first_age=args.first_age)
    for text in notes + measure_notes([rows for _, rows in series], args.measure_ages):
        note(args.file, text)
    fit = fit_rates(table, parameters=int(args.parameters), first_age=args.first_age)
    print("Rates without counts: fitted by least squares, with no intervals.")
    if stuck := (fit["at_limit"] != "").sum():
        print(f"In {stuck} of {len(fit)} fits a parameter ended at its limit; see diagnostics.csv.")
    tables = rate_results(series, fit, args.measure_ages)
    return {f"{name}.csv": tables[name] for name in _TABLES}


def _summarise(measures: pd.DataFrame) -> None:
    keys = list(measures.columns.intersection(["area", "sex"]))
    shown = measures[measures["measure"].isin(["gmr", "mean_age", "peak_age"])]
    wide = shown.groupby([*keys, "measure"], sort=False)["median"].first().unstack(sort=False)
    spans = shown.groupby(keys, sort=False)[["first_age", "last_age"]].first()
    wide["ages"] = spans.apply(lambda span: "{:.0f}-{:.0f}".format(*span), axis=1)
    head = wide.head(_SUMMARY_ROWS).rename_axis(columns=None).reset_index()
    print(head.to_string(index=False, na_rep="-", float_format="{:#.3g}".format))
    if len(wide) > _SUMMARY_ROWS:
        print(f"and {len(wide) - _SUMMARY_ROWS} more in measures.csv")


def _report(diagnostics: pd.DataFrame) -> Status:
    """The closing line: how many fits converged, which only a sampler can, and how many fit."""
    count, poor = len(diagnostics), (~diagnostics["fits"]).sum()
    misfit = f"{poor} fit{'s' if poor == 1 else ''} poorly; see poor_ages in diagnostics.csv."
    if "converged" not in diagnostics:
        print(f"Of {count} series, {misfit if poor else 'none shows a poor fit.'}")
        return Status.DONE
    failed = diagnostics[~diagnostics["converged"]].filter(["area", "sex"])
    verdict = f"but {misfit}" if poor else "and none shows a poor fit."
    if failed.empty or poor:
        print(f"{count - len(failed)} of {count} fits converged, {verdict}")
    if failed.empty:
        return Status.DONE
    names = "; ".join(", ".join(map(str, key)) for key in failed.itertuples(index=False))
    print(
        f"{len(failed)} of {len(diagnostics)} fits failed their diagnostics and should not be "
        f"relied on (see diagnostics.csv): {names}",
        file=sys.stderr,
    )
    return Status.FIT_FAILED
