"""One object, in all its bands."""

import itertools
import textwrap
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _native
from ._arrays import Floats
from ._figures import new_figure
from ._options import make_job, warn
from ._tables import to_source

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#5f6770")
_MARGIN = 15
"""The exposures that are shown on either side of an event, at least."""


@dataclass(frozen=True)
class ShapeFit:
    """One shape, fitted to all bands."""

    name: str
    description: str = field(repr=False)
    parameters: dict[str, float]
    errors: dict[str, float]
    """The half-widths of 68% intervals. They mean little unless the fit is `constrained`."""
    constrained: bool
    source_flux: dict[str, float]
    """By band: the factor on the shape, in the band's flux, or in that of which magnitude 23.9 has one."""
    blend_flux: dict[str, float]
    cost: float
    """Minus twice the log-likelihood, up to a constant, for comparing shapes."""
    anomaly: float


@dataclass(frozen=True)
class Event:
    """One event of a dense record, with the numbers of its row under ``per="event"``."""

    band: str
    event_class: str | None
    log10_p: float
    p_event: float
    t_peak: float
    t_start: float | None
    t_end: float | None
    amplitude: float | None
    equivalent_duration: float | None
    """In seconds."""


@dataclass(frozen=True, eq=False)
class BandTrace:
    """One band as it is plotted. Segments are shifted onto one level, and what a band lacks is empty."""

    band: str
    time: Floats
    value: Floats
    error: Floats
    residual: Floats
    limit_time: Floats
    limit: Floats
    model_time: Floats
    model: Floats


