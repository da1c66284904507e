"""Baselines that are fitted on a history, and then look at each new point without looking ahead."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from benchmarks.baselines.scores import MAX_GAP, filled, mahalanobis
from benchmarks.spans import from_mask
from s2g_graphdb.arrays import BoolArray, FloatArray

HISTORY_QUANTILE, SAFETY_FACTOR = 0.999, 1.5

# From a history and new values to a yes or no for each new point.
Alarm = Callable[[pd.DataFrame, pd.DataFrame], BoolArray]


def alerts_of(flagged: BoolArray) -> list[int]:
    """The first position of each run of flagged points."""
    return [start for start, _ in from_mask(flagged, MAX_GAP)]


def _values(history: pd.DataFrame, new: pd.DataFrame) -> BoolArray:
    return _too_far(_joined(history, new), len(history))


def _steps(history: pd.DataFrame, new: pd.DataFrame) -> BoolArray:
    return _too_far(np.diff(_joined(history, new), axis=0), len(history) - 1)


def _joined(history: pd.DataFrame, new: pd.DataFrame) -> FloatArray:
    return filled(pd.concat([filled(history), new])).to_numpy()


def _too_far(points: FloatArray, known: int) -> BoolArray:
    distance = mahalanobis(points, points[:known])
    return distance[known:] > SAFETY_FACTOR * np.quantile(distance[:known], HISTORY_QUANTILE)


ALARMS: dict[str, Alarm] = {"values": _values, "steps": _steps}
