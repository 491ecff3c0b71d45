"""Task graphs whose size grows in step with the partitions.

A `Delayed` carries a copy of all that it depends on, so one for each partition would make that quadratic.
"""

import uuid
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from dask.delayed import Delayed

_FAN_IN = 32


@dataclass(frozen=True)
class Node:
    """The result of a task."""

    key: Hashable


@dataclass(frozen=True, repr=False)
class _Call:
    """A function with the arguments that are no results, into which Dask must not look."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]

    def __call__(self, *results: Any) -> Any:
        given = iter(results)
        return self.function(*(next(given) if isinstance(item, Node) else item for item in self.arguments))


def _listed(*items: Any) -> list[Any]:
    return list(items)


class Graph:
    """The tasks of one run, of which each `compute` runs only those that it needs."""

    def __init__(self) -> None:
        self._tasks: dict[Hashable, Any] = {}
        self._token = uuid.uuid4().hex

    def adopt(self, partitions: Iterable[Delayed]) -> list[Node]:
        """Takes over the tasks of a collection, whose partitions share their graph."""
        partitions = list(partitions)
        for graph in {id(partition.dask): partition.dask for partition in partitions}.values():
            self._tasks.update(graph)
        return [Node(partition.key) for partition in partitions]

    def add(self, function: Callable[..., Any], *arguments: Any) -> Node:
        key = (f"{function.__name__.strip('_')}-{self._token}", len(self._tasks))
        self._tasks[key] = (
            _Call(function, arguments),
            *(item.key for item in arguments if isinstance(item, Node)),
        )
        return Node(key)

    def reduce(self, combine: Callable[..., Any], nodes: Sequence[Node]) -> Node:
        while len(nodes) > 1:
            nodes = [
                self.add(combine, *nodes[start : start + _FAN_IN]) for start in range(0, len(nodes), _FAN_IN)
            ]
        return nodes[0]

    def compute(self, *nodes: Node) -> list[Any]:
        """On the current client, or else on Dask's own threads."""
        last = self.add(_listed, *nodes)
        return list(Delayed(last.key, dict(self._tasks)).compute())
