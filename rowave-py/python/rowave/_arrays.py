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


def has_own_zero(time: Any) -> bool:
    """Whether a `Time` counts days from a date of its mission, as BKJD and BTJD do."""
    return bool(time.format.endswith("jd") and time.format not in ("jd", "mjd"))


def unit_of(values: Any) -> str:
    if isinstance(values, list | tuple):
        values = values[0] if values else None
    return str(getattr(values, "unit", None) or "") if is_from(values, "astropy") else ""


def _of_objects(items: Any) -> Array:
    first: Any = next((item for item in items if item is not None and item is not np.ma.masked), None)
    if is_time(first):
        return pa.array([float(days(item)) if is_time(item) else None for item in items], pa.float64())
    if is_from(first, "astropy") and hasattr(first, "to_value") and first.isscalar:
        return pa.array([None if item is None else float(item.to_value(first.unit)) for item in items])
    if isinstance(first, np.ndarray) and first.ndim > 0:
        return pa.array([to_array(item) if isinstance(item, np.ndarray) else None for item in items])
    return pa.array([None if item is np.ma.masked else item for item in items], from_pandas=True)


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
        try:
            return pa.array(values, from_pandas=True)
        except (pa.ArrowException, TypeError):
            values = np.asarray(values)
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
