"""The boundary of the public functions: whatever pandas types come in, plain ones go on.

Behind it numbers are int64 or float64, a missing value is NaN, and text is pandas' default.
The caller's own objects are never changed.
"""

from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np
import pandas as pd

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Frame = TypeVar("Frame", pd.Series, pd.DataFrame)

_PLAIN = (np.dtype("int64"), np.dtype("float64"), np.dtype(bool), pd.Series(["text"]).dtype)
_NUMBERS = ("integer", "floating", "mixed-integer-float", "decimal")


def _is_plain(dtype: Any) -> bool:
    """Objects never are, since they may hide numbers, or a missing value that is not NaN."""
    return dtype in _PLAIN and not pd.api.types.is_object_dtype(dtype)


def _values(values: pd.Series | pd.Index) -> Any:
    """The same values in an array of a plain type."""
    if _is_plain(values.dtype) or values.dtype.kind in "mM":
        return values.array
    missing = np.asarray(values.isna())
    cells = np.where(missing, np.nan, values.astype(object).to_numpy())
    kind = pd.api.types.infer_dtype(cells[~missing])
    if kind in _NUMBERS or (missing.all() and pd.api.types.is_numeric_dtype(values.dtype)):
        whole = kind == "integer" and not missing.any() and np.abs(cells).max() < 2**63
        return cells.astype("int64" if whole else "float64")
    return pd.Series(cells).infer_objects().array


def _index(index: pd.Index) -> pd.Index:
    if isinstance(index, pd.MultiIndex):
        levels = [_index(index.get_level_values(i)) for i in range(index.nlevels)]
        return pd.MultiIndex.from_arrays(levels)
    if _is_plain(index.dtype):
        return index
    return pd.Index(_values(index), name=index.name, tupleize_cols=False)


def plain(frame: Frame) -> Frame:
    """`frame` with plain types in its values and on its axes.

    >>> plain(pd.Series([1, None], dtype="Int8")).tolist()
    [1.0, nan]
    """
    result = frame.set_axis(_index(frame.index))
    if isinstance(result, pd.Series):
        column = pd.Series(_values(result), result.index, name=result.name)
        column.attrs = frame.attrs
        return column
    result.columns = _index(result.columns)
    for place, dtype in enumerate(result.dtypes):
        if not _is_plain(dtype):
            result.isetitem(place, _values(result.iloc[:, place]))
    return result


def _records(frame: Frame) -> Frame:
    frame = plain(frame)
    if isinstance(frame, pd.DataFrame) and any(name in frame for name in frame.index.names):
        return frame.rename_axis([None] * frame.index.nlevels)
    return frame


def in_order(frame: Frame) -> Frame:
    """A :func:`plain` frame, sorted if it is indexed by numbers such as ages or years."""
    frame = plain(frame)
    return frame.sort_index(kind="stable") if frame.index.dtype.kind in "if" else frame


def within_argument(value: Any, change: Callable[[Any], Any]) -> Any:
    """`value` with `change` made to each frame, be it alone or in a list, tuple or mapping."""
    frames = (pd.Series, pd.DataFrame)
    if isinstance(value, frames):
        return change(value)
    if isinstance(value, np.integer | np.floating):  # a cell of a frame, such as its last year
        return value.item()
    if isinstance(value, Mapping) and any(isinstance(item, frames) for item in value.values()):
        return {key: within_argument(item, change) for key, item in value.items()}
    if isinstance(value, list | tuple) and any(isinstance(item, frames) for item in value):
        return [within_argument(item, change) for item in value]
    return value


def _boundary(
    function: Callable[Arguments, Result], change: Callable[[Any], Any]
) -> Callable[Arguments, Result]:
    @wraps(function)
    def call(*args: Any, **options: Any) -> Result:
        args = tuple(within_argument(value, change) for value in args)
        options = {name: within_argument(value, change) for name, value in options.items()}
        return function(*args, **options)

    return call


def takes_frames(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """For a function that reads its frames by their labels, and keeps their order."""
    return _boundary(function, plain)


def takes_ages(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """For a function of frames indexed by age, which it gets from the youngest up."""
    return _boundary(function, in_order)


def takes_records(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """For a function of tidy tables, whose index only names rows and must not pass for a column."""
    return _boundary(function, _records)
