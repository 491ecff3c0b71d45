"""Runs across machines, on Dask and LSDB. Needs the extra ``rowave[dask]`` or ``rowave[lsdb]``."""

import heapq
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

from . import _native, _partitions, _split
from ._options import Job, make_job, warn
from ._tables import Listed, SetAside, as_paths, to_source

__all__ = ["Results", "detect", "sample"]

_FAN_IN = 32
_HASHES_PER_TASK = 20_000_000
_MAX_GROUPS = 256
"""The most tasks among which split objects are shared out. Each partition then keeps as many files open."""


@dataclass(frozen=True)
class Results:
    """Where :func:`detect` wrote its results, and their counts."""

    paths: list[Path] = field(repr=False)
    """Parquet files with the columns of ``rowave detect``: one for each partition, in their order, and then
    some for the objects that lay in several."""
    curves: int
    fitted: int
    screened: int
    vetoed: int
    candidates: int
    """Like the counts before it, of curves: each band of an object counts."""
    objects: int = 0
    candidate_objects: int = 0

    def to_table(self, candidates_only: bool = False) -> pa.Table:
        """The results, or only the candidates, gathered on this machine."""
        filters = [("candidate", "==", True)] if candidates_only else None
        return pa.concat_tables(pyarrow.parquet.read_table(path, filters=filters) for path in self.paths)


def _partition(data: Any, files_per_partition: int, earlier: list[Path]) -> list[Any]:
    if hasattr(data, "to_delayed"):
        return list(data.to_delayed())
    paths = as_paths(data)
    if paths is None:
        raise TypeError(f"expected an LSDB catalogue, a Dask frame or paths, not {type(data).__name__}")
    if files_per_partition < 1:
        raise ValueError(f"files_per_partition must be at least 1, not {files_per_partition}")
    listed = _native.list_inputs(make_job("detect", {}, 1), paths, earlier)
    files = [(os.path.abspath(path), name, is_optional) for path, name, is_optional in listed]
    starts = range(0, len(files), files_per_partition)
    return [delayed(Listed(files[start : start + files_per_partition]), traverse=False) for start in starts]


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


