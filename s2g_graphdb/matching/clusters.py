"""Hierarchical clustering finds the groups of similar series in a fleet, and the odd ones out."""

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray

_MIN_CUT_HEIGHT, _MAX_CUT_HEIGHT = 0.4, 0.8
"""The dendrogram is cut at its widest gap between these mean distances."""

_MAX_ODD_SHARE, _ODD_ALLOWANCE = 0.15, 3
"""If more than this share and this number of series stay alone, the fleet is simply varied."""

_MAX_LOOSENED_HEIGHT = 1.1
"""In a varied fleet, the cut rises until few enough series are alone, but not above this."""

_LINKAGE_SAMPLE = 2000
"""Linkage takes quadratic memory, so a larger fleet is grouped from samples of this size."""


def cluster(fingerprints: FloatArray, groups: int | None = None) -> IntArray:
    """Return each series' group, numbered from 1 by falling size, or 0 for an odd one out.

    Args:
        fingerprints: One row for each series.
        groups: How many to form. By default, as many as stand apart.
    """
    count = len(fingerprints)
    if count < 2:
        return np.ones(count, dtype=np.int64)
    found = np.zeros(count, dtype=np.int64)
    waiting = (
        np.random.default_rng(0).permutation(count) if count > _LINKAGE_SAMPLE else np.arange(count)
    )
    while len(waiting):
        size = max(_LINKAGE_SAMPLE, groups or 0)
        sample, waiting = waiting[:size], waiting[size:]
        labels, reach = _linked(fingerprints[sample], groups)
        found[sample] = labels + found.max() + 1
        if len(waiting):
            from sklearn.metrics import pairwise_distances_argmin_min

            nearest, distance = pairwise_distances_argmin_min(
                fingerprints[waiting], fingerprints[sample]
            )
            joins = distance <= reach
            found[waiting[joins]] = found[sample[nearest[joins]]]
            waiting = waiting[~joins]
    _, first, found, sizes = np.unique(
        found, return_index=True, return_inverse=True, return_counts=True
    )
    numbers = np.argsort(np.lexsort((first, -sizes))) + 1
    numbers[numbers > (groups or (sizes > 1).sum())] = 0
    return numbers[found]


def _linked(fingerprints: FloatArray, groups: int | None) -> tuple[IntArray, float]:
    """Return labels by average linkage, and the distance within which another series may join."""
    from scipy.cluster.hierarchy import fcluster, linkage

    count = len(fingerprints)
    if count == 1:
        return np.zeros(1, dtype=np.int64), 0.0
    tree = linkage(fingerprints, "average")
    children, heights = tree[:, :2].astype(np.int64), tree[:, 2]
    if groups is None:
        merges, reach = _widest_gap(heights)
        alone = count - np.r_[0, np.cumsum((children < count).sum(axis=1))]
        while (
            alone[merges] > max(_MAX_ODD_SHARE * count, _ODD_ALLOWANCE)
            and heights[merges] <= _MAX_LOOSENED_HEIGHT
        ):
            merges, reach = merges + 1, max(reach, heights[merges])
    else:
        merges, reach = _merges_for(groups, children, heights), np.inf
    # Cut by the count of merges, since a cut by height cannot part those of equal height.
    labels = fcluster(tree, merges, "monocrit", monocrit=np.arange(1.0, count))
    return labels.astype(np.int64), reach


def _widest_gap(heights: FloatArray) -> tuple[int, float]:
    """Return the number of merges below the widest gap in heights, and a height in that gap."""
    below, above = np.append(0, heights), np.append(heights, np.inf)
    allowed = (above > _MIN_CUT_HEIGHT) & (below <= _MAX_CUT_HEIGHT)
    gaps = np.minimum(above, _MAX_CUT_HEIGHT) / np.maximum(below, _MIN_CUT_HEIGHT / 2)
    merges = int(np.where(allowed, gaps, 0).argmax())
    return merges, max(below[merges], _MIN_CUT_HEIGHT)


def _merges_for(groups: int, children: IntArray, heights: FloatArray) -> int:
    """Return how many merges leave that many groups. A lone series counts only if it must."""
    count = len(children) + 1
    # Merging two lone series adds a group, and merging two groups removes one.
    formed = np.cumsum((children < count).sum(axis=1) - 1)
    distinct = np.append(heights[1:], np.inf) > _MIN_CUT_HEIGHT
    fitting = np.flatnonzero((formed == groups) & distinct)
    return int(fitting[-1]) + 1 if len(fitting) else max(count - groups, 0)
