"""``rantau project`` for a table of censuses."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from rantau._indonesia import PROVINCES, name_key
from rantau.cli.bad_areas import BadAreas
from rantau.cli.commands import project_files
from rantau.cli.common import Status, naming, note, pair
from rantau.cli.results import FILES, deliver
from rantau.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from rantau.projection.areas import AreaProjection

_TABLES = ("population", "totals", "indicators", "assumptions", "assumptions_by_age")
_SHOWN = 10


def add_arguments(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("for a table of censuses")
    group.add_argument("--to", type=int, metavar="YEAR", help="the last year")
    for name, text in {
        "assumptions": "TFR, life expectancy, infant mortality or net migration, for any place",
        "totals": "earlier totals, which show migration, or later ones to meet",
        "meet": "a projection by age and sex, such as a province's, to which its areas must add up",
        "against": "a later census on which to score the projection, beside simple rivals",
    }.items():
        group.add_argument(f"--{name}", type=Path, metavar="FILE", help=text)
    group.add_argument("--parent", metavar="NAME", help="of the sum of the areas (default: Total)")
    group.add_argument(
        "--levels",
        nargs="*",
        metavar="HEADING",
        help="also project the provinces, from BPS's codes, or the larger areas in these columns",
    )
    group.add_argument(
        "--split",
        action="append",
        type=pair,
        metavar="NEW=OLD",
        help="the area from which a new one came, or none (may be repeated)",
    )


def run(args: Namespace) -> Status:
    from rantau.plots.areas import plot_area, plot_areas
    from rantau.plots.style import save_figure
    from rantau.projection.areas import project_areas
    from rantau.projection.areas.censuses import ALONE
    from rantau.projection.areas.scoring import score_projection
    from rantau.tables.results.write import check_destination

    others = (args.assumptions, args.totals, args.meet, args.against)
    inputs = [*args.files, *filter(None, others)]
    check_destination(args.out, FILES["project"], inputs)
    bad = BadAreas(args.file)
    table = project_files.censuses(args, bad)
    assumptions = project_files.assumptions(args)
    several = "area" in table and table["area"].nunique() > 1
    totals = project_files.counts(args, "totals", [], with_sum=several)
    meet = project_files.counts(args, "meet", ["sex", "age", "width"])
    later = project_files.counts(args, "against", ["sex", "age", "width"])
    if bad.reasons:
        if meet is not None:
            bad.close(Status.DONE)
            raise InputError(f"{args.meet}: cannot be met until those areas are mended")
        assumptions = _without(assumptions, list(bad.reasons))
        if totals is not None:  # The larger places are not whole.
            larger = {*map(name_key, [*PROVINCES.values(), "Indonesia", ALONE, args.parent])}
            larger -= {*map(name_key, table["area"].unique())}
            names = [name for name in totals["area"].unique() if name_key(name) in larger]
            totals = _without(totals, [*bad.reasons, *names])
    splits = {new: None if old.lower() == "none" else old for new, old in args.split or []}
    with _naming_each(args):
        result = project_areas(
            table,
            to=args.to,
            assumptions=assumptions,
            totals=totals,
            parent=args.parent or "Total",
            splits=splits,
            levels=args.levels is not None and (args.levels or True),
            meet=meet,
        )
    scores = None
    if later is not None:
        with naming(args.against):
            scores = score_projection(result, later)
    for text in result.notes:
        note(args.file, text)
    files = {f"{name}.csv": getattr(result, name) for name in _TABLES}
    if len(result.past_errors):
        files["past_errors.csv"] = result.past_errors
    if scores is not None:
        files["scores.csv"] = scores
    files["projection.png"] = partial(save_figure, plot_area(result))
    if len(result.scenarios) > 1:
        files["areas.png"] = partial(save_figure, plot_areas(result))
    written = deliver(args, files, inputs)
    _summarise(result, scores, bool(bad.reasons))
    print(written)
    return bad.close(Status.DONE)


def _without(table: pd.DataFrame | None, areas: list[str]) -> pd.DataFrame | None:
    if table is None or "area" not in table:
        return table
    return rest if len(rest := table[~table["area"].isin(areas)]) else None


@contextmanager
def _naming_each(args: Namespace) -> Iterator[None]:
    """Give each error the name of the file that it is about."""
    from rantau.projection.areas.inputs import ArgumentError

    try:
        yield
    except ArgumentError as error:
        raise InputError(f"{getattr(args, error.argument)}: {error.cause}") from None
    except InputError as error:
        raise InputError(f"{args.file}: {error}") from None


def _summarise(result: AreaProjection, scores: pd.DataFrame | None, incomplete: bool) -> None:
    import pandas as pd

    last = result.totals[result.totals["year"] == result.totals["year"].max()]
    if "level" in last:  # The larger places say more than the first few areas.
        last = pd.concat(
            [last[len(result.scenarios) : -1], last[: len(result.scenarios)], last[-1:]]
        )
        last = last.drop_duplicates("area")
    hidden = last.index[_SHOWN:-1]
    print(last.drop(hidden).to_string(index=False, float_format="{:,.0f}".format, na_rep=""))
    if len(hidden):
        print(f"totals.csv has {len(hidden)} more areas.")
    if incomplete:
        print(f"{result.parent} lacks the areas that were left out.")
    if scores is not None:
        print("Errors, coverage and width against the later census, in percent:")
        print(scores.to_string(index=False, float_format="{:.1f}".format, na_rep=""))
