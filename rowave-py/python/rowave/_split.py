"""The tasks that bring together objects whose rows lie in several partitions. Each can safely be run again.

Objects are told by hashes of their ids. One that shares its hash by chance is moved in vain.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
from numpy.typing import NDArray

from . import _native
from ._options import Job
from ._tables import to_source

Hashes = NDArray[np.uint64]


def _hashes(table: pa.Table) -> Hashes:
    return np.asarray(pd.util.hash_array(table["id"].to_numpy()), dtype=np.uint64)


def note_ids(part: Path) -> None:
    """Saves the sorted hashes of a part's ids beside it."""
    np.save(part.with_suffix(".npy"), np.unique(_hashes(pyarrow.parquet.read_table(part, columns=["id"]))))


def find(parts: Sequence[Path], low: int, high: int, out: Path) -> list[int]:
    """Saves the hashes in this range that are in several parts. Returns how many of them each part has."""
    shares = []
    for part in parts:
        hashes = np.load(part.with_suffix(".npy"), mmap_mode="r")
        start, end = hashes.searchsorted(np.uint64(low)), hashes.searchsorted(np.uint64(high), "right")
        shares.append(np.array(hashes[start:end]))
    joined = np.sort(np.concatenate(shares))
    repeated = np.unique(joined[1:][joined[1:] == joined[:-1]])
    np.save(out, repeated)
    return [int(np.isin(share, repeated).sum()) for share in shares]


def move(data: Any, job: Job, part: Path, found: Sequence[Path], scratch: Sequence[Path], rest: Path) -> None:
    """Deals the rows of a partition's split objects into `scratch`, and writes its part without them."""
    table = pyarrow.parquet.read_table(part)
    hashes = _hashes(table)
    is_split = np.any([np.isin(hashes, np.load(path)) for path in found], axis=0)
    places = (hashes[is_split] % np.uint64(len(scratch))).tolist()
    ids = table["id"].filter(is_split).to_pylist()
    _native.set_aside(job, to_source(data), dict(zip(ids, places, strict=True)), scratch)
    pyarrow.parquet.write_table(table.filter(~is_split), rest)