@dataclass(frozen=True, eq=False)
class ObjectFit:
    """What :func:`fit_object` found. The numbers are those of the command's columns of the same names."""

    id: str
    log10_p: float | None
    """Not adjusted for testing many objects."""
    p_event: float | None
    t_peak: float | None
    duration: float | None
    event_class: str | None
    """The column ``class``. It means little unless the object is a candidate."""
    probabilities: dict[str, float]
    phase: str | None
    shapes: dict[str, ShapeFit] = field(repr=False)
    """Empty if nothing could be fitted."""
    shown: str | None = field(repr=False)
    """The shape that `bands` hold the model and the residuals of."""
    reasons: list[str] = field(repr=False)
    values: str = field(repr=False)
    """``"mag"`` or ``"flux"``."""
    window: tuple[float, float] = field(repr=False)
    """The times between which the event is best seen."""
    bands: list[BandTrace] = field(repr=False)
    events: list[Event] = field(default_factory=list, repr=False)
    """In a dense record with brief events, each that is accepted. The other fields are of the best."""

    @property
    def lens(self) -> ShapeFit:
        """The point lens, whatever the class."""
        return self.shapes["lens"]

    def plot(self, figure: "Figure | None" = None) -> "Figure":
        """Draws the whole curve, the event with its fit, and the residuals, as ``rowave plot`` does."""
        figure = figure or new_figure(12, 5.5)
        grid = figure.add_gridspec(2, 2, height_ratios=(3, 1))
        whole, near = figure.add_subplot(grid[:, 0]), figure.add_subplot(grid[0, 1])
        left = figure.add_subplot(grid[1, 1], sharex=near)

        def within(time: Floats) -> Any:
            return (time >= self.window[0]) & (time <= self.window[1])

        for band, colour in zip(self.bands, itertools.cycle(_COLOURS), strict=False):
            everywhere = np.ones(len(band.time), dtype=bool)
            for axes, values, rows in (
                (whole, band.value, everywhere),
                (near, band.value, within(band.time)),
                (left, band.residual, within(band.time)),
            ):
                if len(values):
                    bars = band.error[rows] if len(band.error) else None
                    axes.errorbar(band.time[rows], values[rows], bars, fmt="none", ecolor=colour, alpha=0.3)
                    axes.plot(band.time[rows], values[rows], ".", color=colour, ms=4, label=_plain(band.band))
            whole.plot(band.limit_time, band.limit, "v", color=colour, mfc="none", ms=4)
            rows = within(band.limit_time)
            near.plot(band.limit_time[rows], band.limit[rows], "v", color=colour, mfc="none", ms=4)
        for event in self.events:
            band = self._band_of(event)
            top = band.value[np.abs(band.time - event.t_peak).argmin()]
            whole.plot(event.t_peak, top, "o", color=_COLOURS[1], mfc="none", ms=9)
        # The model may peak far above the points, in a gap.
        near.set_ylim(near.get_ylim())
        for band, colour in zip(self.bands, itertools.cycle(_COLOURS), strict=False):
            rows = within(band.model_time)
            near.plot(
                band.model_time[rows], band.model[rows], color=colour if self.bands[1:] else _COLOURS[1]
            )

        name = "magnitude" if self.values == "mag" else "flux"
        whole.set(title=_plain(self.id), xlabel="time", ylabel=name)
        whole.axvspan(*self.window, color="#5f6770", alpha=0.08, lw=0)
        near.set_title(
            self.shapes[self.shown].description if self.shown else "nothing could be fitted", size=9
        )
        near.set(ylabel=name)
        near.tick_params(labelbottom=False)
        left.set(xlabel="time", ylabel="residual")
        left.axhline(0, color="#5f6770", lw=0.8)
        for axes in (whole, near, left):
            axes.yaxis.set_inverted(self.values == "mag")
        if any(band.band for band in self.bands):
            whole.legend()
        verdict = f"If it is an event, its class is {self.event_class}. " if self.event_class else ""
        figure.supxlabel(textwrap.fill(_plain(verdict + " ".join(self.reasons)), 170), size=9)
        return figure

    def plot_events(self, figure: "Figure | None" = None) -> "Figure":
        """Draws a close view of each of the `events`. Raises ValueError if there is none."""
        if not self.events:
            raise ValueError(f"{self.id} has no brief events")
        columns = min(4, len(self.events))
        rows = -(-len(self.events) // columns)
        figure = figure or new_figure(3 * columns, 2.2 * rows)
        for number, event in enumerate(self.events, 1):
            band, axes = self._band_of(event), figure.add_subplot(rows, columns, number)
            start, end = event.t_start or event.t_peak, event.t_end or event.t_peak
            own = (band.time >= start) & (band.time <= end)
            reach = (end - start) * (1 + max(1, _MARGIN / max(own.sum(), 1)))
            near = ~own & (np.abs(band.time - event.t_peak) <= reach)
            axes.plot(band.time[near] - event.t_peak, band.value[near], ".", color=_COLOURS[0], ms=4)
            axes.plot(band.time[own] - event.t_peak, band.value[own], ".-", color=_COLOURS[1], ms=4, lw=0.8)
            axes.set_title(f"{number}. {event.event_class or 'event'}", size=10)
            axes.set_xlabel(f"time from {event.t_peak:.4f}")
            axes.yaxis.set_inverted(self.values == "mag")
        return figure

    def _band_of(self, event: Event) -> BandTrace:
        return next(band for band in self.bands if band.band == event.band)


def _plain(text: str) -> str:
    """Text that matplotlib does not take for mathematics."""
    return text.replace("$", r"\$")


def fit_object(data: Any, id: object = None, *, preset: str | None = None, **options: Any) -> ObjectFit:
    """Fits a lens, a supernova, a flare and an outburst to all bands of one object, and classifies it.

    `data` is anything that :func:`detect` takes. If it holds several objects, `id` chooses one.
    """
    job = make_job("fit_object", {"preset": preset, **options})
    found = _native.fit_object(job, to_source(data), None if id is None else str(id))
    warn(found.pop("notes"))

    def unpacked(items: dict[str, Any]) -> dict[str, Any]:
        arrays = {name: np.frombuffer(item).copy() for name, item in items.items() if isinstance(item, bytes)}
        return items | arrays | {name: dict(item) for name, item in items.items() if isinstance(item, list)}

    found["probabilities"] = dict(found["probabilities"])
    found["shapes"] = {shape["name"]: ShapeFit(**unpacked(shape)) for shape in found["shapes"]}
    found["bands"] = [BandTrace(**unpacked(band)) for band in found["bands"]]
    found["events"] = [Event(**event) for event in found["events"]]
    return ObjectFit(**found)
