"""The tasks that Dask's workers run for :func:`rowave.dask.detect`. Each can safely be run again."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow.parquet
from numpy.typing import NDArray

from . import _native, _split
from ._arrays import Floats
from ._options import Job
from ._tables import to_source

EDGES = np.linspace(-16.0, 0.0, 801)
"""The upper edges of the bins of log10 p in a partition's summary. The first bin has no lower edge."""

Adjusted = tuple[bytes, bytes]


class Census(NamedTuple):
    """The summary of some partitions. Its size does not grow with them."""

    histogram: NDArray[np.int64]
    curves: int
    inputs: int
    """Those that could be read."""
    notes: frozenset[str]


def _log10_p(part: Path) -> Floats:
    """The p-value of each test. The bands of an object may share one."""
    table = pyarrow.parquet.read_table(part, columns=["log10_p"], filters=[("shares_test", "==", False)])
    return np.asarray(table["log10_p"].drop_null().to_numpy(), dtype=np.float64)


def census(part: Path, inputs: int = 0, notes: Iterable[str] = ()) -> Census:
    histogram = np.bincount(np.searchsorted(EDGES, _log10_p(part)), minlength=len(EDGES))
    return Census(histogram, pyarrow.parquet.read_metadata(part).num_rows, inputs, frozenset(notes))


def fit(data: Any, settled: dict[str, str], job: Job, part: Path) -> Census:
    """Writes a partition's part, and beside it what tells which objects it has."""
    _, inputs, notes = _native.fit(job, to_source(data, settled), str(part))
    _split.note_ids(part)
    return census(part, inputs, notes)


def merge(*censuses: Census) -> Census:
    histograms, curves, inputs, notes = zip(*censuses, strict=True)
    return Census(np.sum(histograms, axis=0), sum(curves), sum(inputs), frozenset().union(*notes))


def smallest(part: Path, cutoff: float) -> Floats:
    log10_p = _log10_p(part)
    return log10_p[log10_p <= cutoff]


def adjust(job: Job, total: int, *shares: Floats) -> list[Adjusted]:
    """Adjusts the small p-values of all partitions together, and deals them out again."""
    adjusted = np.frombuffer(_native.adjust(job, np.concatenate(shares).tobytes(), total))
    dealt = np.split(adjusted, np.cumsum([len(share) for share in shares])[:-1])
    return [(log10_p.tobytes(), log10_q.tobytes()) for log10_p, log10_q in zip(shares, dealt, strict=True)]


def share(adjusted: list[Adjusted], place: int) -> Adjusted:
    return adjusted[place]


def count_fields(job: Job, part: Path, adjusted: Adjusted) -> str:
    return _native.candidates_by_field(job, str(part), adjusted)


def add_fields(*candidates: str) -> str:
    return _native.merge_fields(candidates)


def screen(job: Job, part: Path, adjusted: Adjusted, fields: str, out: Path) -> list[int]:
    return _native.screen_shard(job, str(part), adjusted, fields, str(out))
