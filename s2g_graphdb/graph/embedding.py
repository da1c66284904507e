"""Subsequence embedding (the paper's Algorithm 1): each window becomes a point in a plane."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray


@dataclass(frozen=True)
class Entries:
    """The vector of a window: its moving sums, averaged in groups so that cost has a bound."""

    window: int
    convolution: int
    group: int

    @classmethod
    def at_most(cls, most: int, window: int, convolution: int) -> "Entries":
        return cls(window, convolution, -(-(window - convolution + 1) // most))

    @cached_property
    def offsets(self) -> IntArray:
        """Where in a window each entry starts."""
        return np.arange((self.window - self.convolution + 1) // self.group) * self.group

    def of(self, signal: FloatArray) -> FloatArray:
        """The entry that starts at each point.

        Each group takes in what the last leaves over, so the entries cover a window exactly.
        """
        from s2g_graphdb.graph import kernels

        width = self.group + (self.window - self.convolution + 1) % self.group
        sums = kernels.moving_sum(signal, self.convolution)
        if width > 1:
            sums = kernels.moving_sum(sums, width)
            sums /= width
        return sums


@dataclass(frozen=True, eq=False)
class Embedding:
    """Two filters over the moving sums of a window.

    Attributes:
        axes: Shape (2, entries). Each adds up to 0, so a window's level does not move its point.
        origin: The mean point, which is subtracted.
        rest: A point nearer the origin than this is at the origin: its angle would be rounding.
    """

    entries: Entries
    axes: FloatArray
    origin: FloatArray
    rest: float

    def project(self, signal: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The point of each window of `signal`; NaN for one that holds a NaN."""
        return self.project_sums(self.entries.of(signal))

    def project_sums(self, sums: FloatArray) -> tuple[FloatArray, FloatArray]:
        from s2g_graphdb.graph import kernels

        offsets = self.entries.offsets
        size = max(len(sums) - int(offsets[-1]), 0)
        x, y = np.full(size, -self.origin[0]), np.full(size, -self.origin[1])
        kernels.add_filtered(sums, offsets, self.axes[0], x)
        kernels.add_filtered(sums, offsets, self.axes[1], y)
        near = np.flatnonzero((x < self.rest) & (x > -self.rest))
        resting = near[np.abs(y[near]) < self.rest]
        x[resting] = y[resting] = 0
        return x, y


def fit_embedding(entries: Entries, vectors: FloatArray, noise_floor: float) -> Embedding:
    """The plane, within the first three components, that is orthogonal to the level.

    Args:
        vectors: A column of entries for each window to learn from. They are overwritten.
        noise_floor: The smallest change of a value that means anything.
    """
    from s2g_graphdb.graph import kernels

    offsets = entries.offsets
    mean = vectors.sum(axis=1) / max(vectors.shape[1], 1)
    vectors -= mean[:, None]
    covariance = kernels.products(vectors)
    # A sine or a line has fewer than three components. A trace of smooth noise supplies the
    # others, which rounding would otherwise pick.
    lags = np.abs(offsets[:, None] - offsets) / entries.window
    covariance += (1e-9 * covariance.trace() / len(offsets) or 1) * np.exp(-lags)
    components = np.linalg.eigh(covariance)[1][:, -3:]
    level = components.sum(axis=0)  # the paper's v_ref
    plane = np.linalg.svd(level[None])[2][1:] @ components.T
    axes = _oriented(plane - plane.mean(axis=1, keepdims=True))
    rest = noise_floor * entries.convolution * np.sqrt(len(offsets))
    return Embedding(entries, axes, axes @ mean, float(rest))


def _oriented(plane: FloatArray) -> FloatArray:
    """Turn the plane so that a window's first entry lies along x, and time runs anticlockwise."""
    turn = np.arctan2(plane[1, 0], plane[0, 0])
    x = np.cos(turn) * plane[0] + np.sin(turn) * plane[1]
    y = np.cos(turn) * plane[1] - np.sin(turn) * plane[0]
    return np.array([x, y if x[1:] @ y[:-1] >= x[:-1] @ y[1:] else -y])
