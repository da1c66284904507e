"""Baselines that suggest the label with the nearest centroid, or none if "no change" is nearer."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from benchmarks.baselines.scores import filled
from benchmarks.label_tasks import LabelTask, Stretch
from s2g_graphdb.arrays import FloatArray

# A stretch is compared with the start of its series, as far as that lies before the stretch.
MIN_REFERENCE, MAX_REFERENCE = 50, 900
EARLIER_CYCLES = 5

# From a series and a stretch of it to features that are all 0 if nothing has changed.
Features = Callable[[pd.DataFrame, Stretch], pd.Series]


def suggestions(task: LabelTask) -> dict[str, list[str | None]]:
    """Each baseline's answers to the task's questions."""
    methods: dict[str, Features] = {"statistics": _changed_statistics}
    if len({stretch.end - stretch.start for stretch in task.marks + task.questions}) == 1:
        methods["cycle"] = _changed_cycle
    return {name: _nearest_centroid(task, features) for name, features in methods.items()}


def _nearest_centroid(task: LabelTask, features: Features) -> list[str | None]:
    series = {name: filled(pd.concat(parts)) for name, parts in task.series.items()}
    described = [features(series[each.series], each) for each in task.marks + task.questions]
    # A channel that a series does not have counts as unchanged.
    marked, asked = np.split(pd.DataFrame(described).fillna(0).to_numpy(), [len(task.marks)])
    centroids: dict[str | None, FloatArray] = {None: np.zeros(marked.shape[1])}
    for label in dict.fromkeys(mark.label for mark in task.marks):
        centroids[label] = marked[[mark.label == label for mark in task.marks]].mean(axis=0)
    labels, centres = list(centroids), np.array(list(centroids.values()))
    return [labels[np.linalg.norm(centres - vector, axis=1).argmin()] for vector in asked]


def _changed_statistics(values: pd.DataFrame, stretch: Stretch) -> pd.Series:
    """The change in each channel's mean, spread, roughness and peak."""
    reference = values[: min(max(stretch.start, MIN_REFERENCE), MAX_REFERENCE)]
    inside = values.to_numpy()[stretch.start : stretch.end]
    # A longer stretch has a higher peak, so the reference is cut into pieces of a like length.
    pieces = np.array_split(reference.to_numpy(), max(len(reference) // len(inside), 1))
    change = _statistics(inside) - np.mean([_statistics(piece) for piece in pieces], axis=0)
    # Logarithmic for large changes, so that one channel cannot outweigh all others.
    return np.arcsinh(pd.DataFrame(change, columns=values.columns) / _spread(reference)).stack()


def _statistics(points: FloatArray) -> FloatArray:
    mean, roughness = points.mean(axis=0), np.diff(points, axis=0).std(axis=0)
    return np.array([mean, points.std(axis=0), roughness, np.abs(points - mean).max(axis=0)])


def _changed_cycle(values: pd.DataFrame, stretch: Stretch) -> pd.Series:
    """The stretch less the median of the stretches of its length just before it."""
    length, points = stretch.end - stretch.start, values.to_numpy()
    count = min(EARLIER_CYCLES, stretch.start // length)
    earlier = points[stretch.start - count * length : stretch.start]
    usual = np.median(np.split(earlier, count), axis=0) if count else np.median(points, axis=0)
    change = (points[stretch.start : stretch.end] - usual) / _spread(values).to_numpy()
    return pd.Series(change.ravel())


def _spread(values: pd.DataFrame) -> pd.Series:
    return values.std().where(values.max() > values.min(), 1)
