"""From the tables of other libraries to Arrow's, with their units, index and header."""

import contextlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa

from ._arrays import Array, in_plain_unit, is_from, is_time, own_zero, to_array, unit_of
from ._paths import as_paths


@dataclass(frozen=True)
class Listed:
    """Some files of a distributed run, each with its id there and whether it may hold no table."""

    files: list[tuple[str, str, bool]]


@dataclass(frozen=True)
class SetAside:
    """Scratch files with the rows of objects that lay in several partitions."""

    scratch: list[str]
    group: int | None = None


@dataclass(frozen=True)
class Tables:
    """Tables in memory. The name of one that has no ids is its object's."""

    tables: list[tuple[str, pa.RecordBatchReader]]


Source: TypeAlias = list[str] | Listed | SetAside | Tables

_NAMES = ("LABEL", "OBJECT", "TARGETID", "TICID", "KEPLERID")
_SEGMENTS = ("SECTOR", "QUARTER", "CAMPAIGN")


_MOST_ROWS = 10**7
"""Of a partition. A number above this is no row's."""


def _counts_rows(values: Any) -> bool:
    """Whether an index may number the rows, of which a filter may have left only some."""
    is_whole = values.dtype.kind in "iu"
    return bool(is_whole and (len(values) == 0 or (values.is_unique and values.max() < _MOST_ROWS)))


def _index(frame: Any, names_rows: bool) -> dict[str, Any]:
    """The levels of a pandas index, under the names that Parquet would give them."""
    levels = {}
    for level, name in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        if name is None and values.dtype.kind == "M":
            name = "date"
        elif name is None and (names_rows or not _counts_rows(values)):
            name = f"__index_level_{level}__"
        if name is not None:
            levels[str(name)] = frame[name] if name in frame.columns else values
    return levels


def _as_text(values: Any) -> Array | None:
    """A column of mixed types may be the id, without which all objects would merge. Images are left out."""
    if np.ndim(values) != 1 or any(hasattr(item, "shape") and item.shape != () for item in values):
        return None
    return pa.array([None if item is None else str(item) for item in values], pa.string())


def from_columns(columns: Mapping[Any, Any], metadata: Mapping[str, str] | None = None) -> pa.Table:
    fields, arrays, notes = [], [], dict(metadata or {})
    for name, given in columns.items():
        values = in_plain_unit(given)
        try:
            array = to_array(values)
        except (pa.ArrowException, TypeError, ValueError, OverflowError):
            array = _as_text(np.asarray(values, dtype=object) if isinstance(values, list | tuple) else values)
        if array is None:
            continue
        if is_time(values) and (zero := own_zero(values)) is not None:
            notes["rowave.mjd_zero"] = repr(zero)
        fields.append(pa.field(str(name), array.type, metadata={"unit": unit_of(values)}))
        arrays.append(array)
    return pa.Table.from_arrays(arrays, schema=pa.schema(fields, notes))


def _header(table: Any) -> dict[str, str]:
    meta = getattr(table, "meta", None) if hasattr(table, "colnames") else None
    items = meta.items() if isinstance(meta, Mapping) else ()
    return {
        str(key).upper(): str(value)
        for key, value in items
        if isinstance(value, str | int | float | np.number)
    }


def _of_astropy(table: Any) -> pa.Table:
    columns = {name: table[name] for name in table.colnames}
    for name in [name for name, values in columns.items() if hasattr(values, "transform_to")]:
        # Some frames, such as an altitude without a site, give no position.
        with contextlib.suppress(AttributeError, TypeError, ValueError):
            place = columns.pop(name).icrs
            columns = {"ra": place.ra.deg, "dec": place.dec.deg} | columns
    return from_columns(columns, {f"rowave.keyword.{key}": value for key, value in _header(table).items()})


def to_table(data: Any, names_rows: bool = True) -> pa.Table:
    """A pandas, nested-pandas, Polars, astropy or Arrow table, a record array, or a mapping of columns.

    With `names_rows`, an index that only counts the rows can name them. It cannot where each partition
    counts anew.
    """
    if is_from(data, "polars") and hasattr(data, "collect"):
        data = data.collect()
    if is_from(data, "pandas") and hasattr(data, "columns"):
        index = _index(data, names_rows)
        # Columns are numbered after the named levels, and before the others.
        named = {
            name: values
            for name, values in index.items()
            if not (name.startswith("__") or name in data.columns)
        }
        return from_columns(
            named | dict(data.items()) | index, {"pandas": json.dumps({"index_columns": list(index)})}
        )
    if hasattr(data, "colnames"):
        return _of_astropy(data)
    if isinstance(data, np.ndarray) and data.dtype.names:
        return from_columns({name: data[name] for name in data.dtype.names})
    if isinstance(data, Mapping):
        return from_columns(data)
    if hasattr(data, "__arrow_c_stream__") or hasattr(data, "__arrow_c_array__"):
        return pa.table(data)
    raise TypeError(f"expected paths or a table, or a list of curves, not {type(data).__name__}")


