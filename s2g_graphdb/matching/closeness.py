"""How close two fingerprints, or two signatures, are."""

import numpy as np

from s2g_graphdb.arrays import FloatArray

# Signatures are scaled so that anomalies of one kind are at least this close.
CLOSE_MATCH = 0.5


def closeness(a: FloatArray, b: FloatArray) -> FloatArray:
    """1 / (1 + squared distance) along the last axis: Neo4j's euclidean similarity."""
    return np.asarray(1 / (1 + np.square(np.subtract(a, b)).sum(axis=-1)))[()]
