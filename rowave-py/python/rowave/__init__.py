"""Finds isolated events (microlensing, flares, supernovae) among irregular, noisy light curves.

>>> import rowave
>>> curves, truth = rowave.simulate(nulls=90, events=10, seed=1)
>>> results = rowave.detect(curves)
>>> results.num_rows
100

Every function takes the flags of the `rowave` command as keywords, with underscores for hyphens, such as
``fdr=1e-3`` or ``time_column="mjd"``. For clusters, see :mod:`rowave.dask`.
"""

import importlib
from typing import Any

from ._curve import CurveFit, fit_curve
from ._injection import Efficiency, efficiency, inject
from ._model import Model
from ._native import VERSION
from ._object import BandTrace, Event, ObjectFit, ShapeFit, fit_object
from ._page import Report
from ._survey import detect, fit, inspect, report, screen, simulate, train

__version__ = VERSION
__all__ = [
    "BandTrace",
    "CurveFit",
    "Efficiency",
    "Event",
    "Model",
    "ObjectFit",
    "Report",
    "ShapeFit",
    "detect",
    "efficiency",
    "fit",
    "fit_curve",
    "fit_object",
    "inject",
    "inspect",
    "report",
    "screen",
    "simulate",
    "train",
]


def __getattr__(name: str) -> Any:
    """Imports `rowave.dask` when it is first used, since Dask is optional."""
    if name == "dask":
        return importlib.import_module(".dask", __name__)
    raise AttributeError(f"module 'rowave' has no attribute {name!r}")
