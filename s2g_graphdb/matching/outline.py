"""An anomaly in a few values, for sparklines and thumbnails."""

import numpy as np

from s2g_graphdb.arrays import FloatArray

_OUTLINE_SIZE = 32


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
