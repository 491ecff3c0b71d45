"""Settles once, by the first rows, what a frame's names leave open, so that all partitions are read alike."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import pyarrow as pa

from . import _native
from ._graph import Graph, Node
from ._options import Job
from ._tables import to_source, to_table

_POINTS = 2000
"""Enough to show whether an index repeats, and whether values are magnitudes."""
_POINTS_OF_NESTED_ROW = 50


class Reading(NamedTuple):
    settled: dict[str, str]
    notes: list[str]
    has_seen_enough: bool


def _rows_wanted(table: pa.Table) -> int:
    is_nested = any(map(pa.types.is_nested, table.schema.types))
    return _POINTS // _POINTS_OF_NESTED_ROW if is_nested else _POINTS


def _head(data: Any, names_rows: bool) -> pa.Table:
    table = to_table(data, names_rows)
    # A slice would hold on to the whole.
    return table.take(pa.array(range(min(len(table), _POINTS)), pa.int64()))


def _settle(job: Job, *heads: pa.Table) -> Reading:
    longest = max(heads, key=len)
    table = pa.concat_tables(head for head in heads if head.schema == longest.schema).combine_chunks()
    try:
        settled, notes = _native.settle(job, to_source(table))
    except ValueError:
        # The partition's own task says what is wrong.
        settled, notes = {}, []
    return Reading(settled, notes, len(table) >= _rows_wanted(table))


def settle(graph: Graph, partitions: Sequence[Node], names_rows: bool, job: Job) -> Reading:
    """`names_rows` says that the index is known not to start again in each partition."""
    count = 1
    while True:
        heads = [graph.add(_head, own, names_rows) for own in partitions[:count]]
        [reading] = graph.compute(graph.add(_settle, job, *heads))
        if reading.has_seen_enough or count >= len(partitions):
            return Reading(*reading)
        count *= 8
