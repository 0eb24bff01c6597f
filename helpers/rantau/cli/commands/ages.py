"""Score the quality of reported ages, smooth them, and split them into single years.

FILE has age and population, and may have area and sex. Ages are single years or five-year groups.
"""

from __future__ import annotations

import warnings
from argparse import ArgumentParser, Namespace
from functools import partial
from typing import TYPE_CHECKING, Any

from rantau.cli.bad_areas import BadAreas
from rantau.cli.common import Status, add_file, note, read_file
from rantau.cli.results import add_results, deliver

if TYPE_CHECKING:
    import pandas as pd

    from rantau.projection.ages import Review

EXAMPLE = "rantau ages data/examples/ages.csv --out results"

_FILES = ("indices.csv", "smoothed.csv", "single_ages.csv", "ages.png")
_SHOWN = 12


def add_arguments(parser: ArgumentParser) -> None:
    add_file(parser)
    add_results(parser)


def run(args: Namespace) -> Status:
    import pandas as pd

    from rantau.plots.ages import pyramids
    from rantau.plots.style import save_figure
    from rantau.tables.results.write import check_destination

    bad = BadAreas(args.file)
    populations = _read(args, bad)
    check_destination(args.out, _FILES, [args.file])
    reviews = {area: _review(area, population) for area, population in populations.items()}
    indices = pd.concat({area: r.indices for area, r in reviews.items()}, names=["area"])
    indices = indices.reset_index("area")
    reported, smoothed, singles = (
        {area: getattr(r, part) for area, r in reviews.items() if not r.problem}
        for part in ("reported", "smoothed", "single_ages")
    )
    files: dict[str, Any] = dict.fromkeys(_FILES) | {"indices.csv": indices}
    if smoothed:
        files["smoothed.csv"] = _tidy(smoothed).assign(reported=_tidy(reported)["population"])
        files["single_ages.csv"] = _tidy(singles)
        figure = pyramids(smoothed, reported, outline_label="Reported (the bars are smoothed)")
        files["ages.png"] = partial(save_figure, figure)
    written = deliver(args, files, [args.file])
    _summarise(indices, reviews)
    print(written)
    return bad.close(Status.DONE if len(smoothed) == len(reviews) else Status.FIT_FAILED)


def _read(args: Namespace, bad: BadAreas) -> dict[str, pd.DataFrame]:
    from rantau.projection.ages import by_age_and_sex
    from rantau.tables._reader.values.body import name_rows

    table = read_file(args.file, args, ["age", "population"], ["area", "code", "sex", "width"])
    table = table.assign(area=table.get("area", "all"), sex=table.get("sex", "total"))
    table = bad.screen(table, by_age_and_sex)
    found = {str(a): by_age_and_sex(rows) for a, rows in table.groupby("area", sort=False)}
    if (unstated := table["age"].isna()).any():
        note(args.file, f"prorated, as the age is not stated: {name_rows(table.index[unstated])}")
    if "width" in table:
        oldest = table["age"] == table.groupby("area")["age"].transform("max")
        if (closed := oldest & (table["width"] < float("inf"))).any():
            note(args.file, f"the last group is treated as open: {name_rows(table.index[closed])}")
    return found


def _review(area: str, population: pd.DataFrame) -> Review:
    """Review one area, and add its name to any warning."""
    from rantau.projection.ages import review

    with warnings.catch_warnings(record=True) as caught:
        result = review(population)
    for warning in caught:
        warnings.warn(f"{area}, {warning.message}", warning.category, stacklevel=1)
    return result


def _tidy(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    import pandas as pd

    columns = {(area, sex): table[sex] for area, table in tables.items() for sex in table}
    return pd.concat(columns, names=["area", "sex", "age"]).rename("population").reset_index()


def _summarise(indices: pd.DataFrame, reviews: dict[str, Review]) -> None:
    found = indices[indices["value"].notna()].drop(columns="note")
    if len(found):
        print(found.head(_SHOWN).to_string(index=False, float_format="{:.2f}".format))
    if len(found) > _SHOWN:
        print(f"and {len(found) - _SHOWN} more.")
    for reason in indices.loc[indices["value"].isna(), "note"].unique()[:_SHOWN]:
        print(f"Left empty: {reason}.")
    for area, result in reviews.items():
        if result.problem:
            print(f"Not smoothed: {area}: {result.problem}.")
