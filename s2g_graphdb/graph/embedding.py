"""Subsequence embedding (the paper's Algorithm 1): each window becomes a point in a plane."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray

MOST_ENTRIES = 48
"""A longer vector of moving sums is averaged in equal groups, so cost does not grow with it."""


@dataclass(frozen=True, eq=False)
class Embedding:
    """Two filters over the moving sums of a window.

    Attributes:
        axes: Shape (2, entries). Each adds up to 0, so a window's level does not move its point.
        origin: The mean point, which is subtracted.
        rest: A point nearer the origin than this is at the origin: its angle would be rounding.
    """

    window: int
    convolution: int
    axes: FloatArray
    origin: FloatArray
    rest: float

    @cached_property
    def offsets(self) -> IntArray:
        return entry_offsets(self.window, self.convolution)

    def project(self, signal: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The point of each window of `signal`; NaN for one that holds a NaN."""
        return self.project_sums(entry_sums(signal, self.window, self.convolution))

    def project_sums(self, sums: FloatArray) -> tuple[FloatArray, FloatArray]:
        from s2g_graphdb.graph import kernels

        size = max(len(sums) - int(self.offsets[-1]), 0)
        x, y = np.full(size, -self.origin[0]), np.full(size, -self.origin[1])
        kernels.add_filtered(sums, self.offsets, self.axes[0], x)
        kernels.add_filtered(sums, self.offsets, self.axes[1], y)
        near = np.flatnonzero(np.abs(x) < self.rest)
        resting = near[np.abs(y[near]) < self.rest]
        x[resting] = y[resting] = 0
        return x, y


def entry_offsets(window: int, convolution: int) -> IntArray:
    """Where in a window each entry of its vector starts."""
    size = window - convolution + 1
    group = _group(size)
    return np.arange(size // group) * group


def entry_sums(signal: FloatArray, window: int, convolution: int) -> FloatArray:
    """The mean moving sum of the group that starts at each point.

    The last group takes in what is left over, so the entries of a window cover it exactly.
    """
    from s2g_graphdb.graph import kernels

    size = window - convolution + 1
    width = _group(size) + size % _group(size)
    sums = kernels.moving_sum(signal, convolution)
    if width > 1:
        sums = kernels.moving_sum(sums, width)
        sums /= width
    return sums


def fit_embedding(
    sums: FloatArray, starts: IntArray, window: int, convolution: int, grain: float
) -> Embedding:
    """The plane, within the first three components, that is orthogonal to the level.

    Args:
        sums: From `entry_sums`.
        starts: The windows to learn from.
        grain: The smallest change of a value that means anything.
    """
    from s2g_graphdb.graph import kernels

    offsets = entry_offsets(window, convolution)
    vectors = sums.take(offsets[:, None] + starts)
    mean = vectors.sum(axis=1) / max(len(starts), 1)
    vectors -= mean[:, None]
    covariance = kernels.products(vectors)
    # A sine or a line has fewer than three components. A trace of smooth noise supplies the
    # others, which rounding would otherwise pick.
    lags = np.abs(offsets[:, None] - offsets) / window
    covariance += (1e-9 * covariance.trace() / len(offsets) or 1) * np.exp(-lags)
    components = np.linalg.eigh(covariance)[1][:, -3:]
    level = components.sum(axis=0)  # the paper's v_ref
    plane = np.linalg.svd(level[None])[2][1:] @ components.T
    axes = _oriented(plane - plane.mean(axis=1, keepdims=True))
    rest = grain * convolution * np.sqrt(len(offsets))
    return Embedding(window, convolution, axes, axes @ mean, float(rest))


def _group(size: int) -> int:
    return -(-size // MOST_ENTRIES)


def _oriented(plane: FloatArray) -> FloatArray:
    """Turn the plane so that a window's first entry lies along x, and time runs anticlockwise."""
    turn = np.arctan2(plane[1, 0], plane[0, 0])
    x = np.cos(turn) * plane[0] + np.sin(turn) * plane[1]
    y = np.cos(turn) * plane[1] - np.sin(turn) * plane[0]
    return np.array([x, y if x[1:] @ y[:-1] >= x[:-1] @ y[1:] else -y])
