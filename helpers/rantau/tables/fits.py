"""Saved fits: netCDF files that ArviZ opens alone, with the result tables as further groups."""

import os
from pathlib import Path

import arviz as az
import pandas as pd
import xarray as xr

from rantau import __version__
from rantau.errors import InputError
from rantau.migration.result import TABLES, ScheduleFit
from rantau.tables.write import write_results

FORMAT_VERSION = 1
_FORMAT = "rantau schedule fit"


def _as_group(table: pd.DataFrame) -> xr.Dataset:
    return xr.Dataset({name: ("row", column.to_numpy()) for name, column in table.items()})


def save_fit(fit: ScheduleFit, path: str | os.PathLike[str]) -> None:
    """Write a schedule fit to one file, which :func:`load_fit` and ``arviz.from_netcdf`` open."""
    groups = {name: fit.posterior[name] for name in fit.posterior.groups()}
    tables = {name: getattr(fit, name) for name in TABLES}
    groups |= {f"table_{name}": _as_group(table) for name, table in tables.items() if len(table)}
    stamp = {"format": _FORMAT, "format_version": FORMAT_VERSION, "rantau_version": __version__}
    whole = az.InferenceData(attrs=stamp, **groups)
    path = Path(path)
    write_results(path.parent, {path.name: lambda to: whole.to_netcdf(str(to), compress=False)})


def load_fit(path: str | os.PathLike[str]) -> ScheduleFit:
    """Read a fit that :func:`save_fit` or ``rantau schedule`` wrote."""
    if not Path(path).is_file():
        raise InputError(f"{path}: there is no such file")
    try:
        with xr.open_datatree(path, engine="h5netcdf") as tree:
            stamp = dict(tree.attrs)
            groups = {name: node.to_dataset().load() for name, node in tree.children.items()}
    except (OSError, ValueError, KeyError, RuntimeError) as error:
        raise InputError(f"{path}: not a netCDF file, or a damaged one") from error
    if stamp.get("format") != _FORMAT:
        raise InputError(f"{path}: not a schedule fit saved by Rantau")
    if stamp["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"{path}: saved in format {stamp['format_version']} by Rantau "
            f"{stamp['rantau_version']}; this version reads formats up to {FORMAT_VERSION}"
        )
    tables = {
        name: pd.DataFrame({column: values.to_numpy() for column, values in group.items()})
        for name in TABLES
        if (group := groups.pop(f"table_{name}", None)) is not None
    }
    return ScheduleFit(posterior=az.InferenceData(**groups), **tables)
