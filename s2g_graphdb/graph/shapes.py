"""The shape of a window is a few local means. Both kinds of graph describe windows this way."""

from functools import cache
from typing import NamedTuple

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.series.holes import runs


class ShapeLayout(NamedTuple):
    """Each value of a shape is the mean of `width` points, from one of the `offsets` on."""

    window: int
    offsets: IntArray
    width: int

    @staticmethod
    @cache
    def of(window: int, max_values: int) -> "ShapeLayout":
        width = -(-window // max_values)
        return ShapeLayout(window, np.arange(window % width // 2, window - width + 1, width), width)

    def local_means(self, signal: FloatArray) -> FloatArray:
        """The mean of the `width` points that start at each point."""
        from s2g_graphdb.graph import kernels

        if self.width == 1:
            return signal
        means = kernels.moving_sum(signal, self.width)
        means *= 1 / self.width
        return means

    def take(self, means: FloatArray, starts: IntArray) -> FloatArray:
        """The values of the windows that start at these points, one window in each column."""
        return means.take(self.offsets[:, None] + starts)

    def stretched(self, shapes: FloatArray) -> FloatArray:
        """The shapes, one in each row, interpolated to one value for each point of a window."""
        count, middles = len(self.offsets), self.offsets + (self.width - 1) / 2
        place = np.interp(np.arange(self.window), middles, np.arange(count))
        left = np.minimum(place.astype(np.int64), count - 2)
        return shapes[:, left] * (left + 1 - place) + shapes[:, left + 1] * (place - left)


def whole_windows(values: FloatArray, window: int) -> IntArray:
    """The starts of the windows that hold no NaN."""
    stretches = zip(*runs(~np.isnan(values)), strict=True)
    parts = [
        np.arange(start, end - window + 1) for start, end in stretches if end - start >= window
    ]
    return parts[0] if len(parts) == 1 else np.concatenate([np.zeros(0, np.int64), *parts])
