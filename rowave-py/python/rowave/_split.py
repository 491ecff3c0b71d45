"""The tasks that bring together objects whose rows lie in several partitions. Each can safely be run again.

Objects are told by hashes of their ids. One that shares its hash by chance is moved in vain.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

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


def _are_among(hashes: Hashes, path: Path) -> NDArray[np.bool_]:
    """The file may hold those of the whole survey, of which only a few are read."""
    known = np.load(path, mmap_mode="r")
    if not len(known):
        return np.zeros(len(hashes), dtype=bool)
    return np.asarray(known[known.searchsorted(hashes).clip(max=len(known) - 1)] == hashes)


class Move(NamedTuple):
    """What all partitions are moved by: the files of :func:`find`, and the number of groups."""

    job: Job
    settled: dict[str, str]
    found: Sequence[Path]
    groups: int


def move(data: Any, plan: Move, part: Path, scratch: Path, rest: Path) -> None:
    """Deals the rows of split objects into the groups of `scratch`, and writes the part without them."""
    table = pyarrow.parquet.read_table(part)
    hashes = _hashes(table)
    is_split = np.any([_are_among(hashes, path) for path in plan.found], axis=0)
    groups = (hashes[is_split] % np.uint64(plan.groups)).tolist()
    ids = dict(zip(table["id"].filter(is_split).to_pylist(), groups, strict=True))
    _native.set_aside(plan.job, to_source(data, plan.settled), ids, scratch, plan.groups)
    pyarrow.parquet.write_table(table.filter(~is_split), rest)
