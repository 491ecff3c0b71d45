"""From the arrays of other libraries to Arrow's. None of those libraries is imported here.

Nothing is interpreted: dates stay dates and units stay names, for the reader that the command uses too.
"""

from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

Array: TypeAlias = pa.Array | pa.ChunkedArray
Floats = NDArray[np.float64]


def is_from(value: object, library: str) -> bool:
    return any(kind.__module__.split(".")[0] == library for kind in type(value).__mro__)


def is_time(value: object) -> bool:
    """Whether it is an astropy `Time` or `TimeDelta`."""
    return is_from(value, "astropy") and hasattr(value, "jd1")


def days(time: Any) -> Any:
    """A `Time` as modified Julian dates, or a `TimeDelta` in days."""
    return time.jd if any(kind.__name__ == "TimeDelta" for kind in type(time).__mro__) else time.mjd


def own_zero(time: Any) -> float | None:
    """The MJD from which a `Time` counts days, if that is a date of its mission, as for BKJD and BTJD."""
    if not time.format.endswith("jd") or time.format in ("jd", "mjd"):
        return None
    return float(days(type(time)(0.0, format=time.format, scale=time.scale)))


def in_plain_unit(values: Any) -> Any:
    """Multiples of a jansky as janskys. The reader ignores letter case, as files do, so MJy would be mJy."""
    return values.to("Jy") if unit_of(values) in ("kJy", "MJy", "GJy") and hasattr(values, "to") else values


def unit_of(values: Any) -> str:
    if isinstance(values, list | tuple):
        values = values[0] if values else None
    return str(getattr(values, "unit", None) or "") if is_from(values, "astropy") else ""


def _is_missing(item: Any) -> bool:
    mask = getattr(item, "mask", False)
    return item is None or (np.ndim(mask) == 0 and bool(mask))


def _of_cells(cells: Any, unit: Any) -> Array:
    """A column of which each cell is an array."""
    arrays = [to_array(cell if unit is None else cell.to(unit)) if np.ndim(cell) else None for cell in cells]
    present = [array for array in arrays if array is not None]
    if any(pa.types.is_nested(array.type) for array in present):
        raise ValueError("images are no column")
    if len({array.type for array in present}) > 1:
        present = [array.cast(pa.float64()) for array in present]
    ends = np.cumsum([0, *(0 if array is None else len(array) for array in arrays)])
    return pa.LargeListArray.from_arrays(ends, pa.concat_arrays(present))


def _of_objects(items: Any) -> Array:
    if any(kind.__module__.startswith(("astropy", "numpy.ma")) for kind in set(map(type, items))):
        items = [None if _is_missing(item) else item for item in items]
    first: Any = next((item for item in items if item is not None), None)
    unit = first.unit if hasattr(first, "to_value") and not is_time(first) else None
    if is_time(first):
        return pa.array([float(days(item)) if is_time(item) else None for item in items], pa.float64())
    if isinstance(first, np.ndarray) and first.ndim > 0:
        return _of_cells(items, unit)
    if unit is not None:
        return pa.array([None if item is None else float(item.to_value(unit)) for item in items])
    return pa.array(items, from_pandas=True)


def _of_pandas(values: Any) -> Array:
    if str(values.dtype).startswith("period"):
        values = getattr(values, "dt", values).to_timestamp()
    # Arrow would drop the masks and the units of such cells.
    first = next(iter(values), None) if values.dtype == object else None
    if isinstance(first, np.ndarray) and type(first) is not np.ndarray:
        return _of_objects(np.asarray(values))
    try:
        return pa.array(values, from_pandas=True)
    except (pa.ArrowException, TypeError):
        return to_array(np.asarray(values))


def to_array(values: Any) -> Array:
    """A list, or an array of one or two dimensions, with nulls for what is masked.

    Raises TypeError, ValueError or one of Arrow's errors for anything else.
    """
    if isinstance(values, Array):
        return values
    if is_from(values, "polars"):
        return values.to_arrow()
    if isinstance(values, list | tuple):
        return _of_objects(values)
    if is_from(values, "pandas"):
        return _of_pandas(values)
    if is_time(values):
        values = days(values)
    mask = values.mask if hasattr(values, "unmasked") else np.ma.getmask(values)
    array = np.asarray(getattr(values, "unmasked", values))
    if array.ndim not in (1, 2) or array.dtype.names:
        raise ValueError(f"an array of the shape {array.shape} is no column")
    mask = np.broadcast_to(mask, array.shape).ravel()
    if array.dtype.kind == "O":
        flat = _of_objects(
            [None if is_masked else item for item, is_masked in zip(array.ravel(), mask, strict=True)]
        )
    else:
        flat = pa.array(
            array.astype(_arrow_dtype(array.dtype), copy=False).ravel(),
            mask=mask if mask.any() else None,
            from_pandas=array.dtype.kind in "mM",
        )
    return flat if array.ndim == 1 else pa.FixedSizeListArray.from_arrays(flat, array.shape[1])


def _arrow_dtype(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """The nearest that Arrow has, in this machine's byte order."""
    if dtype.kind in "mM" and np.datetime_data(dtype)[0] not in ("s", "ms", "us", "ns"):
        return np.dtype(f"{dtype.kind}8[s]")
    return np.dtype(np.float64) if dtype.kind == "f" and dtype.itemsize > 8 else dtype.newbyteorder("=")
