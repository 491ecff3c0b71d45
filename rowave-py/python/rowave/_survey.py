"""Many light curves. The work runs without the GIL, and Ctrl-C stops it."""

import os
import tempfile
from collections.abc import Mapping
from typing import Any

import pyarrow as pa
import pyarrow.parquet

from . import _native
from ._model import Model
from ._options import Job, make_job, warn
from ._page import Report
from ._paths import as_paths, local_name, local_path
from ._tables import to_source, to_table


def _table(batches: list[pa.RecordBatch], notes: list[str]) -> pa.Table:
    warn(notes, stacklevel=4)
    return pa.Table.from_batches(batches)


def _search(job: Job, data: Any, has_report: bool, out: str | os.PathLike[str] | None) -> Report:
    source = to_source(data)
    if out is not None:
        # A report that cannot be written should be known before hours of fitting.
        out = local_path(out)
        if out.suffix.lower() != ".html":
            raise ValueError(f"{out}: the report's name must end in .html")
        if not out.parent.is_dir():
            raise FileNotFoundError(f"{out.parent}: there is no such folder")
        _native.protect(job, source if isinstance(source, list) else [], out)
    batches, page, notes = _native.detect(job, source, has_report)
    warn(notes, stacklevel=4)
    found = Report(page or "", pa.Table.from_batches(batches))
    if out is not None:
        found.save(out)
    return found


def detect(
    data: Any,
    preset: str | None = None,
    *,
    report: str | os.PathLike[str] | None = None,
    threads: int | None = None,
    skip_unreadable: bool = False,
    **options: Any,
) -> pa.Table:
    """Fits, screens and classifies, and returns the table that ``rowave detect`` writes.

    `data` is a path or several; a pandas, nested-pandas, Polars, astropy or Arrow table, long or nested; or a
    list, a mapping or a ``LightCurveCollection`` of curves. `preset` is ``"survey"`` (the default) or
    ``"paper"``. `report` names a file for the page of :func:`report`. A file that cannot be read raises
    ValueError or OSError, or with `skip_unreadable` gives a warning.
    """
    job = make_job("detect", {"preset": preset, **options}, threads, skip_unreadable)
    return _search(job, data, report is not None, report).results


def report(
    data: Any,
    preset: str | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    threads: int | None = None,
    skip_unreadable: bool = False,
    **options: Any,
) -> Report:
    """Searches as :func:`detect` does, and returns the results with the page in which to vet the best 500.

    A notebook shows that page, and with `out` it is written to a file.
    """
    return _search(
        make_job("detect", {"preset": preset, **options}, threads, skip_unreadable), data, True, out
    )


def inspect(data: Any, **options: Any) -> str:
    """How `data` are read, as the text of a profile to change, save and pass as ``profile=``."""
    return _native.inspect(make_job("inspect", options, 1), to_source(data))


def fit(
    data: Any,
    preset: str | None = None,
    *,
    threads: int | None = None,
    skip_unreadable: bool = False,
    **options: Any,
) -> pa.Table:
    """The per-object stage of :func:`detect`, for one shard of a survey. Returns a part for :func:`screen`.

    Saved with ``pyarrow.parquet.write_table``, it is also a part for ``rowave screen``.
    """
    job = make_job("fit", {"preset": preset, **options}, threads, skip_unreadable)
    batches, _, notes = _native.fit(job, to_source(data), None)
    return _table(batches, notes)


def screen(parts: Any, *, threads: int | None = None, **options: Any) -> pa.Table:
    """The global stage: one FDR and one field veto over parts, which are tables from :func:`fit` or paths.

    `fdr`, `procedure`, `threshold` and `veto_count` default to those of the parts, and `model` classifies
    again. Any other keyword of :func:`fit` must be as it was there. Parts with different settings, or one
    that is given twice, raise ValueError.
    """
    with tempfile.TemporaryDirectory() as folder:
        paths = []
        for index, part in enumerate(parts if isinstance(parts, list | tuple) else [parts]):
            if isinstance(part, pa.Table):
                paths.append(os.path.join(folder, f"part-{index}.parquet"))
                pyarrow.parquet.write_table(part, paths[-1])
            else:
                paths.append(local_name(part))
        return _table(*_native.screen(make_job("screen", options, threads), paths))


def simulate(
    nulls: int = 0,
    events: int = 0,
    variables: int = 0,
    *,
    seed: int = 0,
    threads: int | None = None,
    **options: Any,
) -> tuple[pa.Table, pa.Table]:
    """Simulates a survey like MACHO. Returns its curves, and the truth, which serves as labels."""
    counts = {"nulls": nulls, "events": events, "variables": variables, "seed": seed}
    curves, truth = _native.simulate(make_job("simulate", counts | options, threads))
    return pa.Table.from_batches(curves), pa.Table.from_batches(truth)


_Pairs = list[tuple[str, str]]


def _labels(labels: Any) -> tuple[_Pairs, _Pairs]:
    """The pairs of id and label, and of id and class."""
    if paths := as_paths(labels):
        files = [_native.read_labels(path) for path in paths]
        return [pair for file in files for pair in file[0]], [pair for file in files for pair in file[1]]
    if isinstance(labels, Mapping):
        return [(str(name), str(label)) for name, label in labels.items() if label is not None], []
    table = to_table(labels)
    if not {"id", "label"} <= set(table.column_names):
        raise ValueError(f"the labels need the columns id and label, and have {table.column_names}")

    def pairs(column: str) -> _Pairs:
        cells = (table[name].cast(pa.string()).to_pylist() for name in ("id", column))
        return [(str(name), text) for name, text in zip(*cells, strict=True) if text is not None]

    return pairs("label"), pairs("class") if "class" in table.column_names else []


def train(
    data: Any = None,
    labels: Any = None,
    *,
    preset: str | None = None,
    threads: int | None = None,
    skip_unreadable: bool = False,
    **options: Any,
) -> Model:
    """Trains a classifier on labelled curves, on simulations, or with ``events=N`` on both.

    `labels` maps ids to labels, or is a table or a file with the columns ``id`` and ``label``. The labels
    ``"event"``, 1 and True mean an event. A column ``class``, or labels that name kinds of event,
    give the model classes of its own. With ``inject=True`` it needs no labels, and sets the objects of `data`
    against events that are injected into them.
    """
    job = make_job("train", {"preset": preset, **options}, threads, skip_unreadable)
    if options.get("inject") and data is not None and labels is None:
        json, figures, curve, notes = _native.adapt(job, to_source(data))
        warn(notes)
        own, built_in = ({row[0]: row[place] for row in curve} for place in (1, 2))
        return Model(json, cv_auc=figures[0], recall=own, built_in_recall=built_in, threshold=figures[1])
    if (data is None) != (labels is None):
        raise ValueError(
            "give both data and labels, data and inject=True, or neither to train on simulations"
        )
    json, figures, notes = _native.train(job, None if data is None else (to_source(data), *_labels(labels)))
    warn(notes)
    return Model(json, cv_auc=figures[0], recall={0.01: figures[1], 0.002: figures[2]})
