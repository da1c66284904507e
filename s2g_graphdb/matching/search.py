"""This search finds the stretches of a series that correlate best with an example."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.signal import oaconvolve

from s2g_graphdb.arrays import FloatArray

_SEARCH_BLOCK = 1 << 16
"""This many positions are searched at a time, so that sums stay accurate and in the cache."""

_VARIANCE_FLOOR = 1e-4
"""A stretch with less than this share of the typical variance counts as flat."""

_AMPLITUDE_PENALTY = 0.25
"""With this exponent, a match of three times the amplitude keeps 88% of its closeness."""

_SEARCH_CLIP = 1e4
"""Values are clipped at this many typical swings, or one outlier's rounding would spoil a block."""

_SWING_SAMPLE = 256
"""The typical swing, a standard deviation, is the median over at most this many stretches."""

_MIN_MATCH_COVERAGE = 0.8
"""A stretch can match only if this share of its values is known."""


class Example(NamedTuple):
    """An example is a stretch minus its mean, divided by the typical swing of its series."""

    values: FloatArray

    @classmethod
    def of(cls, values: FloatArray, start: int, end: int) -> "Example":
        own = _bridged(values[start:end])
        return cls(
            ((own - own.mean()) / _swing(values, end - start)).clip(-_SEARCH_CLIP, _SEARCH_CLIP)
        )

    def closeness(self, values: FloatArray) -> FloatArray:
        """Return the correlation at each position, reduced where the amplitudes differ."""
        size, found = len(self.values), np.zeros(max(len(values) - len(self.values) + 1, 0))
        swing, own = _swing(values, size), self.values.var() + _VARIANCE_FLOOR
        for start in range(0, len(found), _SEARCH_BLOCK):
            given = values[start : start + _SEARCH_BLOCK + size - 1]
            block = _bridged(given)
            block = ((block - np.median(block[::16])) / swing).clip(-_SEARCH_CLIP, _SEARCH_CLIP)
            variance = (_means(block * block, size) - _means(block, size) ** 2).clip(
                0
            ) + _VARIANCE_FLOOR
            covariance = oaconvolve(block, self.values[::-1] / size, "valid") + _VARIANCE_FLOOR
            product = np.sqrt(variance * own)
            close = (covariance / product).clip(0, 1) * (
                2 * product / (variance + own)
            ) ** _AMPLITUDE_PENALTY
            if not (known := np.isfinite(given)).all():
                close[_means(known, size) < _MIN_MATCH_COVERAGE] = 0
            found[start : start + _SEARCH_BLOCK] = close
        return found


def best_places(closeness: FloatArray, size: int, least: float) -> Iterator[tuple[int, float]]:
    """Yield disjoint matches above `least`, the closest first. `closeness` is overwritten."""
    starts = np.arange(0, len(closeness), size)
    best = np.maximum.reduceat(closeness, starts) if len(starts) else np.zeros(1)
    while best.max() > least:
        first = int(best.argmax()) * size
        place = first + int(closeness[first : first + size].argmax())
        yield place, float(closeness[place])
        closeness[max(place - size + 1, 0) : place + size] = 0
        for part in range(max(first // size - 1, 0), min(first // size + 2, len(best))):
            best[part] = closeness[part * size : (part + 1) * size].max()


def _swing(values: FloatArray, size: int) -> float:
    """Return the median standard deviation of stretches of this size, among those that vary."""
    count = min(max(len(values) // size, 1), _SWING_SAMPLE)
    starts = np.linspace(0, max(len(values) - size, 0), count).astype(np.int64)
    pieces = values.take(starts[:, None] + np.arange(0, size, size // 1_024 + 1), mode="clip")
    known = np.isfinite(pieces)
    pieces = np.where(known, pieces, pieces[np.arange(count), known.argmax(axis=1)][:, None])
    with np.errstate(all="ignore"):
        swings = (pieces - pieces[:, :1]).std(axis=1)
    swings = swings[(swings > 0) & (swings < np.inf)]
    return float(np.median(swings)) if len(swings) else 1.0


def _means(values: np.ndarray, size: int) -> FloatArray:
    sums = np.concatenate([[0.0], np.cumsum(values)])
    return (sums[size:] - sums[:-size]) / size


def _bridged(values: FloatArray) -> FloatArray:
    if (known := np.isfinite(values)).all():
        return values
    places = np.flatnonzero(known)
    if not len(places):
        return np.zeros(len(values))
    return np.interp(np.arange(len(values)), places, values[places])
