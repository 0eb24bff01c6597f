"""Saved fits: netCDF files that ArviZ opens alone, with the result tables as further groups.

A table is the group ``table_NAME``. The schedules of an integrated fit have the groups of a
schedule fit, with ``schedules_`` in front. Format 2 adds the ``departure`` of a flexible curve to
the posterior, which a reader of format 1 would overlook.
"""

import io
import os
import re
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

import h5netcdf
import pandas as pd
import xarray as xr

from rantau import __version__
from rantau.errors import InputError
from rantau.migration._draws import Draws
from rantau.migration.regression.result import RegressionFit
from rantau.migration.schedule.result import TABLES, ScheduleFit
from rantau.tables.results.write import write_results

Groups = dict[str, xr.Dataset]

FORMAT_VERSION = 2
_FORMATS = {ScheduleFit: "rantau schedule fit", RegressionFit: "rantau regression fit"}
_REGRESSION_TABLES = ("data", "coefficients", "predictions", "diagnostics")
_INNER = "schedules_"


def save_fit(fit: ScheduleFit | RegressionFit, path: str | os.PathLike[str]) -> None:
    """Write a whole fit to one file, which :func:`load_fit` and ``arviz.from_netcdf`` open.

    Parameters
    ----------
    fit
        A fit of schedules, of the regression or of the integrated model.
    path
        The netCDF file to write. One that is there is replaced.

    Examples
    --------
    >>> import tempfile
    >>> from rantau.migration import fit_schedules
    >>> moved = [47, 34, 65, 118, 96, 64, 44, 31, 23, 19, 17, 16]  # invented
    >>> table = pd.DataFrame({"age": range(5, 65, 5), "migrants": moved, "population": 3000})
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save_fit(fit_schedules(table), f"{folder}/fit.nc")
    ...     again = load_fit(f"{folder}/fit.nc")
    >>> again.data["migrants"].tolist() == moved
    True
    """
    stamp = {
        "format": _FORMATS[type(fit)],
        "format_version": FORMAT_VERSION,
        "rantau_version": __version__,
    }
    # Built in memory, since the HDF5 library crashes when a disk fills up under it.
    with h5netcdf.File(content := io.BytesIO(), "w") as file:
        file.attrs.update(stamp)
        for name, group in _groups(fit).items():
            group.dump_to_store(xr.backends.H5NetCDFStore(file, group=name, mode="w"))
    path = Path(path)
    write_results(path.parent, {path.name: lambda to: to.write_bytes(content.getbuffer())})


def load_fit(path: str | os.PathLike[str]) -> ScheduleFit | RegressionFit:
    """Read a fit that :func:`save_fit`, ``rantau schedule`` or ``rantau regress`` wrote.

    Parameters
    ----------
    path
        A saved fit, of this release or any earlier one.

    Returns
    -------
    ScheduleFit or RegressionFit
        The fit as it was saved.

    Examples
    --------
    The example of :func:`save_fit` reads one back. Any other file is refused:

    >>> load_fit("absent.nc")
    Traceback (most recent call last):
    rantau.errors.InputError: absent.nc: there is no such file
    """
    if not Path(path).is_file():
        raise InputError(f"{path}: there is no such file")
    try:
        with xr.open_datatree(path, engine="h5netcdf") as tree:
            stamp = dict(tree.attrs)
            groups = {name: node.to_dataset().load() for name, node in tree.children.items()}
    except (OSError, ValueError, KeyError, RuntimeError) as error:
        raise InputError(f"{path}: not a netCDF file, or a damaged one") from error
    if stamp.get("format") not in _FORMATS.values() or "format_version" not in stamp:
        raise InputError(f"{path}: not a fit saved by Rantau")
    if stamp["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"{path}: saved in format {stamp['format_version']} by Rantau "
            f"{stamp['rantau_version']}; this version reads formats up to {FORMAT_VERSION}"
        )
    try:
        return (_schedules if stamp["format"] == _FORMATS[ScheduleFit] else _regression)(groups)
    except KeyError as error:
        raise InputError(f"{path}: not a whole fit, as it lacks the group {error}") from None


def _groups(fit: ScheduleFit | RegressionFit) -> Groups:
    if isinstance(draws := vars(fit)["posterior"], Draws):  # as ``arviz.from_dict`` would have them
        stamp = {"created_at": datetime.now(UTC).isoformat(), "arviz_version": version("arviz")}
        groups = {name: xr.Dataset(draws.variables(name), attrs=stamp) for name in draws.groups}
    else:
        groups = {name: fit.posterior[name] for name in fit.posterior.groups()}
    for name in TABLES if isinstance(fit, ScheduleFit) else _REGRESSION_TABLES:
        if len(table := getattr(fit, name)):
            groups[f"table_{name}"] = _as_group(table)
    if isinstance(fit, ScheduleFit) and fit.notes:
        groups["table_data"].attrs["notes"] = "\n".join(fit.notes)
    if isinstance(fit, RegressionFit) and fit.schedules is not None:
        groups |= {_INNER + name: group for name, group in _groups(fit.schedules).items()}
    return groups


def _as_group(table: pd.DataFrame) -> xr.Dataset:
    """A heading that netCDF cannot take as a name, such as ``Rp/bulan``, goes in ``long_name``."""
    variables: dict[str, tuple] = {}
    for position, (heading, column) in enumerate(table.items()):
        if re.fullmatch(r"[A-Za-z]\w*", str(heading), re.ASCII) and heading != "row":
            variables[str(heading)] = (("row",), column.to_numpy(), {})
        else:
            attrs = {"long_name": str(heading)}
            variables[f"column {position}"] = (("row",), column.to_numpy(), attrs)
    return xr.Dataset(variables)


def _pop_tables(groups: Groups, names: tuple[str, ...]) -> dict[str, pd.DataFrame]:
    return {
        name: pd.DataFrame(
            {
                values.attrs.get("long_name", key): values.to_numpy()
                for key, values in groups.pop(f"table_{name}").items()
            }
        )
        for name in names
    }


def _schedules(groups: Groups) -> ScheduleFit:
    import arviz as az

    names = tuple(name for name in TABLES if name != "comparison" or "table_comparison" in groups)
    notes = tuple(groups["table_data"].attrs.get("notes", "").splitlines())
    tables = _pop_tables(groups, names)
    return ScheduleFit(posterior=az.InferenceData(**groups), notes=notes, **tables)


def _regression(groups: Groups) -> RegressionFit:
    import arviz as az

    inner = {
        name.removeprefix(_INNER): groups.pop(name)
        for name in list(groups)
        if name.startswith(_INNER)
    }
    tables = _pop_tables(groups, _REGRESSION_TABLES)
    schedules = _schedules(inner) if inner else None
    return RegressionFit(posterior=az.InferenceData(**groups), schedules=schedules, **tables)
