"""Groups of like series in a fleet, and the odd ones out."""

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray


def cluster(fingerprints: FloatArray, groups: int | None = None) -> IntArray:
    """The group of each series, numbered from 1 by falling size; 0 for an odd one out."""
    from sklearn.cluster import AgglomerativeClustering

    if len(fingerprints) < 2:
        return np.ones(len(fingerprints), dtype=np.int64)
    found = AgglomerativeClustering(
        groups, linkage="average", distance_threshold=None if groups else 0.7
    ).fit_predict(fingerprints)
    sizes = np.bincount(found)
    numbers = np.argsort(np.argsort(-sizes, kind="stable")) + 1
    return np.where(sizes > 1, numbers, 0)[found]
