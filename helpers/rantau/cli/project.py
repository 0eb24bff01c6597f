"""Project a population by age and sex, by the cohort-component method.

FILE is a TOML scenario or a FIVSIN deck; data/examples has one of each.
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rantau.cli.common import Status, naming, note
from rantau.cli.results import add_results, deliver
from rantau.errors import InputError

if TYPE_CHECKING:
    from rantau.projection.cohort import Projection

EXAMPLE = "rantau project data/examples/yogyakarta.toml --out results"

_TABLES = ("population", "indicators")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a TOML scenario or a FIVSIN deck")
    parser.add_argument("--encoding", metavar="NAME", help="the text's encoding, such as cp1250")
    add_results(parser)


def run(args: Namespace) -> Status:
    import pandas as pd

    from rantau.plots.projection import plot_projection
    from rantau.plots.style import save_figure
    from rantau.projection.cohort import project
    from rantau.tables.scenario import read_scenario

    scenario = read_scenario(args.file, encoding=args.encoding)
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
