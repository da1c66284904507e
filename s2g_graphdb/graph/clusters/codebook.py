"""Chooses the common patterns of a graph by k-means, with as many clusters as the data repays."""

from collections.abc import Iterator

import numpy as np

from s2g_graphdb.arrays import FloatArray, Ids
from s2g_graphdb.graph.clusters.matching import Match

_LLOYD_ROUNDS = 2  # Clusters need only be compact, not the best.
_MIN_WINDOWS_A_CLUSTER = 4

FREE_CLUSTERS = 16
"""Up to this many clusters, a doubling need not prove its worth."""

MIN_GAIN = 0.1
"""A doubling must shorten the mean distance to a centre by this share. Noise does not."""

NOISE_MARGIN = 1.3
"""No more clusters are needed once the mean distance is within this factor of the noise."""

MERGING_SHARE = 0.6
"""Two centres are merged if they are closer than this share of their clusters' own spread."""


def growing_codebooks(
    shapes: FloatArray, detrend: bool, max_clusters: int, floor: float, noise: float
) -> Iterator[FloatArray]:
    """Ever larger sets of centres, one in each row, by the Linde-Buzo-Gray algorithm.

    Args:
        shapes: The windows to learn from, one in each column.
        detrend: Whether level and slope are left out of distances.
        floor: A distance that is too small to matter.
        noise: The distance that the noise in a window accounts for by itself.
    """
    windows = _Windows(shapes, detrend)
    centres = shapes.mean(axis=1)[None]
    distances = windows.nearest(centres)[1]
    yield centres
    max_clusters = min(max_clusters, shapes.shape[1] // _MIN_WINDOWS_A_CLUSTER)
    while 4 * len(centres) < 3 * max_clusters:
        if len(centres) >= FREE_CLUSTERS and distances.mean() < NOISE_MARGIN * noise:
            return
        # As in k-means++, a window is the likelier to seed a cluster the farther it is from any.
        pull = np.cumsum(np.where(distances > floor, distances, 0))
        if not pull[-1]:
            return
        more = min(max(len(centres), 3), max_clusters - len(centres))
        seeds = np.unique(np.searchsorted(pull, (np.arange(more) + 0.5) / more * pull[-1]))
        grown, closer = windows.refined(np.vstack([centres, shapes[:, seeds].T]), floor)
        gain = 1 - (closer.mean() + floor) / (distances.mean() + floor)
        if len(grown) <= len(centres) or (len(grown) > FREE_CLUSTERS and gain < MIN_GAIN):
            return
        centres, distances = grown, closer
        yield centres


class _Windows:
    """The windows to learn from, laid out for the kernels as if they were cut from one series."""

    def __init__(self, shapes: FloatArray, detrend: bool) -> None:
        self._values, self._detrend = shapes.ravel(), detrend
        self._starts = np.arange(shapes.shape[1])
        self._offsets = np.arange(len(shapes)) * shapes.shape[1]

    def nearest(self, centres: FloatArray) -> tuple[Ids, FloatArray]:
        from s2g_graphdb.graph.clusters.kernels import normalised

        centres = normalised(centres, self._detrend)
        match = Match.of(self._values, self._offsets, len(self._starts), self._detrend, centres)
        return match.nearest, match.distances.astype(np.float64)

    def refined(self, centres: FloatArray, floor: float) -> tuple[FloatArray, FloatArray]:
        """The centres after Lloyd's algorithm, and each window's distance from its nearest.

        Centres that only split the noise around one shape are merged, so a cycle is one ring.
        """
        from s2g_graphdb.graph.clusters import kernels

        for _ in range(_LLOYD_ROUNDS):
            centres = self._means(centres)
        ids, distances = self.nearest(centres)
        counts = np.maximum(np.bincount(ids, minlength=len(centres)), 1)
        spread = np.sqrt(np.bincount(ids, np.square(distances), len(centres)) / counts)
        apart = kernels.pairwise_distances(kernels.normalised(centres, self._detrend))
        reach = np.maximum(MERGING_SHARE * np.minimum.outer(spread, spread), 2 * floor)
        twins = np.triu(apart < reach, 1).any(axis=0)
        if not twins.any():
            return centres, distances
        centres = self._means(centres[~twins])
        return centres, self.nearest(centres)[1]

    def _means(self, centres: FloatArray) -> FloatArray:
        """The mean of the windows nearest each centre. A centre without any is dropped."""
        from s2g_graphdb.graph.kernels import node_sums

        ids = self.nearest(centres)[0]
        counts = np.bincount(ids, minlength=len(centres))
        totals = node_sums(self._values, self._starts, self._offsets, ids, len(centres))
        return totals[counts > 0] / counts[counts > 0, None]
