"""Keywords, as the compiled module takes them."""

import os
import warnings
from collections.abc import Iterable, Mapping

import numpy as np

from . import _native
from ._model import Model

Job = tuple[str, int, bool, dict[str, list[str]]]
"""The function, its threads (0 for all), whether unreadable files are skipped, and its options as text."""


def _text(value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    return os.fspath(value) if isinstance(value, os.PathLike) else str(value)


def make_job(
    function: str, options: Mapping[str, object], threads: int | None = None, skip_unreadable: bool = False
) -> Job:
    if threads is not None and threads < 1:
        raise ValueError(f"threads must be at least 1, not {threads}")
    texts = {}
    for name, value in options.items():
        if isinstance(value, Model):
            texts["model_json"] = [value.json]
        elif value is not None:
            texts[name] = [_text(item) for item in (value if isinstance(value, list | tuple) else [value])]
    return function, threads or 0, skip_unreadable, texts


def warn(notes: Iterable[str], stacklevel: int = 3) -> None:
    for note in notes:
        warnings.warn(_native.with_keywords(note), stacklevel=stacklevel)
