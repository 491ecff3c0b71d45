"""A scikit-learn classifier, or anything else with ``fit`` and ``predict_proba``, as a plugin."""

import base64
import pickle
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np


def pickled(estimator: Any) -> str:
    if not hasattr(estimator, "predict_proba"):
        raise TypeError(f"{type(estimator).__name__} has no predict_proba, and rowave needs probabilities")
    return base64.b64encode(pickle.dumps(estimator)).decode()


def _unpickled(text: str) -> Any:
    return pickle.loads(base64.b64decode(text))


def fit(untrained: str, rows: bytes, is_event: list[bool]) -> str:
    estimator = _unpickled(untrained)
    estimator.fit(np.frombuffer(rows).reshape(len(is_event), -1).copy(), np.array(is_event))
    return pickled(estimator)


def predictor(text: str, width: int) -> Callable[[list[float]], float]:
    """What gives the probability of an event from `width` features. It is NaN where one of them is."""
    estimator = _unpickled(text)
    if not hasattr(estimator, "classes_"):
        raise ValueError("the classifier is not fitted. Pass it to train() as classifier=, or fit it on")
    if getattr(estimator, "n_features_in_", width) != width:
        raise ValueError(f"the classifier takes {estimator.n_features_in_} features, and there are {width}")
    events = [str(label).lower() in ("1", "1.0", "true", "event") for label in estimator.classes_]
    if sum(events) != 1:
        raise ValueError('one class must be 1, True or "event", in a classifier of')
    column = events.index(True)
    # The names have chosen the columns already.
    warnings.filterwarnings("ignore", "X does not have valid feature names")

    def predict(features: list[float]) -> float:
        row = np.array([features])
        return float(estimator.predict_proba(row)[0, column]) if np.isfinite(row).all() else np.nan

    return predict