def curve_table(time: Any, value: Any, error: Any = None) -> pa.Table:
    """One curve. The values keep their name, which may say what they are."""
    name = getattr(value, "name", None) or getattr(getattr(value, "info", None), "name", None)
    name = name if isinstance(name, str) and name not in ("time", "error") else "value"
    if hasattr(error, "to") and unit_of(error) and getattr(value, "unit", None) is not None:
        # An error in mag is not convertible to mag(AB), and needs no converting.
        with contextlib.suppress(ValueError, TypeError):
            error = error.to(value.unit)
    given = {"time": time, name: value} | ({} if error is None else {"error": error})
    for role, values in zip(("time", "value", "error"), given.values(), strict=False):
        is_list = isinstance(values, list | tuple | Array)
        shape = (len(values), *(np.shape(values[0]) if len(values) else ())) if is_list else np.shape(values)
        if len(shape) != 1:
            raise ValueError(f"{role} must have one dimension, and has the shape {shape}")
        if len(values) != len(time):
            raise ValueError(f"there are {len(time)} times but {len(values)} {role}s")
    table = from_columns(given)
    if table.num_columns < len(given) or any(pa.types.is_nested(kind) for kind in table.schema.types):
        raise ValueError("time, value and error must have one dimension")
    return table


def _is_curve(item: Any) -> bool:
    if isinstance(item, tuple):
        return len(item) in (2, 3) and all(np.ndim(column) == 1 for column in item)
    return isinstance(item, Mapping) or any(hasattr(item, own) for own in ("colnames", "columns", "collect"))


def _curve(item: Any) -> pa.Table:
    """One of many tables. An unnamed index of one number does not name it among them."""
    if isinstance(item, list | tuple) and len(item) in (2, 3):
        return curve_table(*item)
    index = getattr(item, "index", None) if is_from(item, "pandas") else None
    if index is not None and index.name is None and index.dtype.kind in "iu" and index.nunique() == 1:
        item = item.reset_index(drop=True)
    return to_table(item, names_rows=False)


def _with_notes(table: pa.Table, notes: Mapping[str, str]) -> pa.RecordBatchReader:
    return table.replace_schema_metadata({**(table.schema.metadata or {}), **notes}).to_reader()


def _of_list(items: Sequence[Any]) -> Tables:
    """Curves of one target are one object, each with its own level. Others are named by their places."""
    headers = [_header(item) for item in items]
    targets = [next((header[key] for key in _NAMES if header.get(key)), None) for header in headers]
    tables, prefix = [], "curve " if any(targets) else ""
    for place, (item, header, target) in enumerate(zip(items, headers, targets, strict=True)):
        table = _curve(item)
        if target and not {"segment", "sector", "quarter", "campaign"} & set(table.column_names):
            named = (f"{key.lower()} {header[key]} ({place})" for key in _SEGMENTS if key in header)
            table = table.append_column("segment", pa.repeat(next(named, str(place)), len(table)))
        tables.append((target or f"{prefix}{place}", table.to_reader()))
    return Tables(tables)


def to_source(data: Any, settled: Mapping[str, str] | None = None) -> Source:
    """`settled` says how the whole is read, if `data` is a partition."""
    if isinstance(data, Listed | SetAside):
        return data
    if is_from(data, "lightkurve") and not hasattr(data, "colnames"):
        data = list(data)
    paths = as_paths(data)
    if paths == []:
        raise ValueError("the list of inputs is empty")
    if paths:
        return paths
    if isinstance(data, list | tuple):
        return _of_list(data)
    if isinstance(data, Mapping) and data and all(map(_is_curve, data.values())):
        by_key = {"rowave.id_column": "none"}
        return Tables([(str(key), _with_notes(_curve(item), by_key)) for key, item in data.items()])
    return Tables([("table", _with_notes(to_table(data), settled or {}))])
