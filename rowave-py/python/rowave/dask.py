"""Runs across machines, on Dask and LSDB. Needs the extra ``rowave[dask]`` or ``rowave[lsdb]``."""

import heapq
import itertools
import os
import uuid
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet

try:
    from . import _reading
    from ._graph import Graph, Node
except ImportError as error:
    raise ImportError("rowave.dask needs Dask: pip install 'dask[dataframe,distributed]'") from error

from . import _native, _partitions, _split
from ._folder import Folder
from ._options import Job, make_job, warn
from ._paths import as_paths, local_path
from ._tables import Listed, SetAside, to_source

__all__ = ["Results", "detect", "sample"]

_Chosen = tuple[list[tuple[int, str]], int, list[str]]
"""Keys with their ids, the number of inputs that could be read, and warnings."""
_HASHES_PER_TASK = 20_000_000
_MAX_GROUPS = 256
"""The most tasks among which split objects are shared out. Each reads from every partition's file."""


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


@dataclass(frozen=True)
class _Survey:
    """The partitions, as tasks of `graph` or as lists of files."""

    graph: Graph
    partitions: Sequence[Node | Listed]
    settled: dict[str, str] = field(default_factory=dict)
    """How the partitions of a frame are read."""
    notes: Sequence[str] = ()


def _partition(data: Any, job: Job, files_per_partition: int, earlier: list[Path]) -> _Survey:
    graph = Graph()
    if hasattr(data, "to_delayed"):
        partitions = graph.adopt(data.to_delayed())
        if not partitions:
            return _Survey(graph, [])
        reading = _reading.settle(graph, partitions, getattr(data, "known_divisions", False), job)
        return _Survey(graph, partitions, reading.settled, reading.notes)
    paths = as_paths(data)
    if paths is None:
        raise TypeError(f"expected an LSDB catalogue, a Dask frame or paths, not {type(data).__name__}")
    if files_per_partition < 1:
        raise ValueError(f"files_per_partition must be at least 1, not {files_per_partition}")
    listed = _native.list_inputs(make_job("detect", {}, 1), paths, earlier)
    files = [(os.path.abspath(path), name, is_optional) for path, name, is_optional in listed]
    starts = range(0, len(files), files_per_partition)
    return _Survey(graph, [Listed(files[start : start + files_per_partition]) for start in starts])


def _require_inputs(inputs: int, notes: Iterable[str]) -> None:
    if not inputs:
        cause = min((note for note in notes if note.startswith("skipped")), default="all were passed over")
        raise ValueError(f"no input holds a table that could be read: {_native.with_keywords(cause)}")


def _cutoff(job: Job, census: _partitions.Census) -> float:
    """A p-value above which the procedure is sure to adjust every one to 1."""
    ranks = census.histogram.cumsum()
    horizons = np.array(_native.horizons(job, ranks.tolist(), int(ranks[-1])))
    matters = (census.histogram > 0) & (np.r_[-np.inf, _partitions.EDGES[:-1]] <= horizons)
    return float(_partitions.EDGES[matters].max(initial=-np.inf))


