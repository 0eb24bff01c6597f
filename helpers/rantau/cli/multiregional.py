"""Project regions that exchange migrants, with their multiregional life table.

FILE has region, age, population and one year's births, deaths and out_migrants. Three regions or
more need --flows. For women alone, count the births of girls alone.
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rantau.cli.common import Status, add_file, add_out, naming, note, read_file
from rantau.errors import InputError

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
        "--flows", type=Path, metavar="FILE", help="a table of origin, destination, age, migrants"
    )
    parser.add_argument(
        "--start", type=int, metavar="YEAR", help="the base year (default: FILE's year, or 0)"
    )
    parser.add_argument(
        "--open-group",
        choices=["replace", "carry"],
        default="replace",
        help="refill the oldest group from the one below, as Rogers does, or carry its "
        "survivors forward (default: %(default)s)",
    )
    add_out(parser)


def _regions(args: Namespace) -> pd.DataFrame:
    names = ["region", "area", "province"]
    needed = ["age", "population", "births", "deaths"]
    table = read_file(args.file, args, needed, [*names, "out_migrants", "year", "width"])
    if not (found := [name for name in names if name in table]):
        raise InputError(f"{args.file}: no column region")
    if "year" in table and table["year"].nunique(dropna=False) > 1:
        raise InputError(f"{args.file}: the rows are not all of one year; give the base year alone")
    if "width" in table and (table.loc[table["age"] == table["age"].max(), "width"] < 200).any():
        note(args.file, "the last age group is taken as open")
    return table.assign(region=table[found[0]])


def run(args: Namespace) -> Status:
    from rantau.plots.multiregional import plot_regions
    from rantau.plots.style import save_figure
    from rantau.projection.multiregional import multiregional_model
    from rantau.tables.write import write_results

    table, flows = _regions(args), None
    if args.flows:
        flows = read_file(args.flows, args, ["origin", "destination", "age", "migrants"], [])
    try:
        model = multiregional_model(table, flows, open_group=args.open_group)
    except InputError as error:
        about_flows = str(error).startswith("flows: ")
        cause = str(error).removeprefix("flows: ")
        raise InputError(f"{args.flows if about_flows else args.file}: {cause}") from None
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
        "multiregional.png": partial(save_figure, plot_regions(people, expectancy)),
    }
    write_results(args.out, files, inputs=[path for path in (args.file, args.flows) if path])

    totals = people.pivot_table("population", "region", "year", "sum", sort=False).iloc[:, [0, -1]]
    summary = totals.map("{:,.0f}".format).add_prefix("year ").rename_axis(index=None, columns=None)
    print(summary.assign(**{"life expectancy": expectancy.sum(axis=1).round(2)}).to_string())
    if files["stable.csv"] is not None:
        print(f"Stable growth: {model.stable_growth:.3%} a year.")
    print(f"Wrote to {args.out}: {', '.join(name for name in files if files[name] is not None)}")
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
