"""Project regions that exchange migrants, with their multiregional life table.

FILE has region, age, population and one year's births, deaths and out_migrants. Three regions or
more need --flows. For women alone, count the births of girls alone. For a census's five-year
migrants (migrasi risen), add --period 5.
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rantau.cli.common import Status, add_file, naming, note, read_file
from rantau.cli.reading_options import as_keywords, options_for
from rantau.cli.results import add_results, deliver
from rantau.errors import InputError, warn

if TYPE_CHECKING:
    import pandas as pd

    from rantau.projection.multiregional import MultiregionalModel

EXAMPLE = (
    "rantau multiregional data/examples/regions.csv --flows data/examples/flows.csv --years 25"
)


def add_arguments(parser: ArgumentParser) -> None:
    add_file(parser)
    parser.add_argument(
        "--years", type=int, required=True, metavar="N", help="a multiple of the age groups' width"
    )
    parser.add_argument(
        "--flows",
        type=Path,
        metavar="FILE",
        help="a table of origin, destination, migrants and perhaps age, or a matrix of regions",
    )
    parser.add_argument(
        "--period",
        type=int,
        metavar="N",
        help="5 if migrants are those who lived elsewhere five years before, by their age now; "
        "1 if they are a year's moves (the default)",
    )
    parser.add_argument(
        "--population-at",
        choices=["end", "start"],
        default="end",
        help="whether FILE's population is that at the end of --period, as in the same census, "
        "or at its start (default: %(default)s)",
    )
    parser.add_argument(
        "--schedule",
        type=Path,
        metavar="FILE",
        help="for flows without ages: curves.csv of rantau schedule, or a table of age and rate "
        "(default: Rogers and Castro's standard schedule)",
    )
    parser.add_argument(
        "--rows",
        choices=["destination", "origin"],
        help="what the rows of a matrix are, where its headings do not say",
    )
    parser.add_argument(
        "--start", type=int, metavar="YEAR", help="the base year (default: FILE's year, or 0)"
    )
    parser.add_argument(
        "--open-group",
        choices=["replace", "carry"],
        default="carry",
        help="carry the oldest group's survivors forward, or refill it from the group below, "
        "as Rogers does (default: %(default)s)",
    )
    add_results(parser)


def _regions(args: Namespace) -> pd.DataFrame:
    names = ["region", "area", "province"]
    needed = ["age", "population", "births", "deaths"]
    optional = [*names, "out_migrants", "net_international", "year", "width"]
    table = read_file(args.file, args, needed, optional)
    if not (found := [name for name in names if name in table]):
        raise InputError(f"{args.file}: no column region; name it with --column region=HEADING")
    if "year" in table and table["year"].nunique(dropna=False) > 1:
        raise InputError(
            f"{args.file}: the rows are not all of one year; give the base year with --year"
        )
    if "width" in table and (table.loc[table["age"] == table["age"].max(), "width"] < 200).any():
        note(args.file, "the last age group is taken as open")
    return table.assign(region=table[found[0]])


@contextmanager
def _naming_inputs(args: Namespace) -> Iterator[None]:
    """Name the file that an error is about, which the library tells by a first word."""
    try:
        yield
    except InputError as error:
        word, _, cause = str(error).partition(": ")
        if word in ("flows", "schedule"):
            raise InputError(f"{getattr(args, word)}: {cause}") from None
        raise InputError(f"{args.file}: {error}") from None


def _flows(args: Namespace) -> pd.DataFrame | None:
    from rantau.cli.reading import report
    from rantau.tables.flow_matrix import is_flow_matrix, read_flow_matrix

    if not args.flows:
        return None
    options = as_keywords(options_for(args, args.flows), [])
    if not is_flow_matrix(args.flows, options["encoding"], options["sheet"]):
        return read_file(args.flows, args, ["origin", "destination", "migrants"], ["age"])
    used = {name: options[name] for name in ("decimal", "encoding", "sheet", "unit", "check")}
    flows = read_flow_matrix(args.flows, rows=args.rows, **used)
    report(args.flows, flows)
    return flows


def _spread(args: Namespace, table: pd.DataFrame, flows: pd.DataFrame) -> pd.DataFrame:
    from rantau.projection.multiregional.flows_by_age import spread_flows
    from rantau.tables import read_table

    schedule = None
    if args.schedule:
        optional = ["area", "rate", "median"]
        options = as_keywords(options_for(args, args.schedule, general=False), [])
        options |= {"required": ["age"], "optional": optional, "totals": []}
        schedule = read_table(args.schedule, **options)
    with _naming_inputs(args):
        period = 1 if args.period is None else args.period
        spread = spread_flows(
            table, flows, period=period, schedule=schedule, population_at=args.population_at
        )
    for text in spread.attrs.pop("notes"):
        note(args.flows, text)
    if args.period is None:
        warn(
            f"{args.flows}: flows without ages are usually five-year counts (migrasi risen), but "
            "they are taken as one year's. Use --period 5, or --period 1 for a year's moves"
        )
    return spread


def _assumptions(args: Namespace, table: pd.DataFrame, flows: pd.DataFrame | None) -> Iterator[str]:
    if args.period and args.period > 1:
        rows, name = (table, "out_migrants") if flows is None else (flows, "migrants")
        yield f"Migrants are {args.period}-year transitions, by age at the end."
        yield f"The population is taken as that at the {args.population_at} of their period."
        if table["age"].drop_duplicates().nsmallest(2).max() < args.period:
            yield f"Ages are added up into {args.period}-year groups."
        if name in rows and rows.loc[rows["age"] < args.period, name].sum():
            yield f"Migrants under {args.period} are taken to have left their region of birth."
        else:
            yield "Children born in the period move in half the proportions of the next age group."
    if "net_international" in table:
        total = table["net_international"].sum()
        yield f"Net international migration: {total:+,.0f} persons a year."
    else:
        yield "No international migration: there is no column net_international."


def run(args: Namespace) -> Status:
    from rantau.plots.multiregional import plot_regions
    from rantau.plots.style import save_figure
    from rantau.projection.multiregional import multiregional_model

    table, flows, spread, assumed = _regions(args), _flows(args), None, None
    if flows is not None and "age" not in flows:
        flows = spread = _spread(args, table, flows)
        if "out_migrants" in table:
            note(args.file, "out_migrants is not used, since the flows and a schedule replace it")
            table = table.drop(columns="out_migrants")
        which = "a given" if args.schedule else "Rogers and Castro's standard"
        assumed = f"Migrants' ages are assumed, from {which} schedule"
    elif args.schedule:
        raise InputError("--schedule is for --flows without ages, and there are none to spread")
    with _naming_inputs(args):
        model = multiregional_model(
            table,
            flows,
            open_group=args.open_group,
            period=args.period,
            population_at=args.population_at,
        )
    stated = int(table["year"].fillna(0).iloc[0]) if "year" in table else 0
    with naming(args.file):
        people = model.project(args.years, start=stated if args.start is None else args.start)
    _cautions(args.file, table, model)
    expectancy = model.life_expectancy()
    files: dict[str, Any] = {
        "population.csv": people,
        "life_expectancy.csv": _long(expectancy, "years"),
        "life_table.csv": model.life_table.reset_index(),
        "stable.csv": _stable(args.file, model),
        "flows_by_age.csv": spread,
        "multiregional.png": partial(save_figure, plot_regions(people, expectancy, assumed)),
    }
    inputs = [path for path in (args.file, args.flows, args.schedule) if path]
    written = deliver(args, files, inputs)

    totals = people.pivot_table("population", "region", "year", "sum", sort=False).iloc[:, [0, -1]]
    summary = totals.map("{:,.0f}".format).add_prefix("year ").rename_axis(index=None, columns=None)
    print(summary.assign(**{"life expectancy": expectancy.sum(axis=1).round(2)}).to_string())
    if files["stable.csv"] is not None:
        print(f"Stable growth: {model.stable_growth:.3%} a year.")
    print(*_assumptions(args, table, flows), sep="\n")
    if assumed:
        print(f"{assumed}{f' ({args.schedule})' if args.schedule else ''}.")
    print(written)
    return Status.DONE


def _long(wide: Any, name: str) -> pd.DataFrame:
    return wide.stack(future_stack=True).rename(name).reset_index()


def _stable(path: Path, model: MultiregionalModel) -> pd.DataFrame | None:
    try:
        shares = model.stable_distribution
    except InputError as error:
        note(path, str(error))
        return None
    rows = _long(shares.T, "share")
    percent = 100 * rows["share"] / rows.groupby("region")["share"].transform("sum")
    return rows[["region", "age", "share"]].assign(percent=percent)


def _cautions(path: Path, table: pd.DataFrame, model: MultiregionalModel) -> None:
    if model.steep_ages:
        note(
            path,
            f"at age {', '.join(map(str, model.steep_ages))} deaths and departures reach "
            f"{2 / model.step:g} a year, too high for the linear formula; the exponential is used",
        )
    if empty := (table["population"] == 0).sum():
        note(path, f"age groups with no population ({empty}) are given rates of 0")
    ratios = model.life_table["survivorship"].groupby("age").sum() / table["region"].nunique()
    oldest = table[table["age"] == table["age"].max()]
    for row in oldest[oldest["deaths"] < 10].itertuples():
        note(path, f"{row.region}'s open group has under 10 deaths: its life table is uncertain")
    if ratios.max() > 1.1:
        note(
            path,
            f"the open group is refilled with {ratios.max():.1f} times the group below; "
            "--open-group carry follows its own survivors instead",
        )