def _join_split_objects(
    sources: list[Any], job: Job, parts: list[Path], census: _partitions.Census
) -> tuple[list[Path], _partitions.Census]:
    """Takes the objects that lie in several partitions out of their parts, and fits them whole."""
    work, tasks = parts[0].parent, census.curves // _HASHES_PER_TASK + 1
    ranges = itertools.pairwise(2**64 * index // tasks for index in range(tasks + 1))
    found, shared = [work / f"split-{index}.npy" for index in range(tasks)], delayed(parts, traverse=False)
    checks = [
        delayed(_split.find)(shared, low, high - 1, path)
        for (low, high), path in zip(ranges, found, strict=True)
    ]
    split = np.flatnonzero(np.sum(compute(*checks), axis=0)).tolist()
    if not split:
        return parts, census

    groups = range(min((len(split) + 1) // 2, _MAX_GROUPS))
    scratch = {index: [work / f"rows-{index}-{group}" for group in groups] for index in split}
    kept = [work / f"rest-{index}.parquet" if index in scratch else part for index, part in enumerate(parts)]
    move = delayed(_split.move)
    compute(*(move(sources[index], job, parts[index], found, scratch[index], kept[index]) for index in split))

    joined = [work / f"joined-{group}.parquet" for group in groups]
    rows = [SetAside([str(files[group]) for files in scratch.values()]) for group in groups]
    fits = [
        delayed(_partitions.fit)(delayed(own, traverse=False), job, part)
        for own, part in zip(rows, joined, strict=True)
    ]
    recounts = [delayed(_partitions.census)(part) for part in kept]
    whole = _reduce(_partitions.merge, recounts + fits).compute()
    return kept + joined, whole._replace(notes=whole.notes | census.notes)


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
    `threads` is the number that each task uses. Objects with rows in several partitions are brought together,
    for which those partitions are computed twice.
    """
    for name in ("model", "basis", "basis_file"):
        if isinstance(options.get(name), str | os.PathLike):
            options[name] = os.path.abspath(options[name])
    job = make_job("detect", {"preset": preset, **options}, threads, skip_unreadable)
    plain = make_job("screen", {name: options.get(name) for name in ("per", "rows", "columns")}, 1)
    _native.horizons(job, [], 0)  # A wrong option is refused here, not on every worker.
    folder = Path(out).absolute()
    earlier = list(folder.glob("results-*.parquet"))
    sources = _partition(data, files_per_partition, earlier)
    if not sources:
        raise ValueError("there is no partition to search")
    if earlier and not overwrite:
        raise FileExistsError(f"{folder} already holds results. Pass overwrite=True to replace them.")
    work = folder / "_parts"
    work.mkdir(parents=True, exist_ok=True)
    parts = [work / f"part-{index:06}.parquet" for index in range(len(sources))]

    fits = [delayed(_partitions.fit)(source, job, part) for source, part in zip(sources, parts, strict=True)]
    census = _reduce(_partitions.merge, fits).compute()
    parts, census = _join_split_objects(sources, job, parts, census)
    warn(sorted(census.notes))
    paths = [folder / f"results-{index:06}.parquet" for index in range(len(parts))]

    cutoff = _cutoff(job, census)
    shares = [delayed(_partitions.smallest)(part, cutoff) for part in parts]
    adjusted = list(delayed(_partitions.adjust, nout=len(parts))(job, int(census.histogram.sum()), *shares))
    counts = [delayed(_partitions.count_fields)(plain, *shard) for shard in zip(parts, adjusted, strict=True)]
    fields = _reduce(_partitions.add_fields, counts)
    shards = zip(parts, adjusted, paths, strict=True)
    screens = [delayed(_partitions.screen)(plain, part, own, fields, path) for part, own, path in shards]
    candidates, *totals = compute(fields, *screens)
    warn(_native.field_warnings(job, candidates))

    for stale in set(earlier) - set(paths):
        stale.unlink()
    shutil.rmtree(work)
    return Results(paths, *(sum(column) for column in zip(*totals, strict=True)))


def sample(
    data: Any,
    out: str | os.PathLike[str],
    objects: int,
    *,
    seed: int = 0,
    files_per_partition: int = 1,
    skip_unreadable: bool = False,
    **options: Any,
) -> SetAside:
    """Gathers in the folder `out` the whole objects that an injection of this seed would choose first.

    Pass what it returns, with the same `seed`, to :func:`rowave.inject`, to :func:`rowave.efficiency` with
    ``results=``, or to :func:`rowave.train` with ``inject=True``. As long as they use no more than `objects`
    objects, they give what they would on the whole survey. `options` say how the data are read.
    """
    job, sources = (
        make_job("inject", {"seed": seed, **options}, 1, skip_unreadable),
        _partition(data, files_per_partition, []),
    )
    if not sources or objects < 1:
        raise ValueError("there is no object to gather")
    folder = Path(out).absolute()
    folder.mkdir(parents=True, exist_ok=True)

    def first(source: Any) -> list[tuple[int, str]]:
        return _native.smallest_keys(job, to_source(source), objects)

    def merge(*lists: list[tuple[int, str]]) -> list[tuple[int, str]]:
        return heapq.nsmallest(objects, set().union(*lists))

    def gather(source: Any, chosen: list[tuple[int, str]], file: Path) -> None:
        _native.set_aside(job, to_source(source), {name: 0 for _, name in chosen}, [file])

    chosen = delayed(_reduce(merge, [delayed(first)(source) for source in sources]).compute(), traverse=False)
    files = [folder / f"sample-{index:06}" for index in range(len(sources))]
    compute(*(delayed(gather)(source, chosen, file) for source, file in zip(sources, files, strict=True)))
    return SetAside([str(file) for file in files])
