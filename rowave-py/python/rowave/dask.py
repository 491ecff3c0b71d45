"""Runs across machines, on Dask and LSDB. Needs the extra ``rowave[dask]`` or ``rowave[lsdb]``."""

import itertools
import os
import shutil
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet

try:
    from dask.base import compute
    from dask.delayed import Delayed, delayed
except ImportError as error:
    raise ImportError("rowave.dask needs Dask: pip install 'dask[dataframe,distributed]'") from error

from . import _native, _partitions
from ._options import Job, make_job, warn
from ._tables import as_paths

__all__ = ["Results", "detect"]

_FAN_IN = 32
_HASHES_PER_TASK = 20_000_000


@dataclass(frozen=True)
class Results:
    """Where :func:`detect` wrote its results, and their counts."""

    paths: list[Path] = field(repr=False)
    """A Parquet file for each partition, in their order, with the columns of ``rowave detect``."""
    curves: int
    fitted: int
    screened: int
    vetoed: int
    candidates: int

    def to_table(self, candidates_only: bool = False) -> pa.Table:
        """The results, or only the candidates, gathered on this machine."""
        filters = [("candidate", "==", True)] if candidates_only else None
        return pa.concat_tables(pyarrow.parquet.read_table(path, filters=filters) for path in self.paths)


def _split(data: Any, files_per_partition: int) -> list[Any]:
    if hasattr(data, "to_delayed"):
        return list(data.to_delayed())
    paths = as_paths(data)
    if paths is None:
        raise TypeError(f"expected an LSDB catalogue, a Dask frame or paths, not {type(data).__name__}")
    if files_per_partition < 1:
        raise ValueError(f"files_per_partition must be at least 1, not {files_per_partition}")
    files = [os.path.abspath(path) for path in _native.find_inputs(paths)]
    return [files[start : start + files_per_partition] for start in range(0, len(files), files_per_partition)]


def _reduce(combine: Callable[..., Any], items: Sequence[Delayed]) -> Delayed:
    while len(items) > 1:
        items = [delayed(combine)(*items[start : start + _FAN_IN]) for start in range(0, len(items), _FAN_IN)]
    return items[0]


def _cutoff(job: Job, census: _partitions.Census) -> float:
    """A p-value above which the procedure is sure to adjust every one to 1."""
    ranks = census.histogram.cumsum()
    horizons = np.array(_native.horizons(job, ranks.tolist(), int(ranks[-1])))
    matters = (census.histogram > 0) & (np.r_[-np.inf, _partitions.EDGES[:-1]] <= horizons)
    return float(_partitions.EDGES[matters].max(initial=-np.inf))


def _refuse_split_curves(parts: list[Path], curves: int) -> None:
    tasks = curves // _HASHES_PER_TASK + 1
    bounds = [2**64 * index // tasks for index in range(tasks + 1)]
    shared = delayed(parts, traverse=False)
    checks = [
        delayed(_partitions.find_split_curve)(shared, low, high - 1)
        for low, high in itertools.pairwise(bounds)
    ]
    if split := next(filter(None, compute(*checks)), None):
        raise ValueError(
            f"{split}. Bring each object into one partition, as with frame.shuffle('id') or a larger "
            "files_per_partition."
        )


def detect(
    data: Any,
    out: str | os.PathLike[str],
    preset: str | None = None,
    *,
    files_per_partition: int = 1,
    threads: int = 1,
    skip_unreadable: bool = False,
    overwrite: bool = False,
    **options: Any,
) -> Results:
    """Like :func:`rowave.detect`, on the current Dask client, with one FDR and one field veto for all.

    `data` is an LSDB catalogue, a Dask frame, or files and folders. `out` is a folder that every worker can
    write to, and gets a file for each partition. Earlier results in it are replaced only with `overwrite`.
    `threads` is the number that each task uses. A curve with rows in two partitions raises ValueError.
    """
    if isinstance(options.get("model"), str | os.PathLike):
        options["model"] = os.path.abspath(options["model"])
    job, plain = make_job({"preset": preset, **options}, threads, skip_unreadable), make_job({}, 1)
    _native.horizons(job, [], 0)  # A wrong option is refused here, not on every worker.
    sources = _split(data, files_per_partition)
    if not sources:
        raise ValueError("there is no partition to search")

    folder = Path(out).absolute()
    earlier = list(folder.glob("results-*.parquet"))
    if earlier and not overwrite:
        raise FileExistsError(f"{folder} already holds results. Pass overwrite=True to replace them.")
    work = folder / "_parts"
    work.mkdir(parents=True, exist_ok=True)
    parts = [work / f"part-{index:06}.parquet" for index in range(len(sources))]
    paths = [folder / f"results-{index:06}.parquet" for index in range(len(sources))]

    fits = [delayed(_partitions.fit)(source, job, part) for source, part in zip(sources, parts, strict=True)]
    census = _reduce(_partitions.merge, fits).compute()
    warn(sorted(census.notes))
    _refuse_split_curves(parts, census.curves)

    cutoff = _cutoff(job, census)
    shares = [delayed(_partitions.smallest)(part, cutoff) for part in parts]
    adjusted = list(delayed(_partitions.adjust, nout=len(parts))(job, int(census.histogram.sum()), *shares))
    counts = [delayed(_partitions.count_fields)(plain, *shard) for shard in zip(parts, adjusted, strict=True)]
    fields = _reduce(_partitions.add_fields, counts)
    shards = zip(parts, adjusted, paths, strict=True)
    totals = compute(
        *(delayed(_partitions.screen)(plain, part, own, fields, path) for part, own, path in shards)
    )

    for stale in set(earlier) - set(paths):
        stale.unlink()
    shutil.rmtree(work)
    return Results(paths, *(sum(column) for column in zip(*totals, strict=True)))
