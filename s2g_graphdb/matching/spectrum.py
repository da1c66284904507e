"""A spectrum sums up a state as a short vector, by which states of different series are matched.

Unlike a fingerprint it is taken from the values, since a quiet state beside a loud one has too few
patterns to be told by them. It keeps the size of the values, which is a part of a state.
"""

from functools import cache

import numpy as np

from s2g_graphdb.arrays import FloatArray

BANDS_AN_OCTAVE, OCTAVES = 3, 9
"""The bands run from a period of 2 points to one of 1,024. Slower waves count in the last."""

_SHAPE_WEIGHT, _SKEW_WEIGHT, _SIZE_WEIGHT = 2.0, 2.0, 1.0
_BANDS = BANDS_AN_OCTAVE * OCTAVES + 1


def spectrum(values: FloatArray) -> FloatArray:
    """The mean over the channels of an unbroken stretch of (points, channels).

    It holds the amplitude in each band, the skew of the values and of their slopes, and the
    logarithm of their size. Channels that do not move are left out.
    """
    rows = [row for column in values.T if (row := _of_channel(column)) is not None]
    return np.mean(rows, axis=0) if rows else np.zeros(_BANDS + 3)


def _of_channel(values: FloatArray) -> FloatArray | None:
    known = np.flatnonzero(np.isfinite(values))
    if len(known) < 4 or not (largest := np.ptp(values[known] / 2)):
        return None
    scaled = np.interp(np.arange(known[0], known[-1] + 1), known, values[known] / largest)
    # A fault within the state must not outweigh it.
    low, high = np.quantile(scaled, [0.01, 0.99])
    centred = scaled.clip(2 * low - high, 2 * high - low)
    centred -= centred.mean()
    if not (size := centred.std()):
        return None
    length = 1 << (len(centred) - 1).bit_length()
    power = _bands(length) @ np.square(np.abs(np.fft.rfft(centred, length)[1:]))
    skews = [(each * np.abs(each)).sum() / (each @ each) for each in (centred, np.diff(centred))]
    return np.r_[
        _SHAPE_WEIGHT * np.sqrt(power / power.sum()),
        _SKEW_WEIGHT * np.array(skews),
        _SIZE_WEIGHT * (np.log(size) + np.log(largest)),
    ]


@cache
def _bands(length: int) -> FloatArray:
    """The triangular filters that share each frequency out between its two nearest bands."""
    places = BANDS_AN_OCTAVE * np.log2(length / 2 / np.arange(1, length // 2 + 1))
    return np.maximum(1 - np.abs(np.minimum(places, _BANDS - 1) - np.arange(_BANDS)[:, None]), 0)
