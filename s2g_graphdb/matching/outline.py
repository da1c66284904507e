"""An outline draws an anomaly in a few values, for sparklines and thumbnails."""

from collections.abc import Sequence

import numpy as np

from s2g_graphdb.arrays import FloatArray

_OUTLINE_SIZE = 32


def outline(values: FloatArray, start: int, end: int) -> FloatArray:
    """Return at most 32 finite values that keep the highs and lows of `values[start:end]`."""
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


def with_outline(
    values: FloatArray, column: int, start: int, end: int, drawn: Sequence[float]
) -> tuple[FloatArray, int, int]:
    """Return values that contain a stored anomaly, and its start and end in them.

    If the series has been replaced since, the outline `drawn` is interpolated over the present
    values. That restores the anomaly's shape, but not its noise.
    """
    if np.array_equal(outline(values[:, column], start, end), drawn):
        return values, start, end
    size = end - start
    start = max(min(start, len(values) - size), 0)
    rebuilt = np.resize(values, (max(len(values), size), values.shape[1]))
    # An outline has two values for each equal part, so they lie half a step from its ends.
    places = (np.arange(len(drawn)) + 0.5) * size / len(drawn) - 0.5
    rebuilt[start : start + size, column] = np.interp(np.arange(size), places, drawn)
    return rebuilt, start, start + size
