"""Project a population by age and sex, by the cohort-component method.

FILE is a table of one or more censuses, with [area,] year, sex, age and population, which needs
--to. Each census may have its own FILE or sheet. Or FILE is one area's TOML scenario or FIVSIN
deck. data/examples has one of each.
"""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from functools import partial
from typing import TYPE_CHECKING, Any

from rantau.cli.commands import project_areas
from rantau.cli.common import Status, add_file, naming, note
from rantau.cli.reading_options import options_for
from rantau.cli.results import add_results, deliver
from rantau.errors import InputError

if TYPE_CHECKING:
    from rantau.projection.cohort import Projection

EXAMPLE = "rantau project data/examples/censuses.csv --to 2045 --out results"

_NEEDS_TO = "a table of censuses needs --to YEAR"
_TABLES = ("population", "indicators")


def add_arguments(parser: ArgumentParser) -> None:
    project_areas.add_arguments(parser)
    add_file(parser, "tables of censuses, a TOML scenario or a FIVSIN deck", several=True)
    add_results(parser)


def run(args: Namespace) -> Status:
    if args.to is not None and args.file.suffix.lower() not in (".toml", ".prn"):
        return project_areas.run(args)
    for name in ("to", "assumptions", "totals", "against", "parent", "split", "meet", "levels"):
        if getattr(args, name, None) is not None:
            raise InputError(f"{args.file}: --{name} is not for a scenario or a deck; {_NEEDS_TO}")
    if len(args.files) > 1:
        raise InputError(f"{args.files[1]}: only one scenario is run at a time; {_NEEDS_TO}")
    return _run_scenario(args)


def _run_scenario(args: Namespace) -> Status:
    import pandas as pd

    from rantau.plots.projection import plot_projection
    from rantau.plots.style import save_figure
    from rantau.projection.cohort import project
    from rantau.tables.scenarios.scenario import read_scenario

    try:
        scenario = read_scenario(args.file, encoding=options_for(args, args.file)["encoding"])
    except InputError as error:
        if args.file.is_file() and args.file.suffix.lower() in (".csv", ".tsv", ".xlsx", ".xls"):
            raise InputError(f"{args.file}: {_NEEDS_TO}") from error
        raise
    people, first = scenario.population.sum(axis=None), scenario.start_year
    said = f"a scenario from {first} to {scenario.end_year}. In all in {first}: {people:,.0f}"
    print(f"read: {args.file}: {said}.", file=sys.stderr)
    for text in scenario.notes:
        note(args.file, text)
    variants = {}
    with naming(args.file):
        base = project(scenario)
        for name, variant in scenario.variants.items():
            try:
                variants[name] = project(variant)
            except InputError as error:
                raise InputError(f"variant {name!r}: {error}") from None
    files: dict[str, Any] = {}
    for table in _TABLES:
        files[f"{table}.csv"] = _flat(base, table)
        parts = {name: _flat(result, table) for name, result in variants.items()}
        files[f"variant_{table}.csv"] = (
            pd.concat(parts, names=["variant"]).reset_index("variant") if parts else None
        )
    figure = plot_projection(base, variants, title=scenario.name)
    files["projection.png"] = partial(save_figure, figure)
    written = deliver(args, files, [args.file])
    steps = base.indicators[["population", "tfr", "e0_total", "percent_65_plus"]].reset_index()
    whole = {"population": "{:,.0f}".format}
    print(steps.to_string(index=False, formatters=whole, float_format="{:.2f}".format, na_rep=""))
    for name, result in variants.items():
        print(f"Variant {name}: {result.totals.iloc[-1]:,.0f} in {scenario.end_year}")
    print(written)
    return Status.DONE


def _flat(result: Projection, table: str) -> Any:
    if table == "indicators":
        return result.indicators.reset_index()
    long = result.population.reset_index().melt(["year", "age"], None, "sex", "population")
    return long.sort_values("year", kind="stable")[["year", "sex", "age", "population"]]
