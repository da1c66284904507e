"""An anomaly as a short vector: what changed, against the series around it."""

from __future__ import annotations

from typing import Any

import numpy as np

from s2g_graphdb.anomaly import Anomaly
from s2g_graphdb.arrays import FloatArray

SIGNATURE_SIZE = 16
CONTEXT = 2048
_OUTLINE_SIZE = 32


def signature(model: Any, values: FloatArray, anomaly: Anomaly) -> FloatArray:
    """`anomaly.start` and `anomaly.end` count the rows of `values`, (points, channels)."""
    series = values if values.ndim == 1 else values[:, model.channels.index(anomaly.channels[0])]
    inside = np.nan_to_num(series[anomaly.start : anomaly.end])
    around = np.nan_to_num(series[max(0, anomaly.start - CONTEXT) : anomaly.end + CONTEXT])
    levels = np.linspace(0, 1, SIGNATURE_SIZE)
    change = np.quantile(inside, levels) - np.quantile(around, levels)
    return np.tanh(change / (around.std() or 1))


def outline(values: FloatArray, start: int, end: int) -> FloatArray:
    """At most 32 finite values that draw `values[start:end]` with its highs and lows."""
    part = np.asarray(values[start:end], dtype=np.float64)
    known = np.flatnonzero(np.isfinite(part))
    if len(known) == 0:
        return np.zeros(min(len(part), _OUTLINE_SIZE))
    if len(known) < len(part):
        part = np.interp(np.arange(len(part)), known, part[known])
    if len(part) <= _OUTLINE_SIZE:
        return part.copy()
    bins = _OUTLINE_SIZE // 2
    edges = np.arange(bins + 1) * len(part) // bins
    rows = np.minimum(edges[:-1, None] + np.arange(np.diff(edges).max()), edges[1:, None] - 1)
    cut = part[rows]
    extremes = np.sort(np.column_stack([cut.argmin(axis=1), cut.argmax(axis=1)]))
    return np.take_along_axis(cut, extremes, axis=1).ravel()
