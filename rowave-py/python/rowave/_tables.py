"""From the tables of other libraries to Arrow's, with their units, index and header."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa

from ._arrays import Array, days, has_own_zero, is_from, is_time, to_array, unit_of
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


def _index(frame: Any, names_rows: bool) -> dict[str, Any]:
    """The levels of a pandas index that are no columns, under the names that Parquet would give them."""
    levels = {}
    is_range = type(frame.index).__name__ == "RangeIndex"
    for level, name in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        if name is None and values.dtype.kind == "M":
            name = "date"
        elif name is None and not (is_range and not names_rows):
            name = f"__index_level_{level}__"
        if name is not None and name not in frame.columns:
            levels[str(name)] = values
    return levels


def _as_text(values: Any) -> Array | None:
    """A column of mixed types may be the id, without which all objects would merge. Images are left out."""
    if np.ndim(values) != 1 or any(hasattr(item, "shape") and item.shape != () for item in values):
        return None
    return pa.array([None if item is None else str(item) for item in values], pa.string())


def from_columns(columns: Mapping[Any, Any], metadata: Mapping[str, str] | None = None) -> pa.Table:
    fields, arrays, notes = [], [], dict(metadata or {})
    for name, values in columns.items():
        try:
            array = to_array(values)
        except (pa.ArrowException, TypeError, ValueError, OverflowError):
            array = _as_text(np.asarray(values, dtype=object) if isinstance(values, list | tuple) else values)
        if array is None:
            continue
        if is_time(values) and has_own_zero(values):
            notes["rowave.mjd_zero"] = repr(
                float(days(type(values)(0.0, format=values.format, scale=values.scale)))
            )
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
        named = {name: values for name, values in index.items() if not name.startswith("__")}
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


def _is_table(item: Any) -> bool:
    return (
        isinstance(item, Mapping)
        or hasattr(item, "colnames")
        or hasattr(item, "columns")
        or hasattr(item, "collect")
    )


def _curve(item: Any, place: int, given: object) -> tuple[str, pa.RecordBatchReader]:
    """One of many. Those of one target are one object, in which each has its own level."""
    table = curve_table(*item) if isinstance(item, list | tuple) and len(item) in (2, 3) else to_table(item)
    header = _header(item)
    name = next((header[key] for key in _NAMES if header.get(key)), None) if given is None else str(given)
    if (
        given is None
        and name is not None
        and not {"segment", "sector", "quarter", "campaign"} & set(table.column_names)
    ):
        segment = next(
            (f"{key.lower()} {header[key]} ({place})" for key in _SEGMENTS if key in header), str(place)
        )
        table = table.append_column("segment", pa.repeat(segment, len(table)))
    return str(place) if name is None else name, table.to_reader()


def to_source(data: Any, names_rows: bool = True) -> Source:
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
        return Tables([_curve(item, place, None) for place, item in enumerate(data)])
    if isinstance(data, Mapping) and data and all(map(_is_table, data.values())):
        return Tables([_curve(item, place, name) for place, (name, item) in enumerate(data.items())])
    return Tables([("table", to_table(data, names_rows).to_reader())])
