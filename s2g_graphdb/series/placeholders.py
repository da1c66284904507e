"""Numbers such as -9999, which a logger writes when it has no reading."""

import math
from collections import Counter

import numpy as np

from s2g_graphdb.arrays import FloatArray

_WHOLE_NINES = [10.0**digits - 1 for digits in range(2, 11)]
_NINES = [round(whole + part, 3) for whole in _WHOLE_NINES for part in (0, 0.25, 0.9, 0.99, 0.999)]
_INTEGER_LIMITS = [2.0**bits - less for bits in (15, 16, 31, 32) for less in (0, 1)]
# Magnitudes of placeholders. The literals are the 16-bit limits in tenths, and the -127 of an
# unplugged DS18B20 thermometer.
_KNOWN_PLACEHOLDERS = np.array([*_NINES, *_INTEGER_LIMITS, 3_276.7, 3_276.8, 6_553.5, 127])
# Smaller positive numbers, such as 99 and 127, are ordinary readings.
_MIN_POSITIVE_PLACEHOLDER = 999
# Any magnitude from here on is a fill value, such as 1e20, 9.96921e36 or the largest float.
_MIN_FILL_VALUE = 1e20


class Placeholders:
    """A finder of the placeholders in one column, which may come in pieces.

    A placeholder is one of the known numbers, and lies far off: further from the readings than
    their own range, or below zero where no reading is. Any other outlier may be a real fault, and
    is kept.
    """

    def __init__(self) -> None:
        self._low, self._high = math.inf, -math.inf

    def among(self, values: FloatArray, fewest: int) -> list[float]:
        """Return the placeholders that occur at least `fewest` times in these values."""
        low = np.fmin.reduce(values, initial=math.inf)
        high = np.fmax.reduce(values, initial=-math.inf)
        suspects: Counter[float] = Counter()
        if _is_known_placeholder(np.array([low, high])).any():
            usual = _is_known_placeholder(values)
            suspects.update(dict(zip(*np.unique(values[usual], return_counts=True), strict=True)))
            low = np.fmin.reduce(values[~usual], initial=math.inf)
            high = np.fmax.reduce(values[~usual], initial=-math.inf)
        self._low, self._high = min(self._low, low), max(self._high, high)
        return [float(v) for v, count in suspects.items() if count >= fewest and self._is_far(v)]

    def _is_far(self, value: float) -> bool:
        if self._low > self._high:  # no reading so far
            return value < 0
        spread = 0 if value < 0 <= self._low else self._high - self._low
        return max(self._low - value, value - self._high) > max(spread, abs(value) / 2)


def _is_known_placeholder(values: FloatArray) -> np.ndarray:
    listed = np.isin(np.abs(values), _KNOWN_PLACEHOLDERS) & (
        (values < 0) | (values >= _MIN_POSITIVE_PLACEHOLDER)
    )
    return listed | ((np.abs(values) >= _MIN_FILL_VALUE) & np.isfinite(values))
