"""Events added to real curves."""

import json
import os
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from . import _native
from ._figures import new_figure
from ._options import make_job, warn
from ._page import framed
from ._paths import local_name
from ._tables import to_source

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Efficiency:
    """What :func:`efficiency` found."""

    efficiency: float
    """The share of the events that became candidates."""
    summary: dict[str, Any] = field(repr=False)
    """As the command's ``summary.json``."""
    events: pa.Table = field(repr=False)
    """Each event's truth, and what became of it."""
    tables: dict[str, pa.Table] = field(repr=False)
    """``by_timescale``, ``by_amplitude``, ``by_baseline``, ``by_kind`` and ``by_amplitude_and_timescale``."""
    html: str = field(default="", repr=False)
    """The command's page, which a notebook shows."""

    def _repr_html_(self) -> str:
        return framed(self.html)

    def plot(self, figure: "Figure | None" = None) -> "Figure":
        """Draws the efficiency against timescale, amplitude and baseline, with 95% intervals."""
        figure = figure or new_figure(12, 3.8)
        from matplotlib.ticker import LogLocator

        for axes, name in zip(
            figure.subplots(1, 3, sharey=True), ("timescale", "amplitude", "baseline"), strict=True
        ):
            low, high, share, lower, upper = (
                self.tables[f"by_{name}"][column].to_numpy()
                for column in ("low", "high", "efficiency", "lower", "upper")
            )
            middle = (low + high) / 2 if name == "baseline" else np.sqrt(low * high)
            axes.errorbar(middle, share, np.abs([share - lower, upper - share]), fmt="o-", color="#d55e00")
            axes.set(xlabel=name, xscale="linear" if name == "baseline" else "log", ylim=(0, 1.02))
            if name != "baseline":
                # Within a decade matplotlib labels every minor tick, and they overlap.
                axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
                axes.xaxis.set_major_formatter("{x:g}")
                axes.minorticks_off()
        figure.axes[0].set_ylabel("share found")
        return figure


def inject(
    data: Any,
    events: int | None = None,
    *,
    seed: int = 0,
    threads: int | None = None,
    skip_unreadable: bool = False,
    **options: Any,
) -> tuple[pa.Table, pa.Table]:
    """Adds `events` events to real curves, or one to each. Returns the curves that got one, and the truth."""
    job = make_job("inject", {"events": events, "seed": seed, **options}, threads, skip_unreadable)
    curves, truth, notes = _native.inject(job, to_source(data))
    warn(notes)
    return pa.Table.from_batches(curves), pa.Table.from_batches(truth)


def efficiency(
    data: Any,
    events: int | None = None,
    *,
    seed: int = 0,
    out: str | os.PathLike[str] | None = None,
    threads: int | None = None,
    skip_unreadable: bool = False,
    **options: Any,
) -> Efficiency:
    """Injects as :func:`inject` does, and counts the events that the real search would find.

    The screen's threshold is that of `data` as they are, or of the files that ``results=`` names. With `out`,
    the page, the tables and ``summary.json`` are written into that folder too.
    """
    job = make_job("efficiency", {"events": events, "seed": seed, **options}, threads, skip_unreadable)
    text, rows, tables, page, notes = _native.efficiency(
        job, to_source(data), None if out is None else local_name(out)
    )
    warn(notes)
    summary = json.loads(text)

    def table(columns: list[str], rows: list[tuple[str, list[float]]]) -> pa.Table:
        numbers = np.array([row for _, row in rows]).reshape(len(rows), len(columns))
        return pa.table(
            {"series": [series for series, _ in rows], **dict(zip(columns, numbers.T, strict=True))}
        )

    by_name = {name: table(columns, own) for name, columns, own in tables}
    return Efficiency(summary["efficiency"], summary, pa.Table.from_batches(rows), by_name, page)
