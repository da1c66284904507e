"""A series as a short vector, from its graphs alone."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from s2g_graphdb.arrays import FloatArray

FINGERPRINT_SIZE = 112


def fingerprint(graphs: Sequence[Any]) -> FloatArray:
    """The spectra of the shapes that the series visits, at each window."""
    blocks = np.zeros((7, 16))
    for graph in graphs:
        shape, visits = graph.patterns.shape, graph.patterns.visits
        if len(shape):
            power = visits @ np.abs(np.fft.rfft(shape - shape.mean(1)[:, None], 32)[:, 1:]) ** 2
            slot = int(np.clip(round(np.log2(graph.window)) - 3, 0, 6))
            blocks[slot] = np.sqrt(power / (power.sum() or 1))
    return blocks.ravel()
