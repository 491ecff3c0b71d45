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
    """The held-out recall at false-alarm rates of 0.01 and 0.002, with the screen's losses. After
    ``inject=True``, that of clear injected events at each false rate that the survey can tell."""
    built_in_recall: dict[float, float] = field(default_factory=dict)
    """After ``inject=True``, the same for the built-in model."""
    threshold: float | None = None
    """After ``inject=True``, the probability from which it takes an object for an event."""

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the model to a file that ``rowave detect --model`` reads."""
        Path(path).write_text(self.json, encoding="utf-8")

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Model":
        """Reads a saved model, without its figures.

        One of a scikit-learn classifier holds a pickle, which runs code when the model is used. Load only
        those that you trust. Any other model can be passed as a path.
        """
        return cls(Path(path).read_text(encoding="utf-8"), cv_auc=float("nan"), recall={})
