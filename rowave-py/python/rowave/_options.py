"""Keywords, as the compiled module takes them."""

import os
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from . import _native
from ._arrays import days, is_time, own_zero
from ._estimator import pickled
from ._model import Model
from ._paths import local_path

Job = tuple[str, int, bool, dict[str, list[str]]]
"""The function, its threads (0 for all), whether unreadable files are skipped, and its options as text."""


_FILES = ("model", "basis", "basis_file", "profile")


def _text(value: Any) -> str:
    if is_time(value):
        zero = own_zero(value)
        return repr(float(days(value))) if zero is None else f"{float(value.value)!r} from {zero!r}"
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    return os.fspath(value) if isinstance(value, os.PathLike) else str(value)


def _texts(name: str, value: Any) -> dict[str, list[str]]:
    """The options that one keyword stands for. Those that begin with an underscore are no flags."""
    is_named = isinstance(value, str | os.PathLike)
    if is_named and name in _FILES:
        value = local_path(value)
    if isinstance(value, Model):
        return {"model_json": [value.json], "_trusted": []}
    if name == "model" and not is_named:
        return {
            "_fitted": [pickled(value), *map(str, getattr(value, "feature_names_in_", []))],
            "_trusted": [],
        }
    if name == "classifier" and not is_named:
        return {"classifier": ["scikit-learn"], "_untrained": [pickled(value)], "_trusted": []}
    if name in ("wavelet", "wavelet_filter") and not is_named:
        taps = np.asarray(getattr(value, "rec_lo", value), dtype=float)
        if taps.ndim != 1:
            raise ValueError(f"{name} takes a name or one list of taps. Pass a matrix as basis=")
        return {"wavelet_filter": [",".join(map(repr, taps.tolist()))]}
    if name in ("basis", "basis_file"):
        return {"basis_file": [_text(value)]} if is_named else {"basis_matrix": [_matrix(value)]}
    return {name: [_text(item) for item in (value if isinstance(value, list | tuple) else [value])]}


def _matrix(value: Any) -> str:
    matrix = np.asarray(value, dtype=float)
    if matrix.ndim != 2:
        raise ValueError(
            f"a basis has a row for each cell and a column for each function, not shape {matrix.shape}"
        )
    return " ".join(map(repr, [matrix.shape[1], *matrix.ravel().tolist()]))


def make_job(
    function: str, options: Mapping[str, object], threads: int | None = None, skip_unreadable: bool = False
) -> Job:
    if threads is not None and threads < 1:
        raise ValueError(f"threads must be at least 1, not {threads}")
    texts: dict[str, list[str]] = {}
    for name, value in options.items():
        if value is not None:
            texts |= _texts(name, value)
    return function, threads or 0, skip_unreadable, texts


def warn(notes: Iterable[str], stacklevel: int = 3) -> None:
    for note in notes:
        warnings.warn(_native.with_keywords(note), stacklevel=stacklevel)
