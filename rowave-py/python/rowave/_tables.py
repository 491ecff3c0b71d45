"""From the arrays and tables of other libraries to Arrow. None of those libraries is imported here."""

import contextlib
import datetime
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray


@dataclass(frozen=True)
class Listed:
    """Some files of a distributed run, each with its id there and whether it may hold no table."""

    files: list[tuple[str, str, bool]]


@dataclass(frozen=True)
class SetAside:
    """Scratch files with the rows of objects that lay in several partitions."""

    scratch: list[str]


Source: TypeAlias = list[str] | Listed | SetAside | pa.RecordBatchReader
Floats = NDArray[np.float64]


def _is_from(value: object, library: str) -> bool:
    return any(kind.__module__.split(".")[0] == library for kind in type(value).__mro__)


def _plain(values: Any) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """Values in this machine's byte order and without units, and which of them are masked."""
    if hasattr(values, "mjd") and _is_from(values, "astropy"):
        values = values.mjd
    mask = values.mask if hasattr(values, "unmasked") else np.ma.getmask(values)
    array = np.asarray(getattr(values, "unmasked", values))
    return array.astype(array.dtype.newbyteorder("="), copy=False), np.broadcast_to(mask, array.shape)


def _zoned_dates(values: Any) -> pa.Array | pa.ChunkedArray | None:
    """`values` as Arrow's timestamps, which count in UTC, if they are dates that NumPy cannot hold."""
    if isinstance(values, pa.Array | pa.ChunkedArray):
        return values if pa.types.is_timestamp(values.type) else None
    dtype = getattr(values, "dtype", None)
    if getattr(dtype, "tz", None) or getattr(dtype, "time_zone", None):
        return pa.array(values, from_pandas=True)
    holds_objects = isinstance(values, list | tuple) or getattr(dtype, "kind", None) in ("O", "M")
    if holds_objects and any(isinstance(item, datetime.datetime) for item in values):
        return pa.array(list(values), from_pandas=True)
    return None


def to_floats(values: Any, name: str) -> Floats:
    """Any one-dimensional array, with NaN for what is masked or null, and dates as modified Julian dates."""
    if (dates := _zoned_dates(values)) is not None:
        values = dates.cast(pa.timestamp(dates.type.unit)).to_numpy(zero_copy_only=False)
    elif _is_from(values, "pandas") and values.dtype.kind in "fiuO":
        values = values.to_numpy(dtype=float, na_value=np.nan)
    array, mask = _plain(values)
    if array.ndim != 1:
        raise ValueError(f"{name} must have one dimension, and has the shape {array.shape}")
    if array.dtype.kind == "M":
        array = (array - np.datetime64("1858-11-17")) / np.timedelta64(1, "D")
    return np.where(mask, np.nan, array.astype(np.float64))


def _column(values: Any) -> pa.Array | pa.ChunkedArray:
    if isinstance(values, pa.Array | pa.ChunkedArray):
        return values
    if isinstance(values, list | tuple) or _is_from(values, "pandas"):
        return pa.array(values, from_pandas=True)
    array, mask = _plain(values)
    if array.dtype.kind == "O" and array.size and isinstance(array.flat[0], np.ndarray):
        return pa.array([_column(row) for row in array])
    flat = pa.array(array.ravel(), mask=mask.ravel() if mask.any() else None)
    return flat if array.ndim == 1 else pa.FixedSizeListArray.from_arrays(flat, array.shape[1])


def to_table(data: Any) -> pa.Table:
    """A pandas, nested-pandas, Polars, astropy or Arrow table, a record array, or a mapping of columns."""
    if _is_from(data, "pandas") and hasattr(data, "columns"):
        levels = [name for name in data.index.names if name is not None and name not in data.columns]
        columns = {name: data.index.get_level_values(name) for name in levels} | dict(data.items())
    elif hasattr(data, "colnames"):
        columns = {name: data[name] for name in data.colnames}
    elif isinstance(data, np.ndarray) and data.dtype.names:
        columns = {name: data[name] for name in data.dtype.names}
    elif isinstance(data, Mapping):
        columns = dict(data)
    elif hasattr(data, "__arrow_c_stream__") or hasattr(data, "__arrow_c_array__"):
        return pa.table(data)
    else:
        raise TypeError(f"expected paths or a table, not {type(data).__name__}")

    arrays, refused = {}, []
    for name, values in columns.items():
        try:
            arrays[str(name)] = _column(values)
        except (pa.ArrowException, TypeError, ValueError):
            refused.append((str(name), values))
    # A column of mixed types may be the id, and leaving that out would merge all objects into one.
    for name, values in refused:
        with contextlib.suppress(TypeError):
            arrays[name] = pa.array([None if item is None else str(item) for item in values], pa.string())
    return pa.table(arrays)


def as_paths(data: Any) -> list[str] | None:
    """`data` as a list of paths, if it is a path or several."""
    items = data if isinstance(data, list | tuple) else [data]
    if all(isinstance(item, str | os.PathLike) for item in items):
        return [os.fspath(item) for item in items]
    return None


def to_source(data: Any) -> Source:
    if isinstance(data, Listed | SetAside):
        return data
    paths = as_paths(data)
    if paths == []:
        raise ValueError("the list of inputs is empty")
    return paths or to_table(data).to_reader()
