"""Trained models."""

import os
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Model:
    """A model from :func:`rowave.train`. Pass it, or the path of a saved one, as ``model=``."""

    json: str = field(repr=False)
    """The model, as the command stores it."""
    cv_auc: float
    """The mean area under the ROC curve of ten held-out folds."""
    recall: dict[float, float]
    """The held-out recall at false-alarm rates of 0.01 and 0.002, with the screen's losses."""

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the model to a file that ``rowave detect --model`` reads."""
        Path(path).write_text(self.json, encoding="utf-8")
