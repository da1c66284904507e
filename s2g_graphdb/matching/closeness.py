"""Closeness compares two fingerprints, two signatures or two profiles."""

import numpy as np

from s2g_graphdb.arrays import FloatArray

CLOSE_MATCH = 0.5
"""Signatures are scaled so that anomalies of one kind are at least this close."""

FINGERPRINT_SIZE, SIGNATURE_SIZE, PROFILE_SIZE = 119, 160, 64


def closeness(a: FloatArray, b: FloatArray) -> FloatArray:
    """Return 1 / (1 + squared distance) along the last axis: Neo4j's Euclidean similarity."""
    return np.asarray(1 / (1 + np.square(np.subtract(a, b)).sum(axis=-1)))[()]
