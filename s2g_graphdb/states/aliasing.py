"""Merges states that differ only in where the samples fall.

A steady wave whose period is almost a whole number of points slips slowly against the samples, and
so moves from one set of patterns to another. Its spectrum stays the same.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.states.levels import Levels

CHANCE_VARIANCES = 2.5
"""Two mean spectra are the same within a squared distance of this many sampling variances."""

SAME_SHARES = (0.003, 0.05)
"""The distance that this allows is kept between these shares of a spectrum's size."""


def without_aliases(
    states: IntArray, rows: Sequence[FloatArray], levels: Sequence[Levels]
) -> IntArray:
    """The state of each block, after merging. `rows` has each channel's blocks, one in each row."""
    pairs = list(combinations(range(states.max() + 1), 2))
    for own, level in zip(rows, levels, strict=True):
        if not pairs:
            return states
        spectra = _spectra(own)
        least, most = np.square(SAME_SHARES) * np.square(spectra).sum(axis=1).mean()
        spectra = np.column_stack([spectra, level.levels])
        parts = [spectra[states == state] for state in range(states.max() + 1)]
        means = [part.mean(axis=0) for part in parts]
        errors = [
            CHANCE_VARIANCES * part.var(axis=0).sum() / max(len(part) - 1, 1) for part in parts
        ]
        pairs = [
            (one, other)
            for one, other in pairs
            if np.square(means[one] - means[other]).sum()
            <= min(errors[one] + errors[other], most) + least
        ]
    merged = np.arange(states.max() + 1)
    for one, other in pairs:
        merged[merged == merged[other]] = merged[one]
    return np.unique(merged, return_inverse=True)[1][states]


def _spectra(rows: FloatArray) -> FloatArray:
    """Each row's amplitude spectrum, and the skew of its values and slopes, which that lacks."""
    centred = np.nan_to_num(rows - rows.mean(axis=1, keepdims=True))
    size = np.sqrt(np.square(centred).mean(axis=1)) + 1e-300
    skews = [(each * np.abs(each)).mean(axis=1) / size for each in (centred, np.diff(centred))]
    return np.column_stack([np.abs(np.fft.rfft(centred)) / rows.shape[1], *skews])
