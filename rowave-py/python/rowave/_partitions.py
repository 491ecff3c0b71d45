"""The tasks that Dask's workers run for :func:`rowave.dask.detect`. Each can safely be run again."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow.parquet
from numpy.typing import NDArray

from . import _native
from ._options import Job
from ._tables import Floats, to_source

EDGES = np.linspace(-16.0, 0.0, 801)
"""The upper edges of the bins of log10 p in a partition's summary. The first bin has no lower edge."""

Adjusted = tuple[bytes, bytes]


class Census(NamedTuple):
    """The summary of some partitions. Its size does not grow with them."""

    histogram: NDArray[np.int64]
    curves: int
    notes: frozenset[str]


def _log10_p(part: Path) -> Floats:
    column = pyarrow.parquet.read_table(part, columns=["log10_p"])["log10_p"]
    return np.asarray(column.drop_null().to_numpy(), dtype=np.float64)


def _names(part: Path) -> tuple[pd.DataFrame, NDArray[np.uint64]]:
    """Each curve's id and band, and a hash of the two."""
    names = pyarrow.parquet.read_table(part, columns=["id", "band"]).to_pandas()
    return names, pd.util.hash_pandas_object(names, index=False).to_numpy()


def fit(data: Any, job: Job, part: Path) -> Census:
    """Writes a partition's part, and beside it the sorted hashes of its curves."""
    _, notes = _native.search(job, to_source(data), str(part), False)
    hashes = _names(part)[1]
    np.save(part.with_suffix(".npy"), np.sort(hashes))
    histogram = np.bincount(np.searchsorted(EDGES, _log10_p(part)), minlength=len(EDGES))
    return Census(histogram, len(hashes), frozenset(notes))


def merge(*censuses: Census) -> Census:
    histograms, curves, notes = zip(*censuses, strict=True)
    return Census(np.sum(histograms, axis=0), sum(curves), frozenset().union(*notes))


def find_split_curve(parts: Sequence[Path], low: int, high: int) -> str | None:
    """Describes a curve that lies in two partitions, among those whose hashes are in this range."""
    shares = []
    for part in parts:
        hashes = np.load(part.with_suffix(".npy"), mmap_mode="r")
        start, end = hashes.searchsorted(np.uint64(low)), hashes.searchsorted(np.uint64(high), "right")
        shares.append(np.array(hashes[start:end]))
    joined = np.sort(np.concatenate(shares))
    # Among billions of curves a few hashes are equal by chance, so the names decide.
    for repeated in joined[1:][joined[1:] == joined[:-1]]:
        homes: dict[tuple[str, str], int] = {}
        for index in (index for index, share in enumerate(shares) if repeated in share):
            names, hashes = _names(parts[index])
            for name, band in names[hashes == repeated].itertuples(index=False):
                if homes.setdefault((name, band), index) != index:
                    return f"the curve {name!r} has rows in partitions {homes[name, band]} and {index}"
    return None


def smallest(part: Path, cutoff: float) -> Floats:
    log10_p = _log10_p(part)
    return log10_p[log10_p <= cutoff]


def adjust(job: Job, total: int, *shares: Floats) -> list[Adjusted]:
    """Adjusts the small p-values of all partitions together, and deals them out again."""
    adjusted = np.frombuffer(_native.adjust(job, np.concatenate(shares).tobytes(), total))
    dealt = np.split(adjusted, np.cumsum([len(share) for share in shares])[:-1])
    return [(log10_p.tobytes(), log10_q.tobytes()) for log10_p, log10_q in zip(shares, dealt, strict=True)]


def count_fields(job: Job, part: Path, adjusted: Adjusted) -> Counter[str]:
    return Counter(_native.candidates_by_field(job, str(part), adjusted))


def add_fields(*counts: Counter[str]) -> Counter[str]:
    return sum(counts, Counter())


def screen(job: Job, part: Path, adjusted: Adjusted, fields: Counter[str], out: Path) -> list[int]:
    return _native.screen_shard(job, str(part), adjusted, dict(fields), str(out))