def _join_split_objects(
    survey: _Survey, job: Job, folder: Folder, parts: list[Path], census: _partitions.Census
) -> tuple[list[Path], _partitions.Census]:
    """Takes the objects that lie in several partitions out of their parts, and fits them whole."""
    graph, tasks = survey.graph, census.curves // _HASHES_PER_TASK + 1
    ranges = itertools.pairwise(2**64 * index // tasks for index in range(tasks + 1))
    found = [folder.scratch("split", index, ".npy") for index in range(tasks)]
    checks = [
        graph.add(_split.find, parts, low, high - 1, path)
        for (low, high), path in zip(ranges, found, strict=True)
    ]
    split = np.flatnonzero(np.sum(graph.compute(*checks), axis=0)).tolist()
    if not split:
        return parts, census

    plan = _split.Move(job, survey.settled, found, min((len(split) + 1) // 2, _MAX_GROUPS))
    rows = {index: folder.scratch("rows", index, "") for index in split}
    kept = [folder.scratch("rest", index) if index in rows else part for index, part in enumerate(parts)]
    graph.compute(
        *(
            graph.add(_split.move, survey.partitions[index], plan, parts[index], rows[index], kept[index])
            for index in split
        )
    )

    joined, files = (
        [folder.scratch("joined", group) for group in range(plan.groups)],
        list(map(str, rows.values())),
    )
    fits = [
        graph.add(_partitions.fit, SetAside(files, group), {}, job, part) for group, part in enumerate(joined)
    ]
    recounts = [graph.add(_partitions.census, part) for part in kept]
    [whole] = graph.compute(graph.reduce(_partitions.merge, recounts + fits))
    return kept + joined, whole._replace(notes=whole.notes | census.notes)


def _search(survey: _Survey, job: Job, plain: Job, folder: Folder) -> tuple[Results, list[str]]:
    """The results and the warnings. `plain` is the job that says only what the results hold."""
    graph, parts = survey.graph, [folder.scratch("part", index) for index in range(len(survey.partitions))]
    fits = [
        graph.add(_partitions.fit, own, survey.settled, job, part)
        for own, part in zip(survey.partitions, parts, strict=True)
    ]
    [census] = graph.compute(graph.reduce(_partitions.merge, fits))
    _require_inputs(census.inputs, census.notes)
    parts, census = _join_split_objects(survey, job, folder, parts, census)

    cutoff = _cutoff(job, census)
    smallest = [graph.add(_partitions.smallest, part, cutoff) for part in parts]
    adjusted = graph.add(_partitions.adjust, job, int(census.histogram.sum()), *smallest)
    shards = [(part, graph.add(_partitions.share, adjusted, place)) for place, part in enumerate(parts)]
    fields = graph.reduce(
        _partitions.add_fields, [graph.add(_partitions.count_fields, plain, *shard) for shard in shards]
    )
    written = [folder.scratch("results", index) for index in range(len(parts))]
    screens = [
        graph.add(_partitions.screen, plain, *shard, fields, path)
        for shard, path in zip(shards, written, strict=True)
    ]
    candidates, *totals = graph.compute(fields, *screens)
    results = Results(folder.publish(written), *(sum(column) for column in zip(*totals, strict=True)))
    return results, [*sorted(census.notes.union(survey.notes)), *_native.field_warnings(job, candidates)]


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
    write to, and gets a file for each partition. Earlier results in it are replaced only with `overwrite`,
    and only once the new ones are whole. No other file is touched.
    `threads` is the number that each task uses. Objects with rows in several partitions are brought together,
    for which those partitions are computed twice.
    """
    job = make_job("detect", {"preset": preset, **options}, threads, skip_unreadable)
    plain = make_job("screen", {name: options.get(name) for name in ("per", "rows", "columns")}, 1)
    _native.horizons(job, [], 0)  # A wrong option is refused here, not on every worker.
    folder = Folder(local_path(out))
    survey = _partition(data, job, files_per_partition, folder.earlier)
    if not survey.partitions:
        raise ValueError("there is no partition to search")
    folder.claim(overwrite)
    try:
        results, notes = _search(survey, job, plain, folder)
    except BaseException:
        folder.tidy(of_all_runs=False)
        raise
    folder.tidy(of_all_runs=True)
    warn(notes)
    return results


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
    job = make_job("inject", {"seed": seed, **options}, 1, skip_unreadable)
    folder, survey = local_path(out), _partition(data, job, files_per_partition, [])
    if not survey.partitions or objects < 1:
        raise ValueError("there is no object to gather")
    folder.mkdir(parents=True, exist_ok=True)
    graph, settled = survey.graph, survey.settled

    def first(source: Any) -> _Chosen:
        return _native.smallest_keys(job, to_source(source, settled), objects)

    def merge(*shares: _Chosen) -> _Chosen:
        keys, inputs, notes = zip(*shares, strict=True)
        return heapq.nsmallest(objects, set().union(*keys)), sum(inputs), sorted(set().union(*notes))

    def gather(source: Any, ids: dict[str, int], file: Path) -> None:
        _native.set_aside(job, to_source(source, settled), ids, file, None)

    [(chosen, inputs, notes)] = graph.compute(
        graph.reduce(merge, [graph.add(first, own) for own in survey.partitions])
    )
    _require_inputs(inputs, notes)
    warn(sorted({*notes, *survey.notes}))
    # The tasks of an interrupted sample must not write into this one.
    mark, ids = uuid.uuid4().hex, {name: 0 for _, name in chosen}
    files = [folder / f"sample-{mark}-{index:06}" for index in range(len(survey.partitions))]
    graph.compute(
        *(graph.add(gather, own, ids, file) for own, file in zip(survey.partitions, files, strict=True))
    )
    return SetAside([str(file) for file in files])
