"""One light curve."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Floats
from ._figures import new_figure
from ._options import make_job, warn
from ._tables import Tables, curve_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LOW_WEIGHT = 0.5


@dataclass(frozen=True, eq=False)
class CurveFit:
    """What :func:`fit_curve` found. The numbers are those of the command's columns of the same names.

    The arrays hold the points that were used, in order of time.
    """

    llr: float
    lpr: float
    sigma: float
    log10_p: float
    """Not adjusted for testing many curves."""
    p_event: float
    """Meaningful only where the p-value is small: the classifier knows only screened curves."""
    t_peak: float
    amplitude: float
    duration: float
    direction: str
    n_dropped: int
    values: str
    """``"mag"`` or ``"flux"``."""
    features: dict[str, float] = field(repr=False)
    coefficients: Floats = field(repr=False)
    time: Floats = field(repr=False)
    value: Floats = field(repr=False)
    error: Floats | None = field(repr=False)
    weights: Floats = field(repr=False)
    """Each point's weight in the full fit: about 1 for most, and near 0 for an outlier."""
    trend: Floats = field(repr=False)
    """The null model at each point."""
    fitted: Floats = field(repr=False)
    """The full model at each point."""
    grid_time: Floats = field(repr=False)
    """Evenly spaced times, at which `grid_trend` and `grid_fitted` give the two models."""
    grid_trend: Floats = field(repr=False)
    grid_fitted: Floats = field(repr=False)

    @property
    def n_obs(self) -> int:
        """The number of points that were used."""
        return len(self.time)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the points and both models on `ax` or in a new figure. Magnitudes run upside down."""
        ax = ax or new_figure(9, 4).add_subplot()
        low = self.weights < _LOW_WEIGHT
        ax.errorbar(self.time, self.value, self.error, fmt="none", ecolor="#5f6770", alpha=0.3, lw=0.8)
        ax.plot(self.time[~low], self.value[~low], ".", color="#5f6770", ms=3, label="data")
        ax.plot(self.time[low], self.value[low], "x", color="#e69f00", ms=5, label="down-weighted")
        # The full fit says nothing about the gaps, so it is drawn only near points.
        after = np.searchsorted(self.time, self.grid_time).clip(1, self.n_obs - 1)
        longest_gap = np.ptp(self.time) * max(2 / len(self.coefficients), 4 / self.n_obs)
        covered = np.where(np.diff(self.time)[after - 1] <= longest_gap, self.grid_fitted, np.nan)
        ax.plot(self.grid_time, self.grid_trend, "--", color="#0072b2", label="trend")
        ax.plot(self.grid_time, covered, color="#d55e00", label="full fit")
        ax.set(xlabel="time", ylabel="magnitude" if self.values == "mag" else "flux")
        ax.yaxis.set_inverted(self.values == "mag")
        ax.legend()
        return ax


def fit_curve(
    time: ArrayLike,
    value: ArrayLike,
    error: ArrayLike | None = None,
    *,
    values: Literal["mag", "flux"] | None = None,
    preset: str | None = None,
    **options: Any,
) -> CurveFit:
    """Fits one curve, given as lists, NumPy or masked arrays, pandas series, or astropy columns or times.

    They are read as the columns of a file are. Masked and missing points are left out, dates become modified
    Julian dates, and durations days. `values` says whether smaller is brighter (``"mag"``) or larger is. By
    default the unit or the name of `value` says, or else it is guessed with a warning. Raises ValueError for
    a curve that is too short, constant or all at one time.
    """
    job = make_job("fit_curve", {"values": values, "preset": preset, **options})
    table = Tables([("curve", curve_table(time, value, error).to_reader())])
    found = _native.fit_curve(job, table, error is not None)
    warn(found.pop("notes"))
    found |= {name: np.frombuffer(item).copy() for name, item in found.items() if isinstance(item, bytes)}
    return CurveFit(**found)
