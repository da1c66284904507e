"""The shape of a window: at most 32 local means, less their own mean."""

from functools import cache

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray

MOST_VALUES = 32


@cache
def shape_layout(window: int) -> tuple[IntArray, int]:
    """Where in a window each value of its shape starts, and how many points it averages."""
    width = -(-window // MOST_VALUES)
    return np.arange(window % width // 2, window - width + 1, width), width


def local_means(signal: FloatArray, window: int) -> FloatArray:
    """The value of a shape that starts at each point."""
    from s2g_graphdb.graph import kernels

    width = shape_layout(window)[1]
    if width == 1:
        return signal
    means = kernels.moving_sum(signal, width)
    means *= 1 / width
    return means


def shapes_at(means: FloatArray, starts: IntArray, window: int) -> FloatArray:
    """The shapes of these windows, one in each column."""
    shapes = means.take(shape_layout(window)[0][:, None] + starts)
    shapes -= shapes.mean(axis=0)
    return shapes


def stretched(shapes: FloatArray, window: int) -> FloatArray:
    """Shapes, one in each row, drawn out to one value a point."""
    offsets, width = shape_layout(window)
    place = np.interp(np.arange(window), offsets + (width - 1) / 2, np.arange(len(offsets)))
    left = np.minimum(place.astype(np.int64), len(offsets) - 2)
    return shapes[:, left] * (left + 1 - place) + shapes[:, left + 1] * (place - left)
