"""A sliding match gives the distance of a query from a short signal at every position, by FFT."""

from functools import cached_property

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.graph.period import lagged_products

_MATCH_CLIP = 100
"""Scaled values are clipped here, or the rounding error of one outlier would swamp the rest."""

_CACHED_POWERS = 4

_MIN_DRIFT_POINTS = 16


class SlidingMatch:
    """A match is built on a signal scaled by `centre` and `unit`, and queried in data units.

    Attributes:
        values: The signal, with NaN where it is unknown.
    """

    def __init__(self, signal: np.ndarray, centre: float, unit: float) -> None:
        self._signal = np.clip(signal.astype(np.float64), -_MATCH_CLIP, _MATCH_CLIP)
        self._centre, self.unit = centre, unit
        self.values = centre + unit * self._signal
        self.known = self.values[~np.isnan(self.values)]
        self._size = 1 << (len(signal) - 1).bit_length()
        self._repeats: dict[int, bool] = {}
        self._powers: dict[tuple[bytes, bool], FloatArray] = {}

    @cached_property
    def room(self) -> IntArray:
        """The room at a place is the number of consecutive known values that start there."""
        places = np.arange(len(self.values))
        holes = np.where(np.isnan(self.values), places, len(places))
        return np.minimum.accumulate(holes[::-1])[::-1] - places

    @cached_property
    def longest(self) -> int:
        return int(self.room.max())

    @cached_property
    def extent(self) -> tuple[float, float]:
        return float(self.known.min()), float(self.known.max())

    @cached_property
    def drifts(self) -> bool:
        """A signal drifts if each quarter lies mostly beyond the one before, as in a counter."""
        if len(self.known) < _MIN_DRIFT_POINTS:
            return False
        quarters = [np.quantile(each, [0.1, 0.9]) for each in np.array_split(self.known, 4)]
        low, high = np.transpose(quarters)
        return bool((low[1:] > high[:-1]).all() or (high[1:] < low[:-1]).all())

    def repeats(self, lag: int) -> bool:
        """Tell whether the autocorrelation near `lag` is clearly above its low at shorter lags."""
        if lag not in self._repeats:
            signal = np.nan_to_num(self._signal - (self.known.mean() - self._centre) / self.unit)
            products = lagged_products(signal, lag + lag // 8 + 1)
            rise = products[lag - lag // 8 : lag + lag // 8 + 1].max() - products[:lag].min()
            self._repeats[lag] = bool(rise > products[0] / 8)
        return self._repeats[lag]

    def distances(self, offsets: IntArray, values: FloatArray, level: bool) -> FloatArray:
        """Return the mean squared distance, at each place, of `values` laid at these offsets.

        The distance is in scaled units. Without `level`, the mean difference is removed first. An
        unknown point of the signal counts as one drawn at random, and the signal wraps around.
        """
        known = np.isfinite(values)
        if not known.any():
            return np.zeros(len(self.values))
        places, count = offsets[known] % self._size, np.count_nonzero(known)
        query = (values[known] - self._centre) / self.unit
        query = np.clip(query if level else query - query.mean(), -_MATCH_CLIP, _MATCH_CLIP)
        laid = np.bincount(places, query, self._size)
        products = np.fft.irfft(np.fft.rfft(laid).conj() * self._spectra[0], self._size)
        distances = self._power(places, level) + (query @ query - 2 * products) / count
        return distances[: len(self.values)]

    def at(self, places: IntArray, offsets: IntArray) -> FloatArray:
        """Return a row for each place, of the values at these offsets; NaN beyond the ends."""
        return self._padded.take(places[:, None] + offsets + 1, mode="clip")

    def _power(self, places: IntArray, level: bool) -> FloatArray:
        """Return the signal's mean square at these offsets, or without `level` its variance.

        It is cached, because events often ask for the same offsets.
        """
        key = (places.tobytes(), level)
        if (power := self._powers.get(key)) is None:
            mask = np.bincount(places, minlength=self._size) / len(places)
            spectra = np.fft.rfft(mask).conj() * self._spectra[int(level) :]
            *means, power = np.fft.irfft(spectra, self._size)
            power = power - sum(mean**2 for mean in means)
        others = [each for each in self._powers.items() if each[0] != key]
        self._powers = dict([*others[-_CACHED_POWERS:], (key, power)])
        return power

    @cached_property
    def _padded(self) -> FloatArray:
        return np.r_[np.nan, self.values, np.nan]

    @cached_property
    def _spectra(self) -> np.ndarray:
        powers = np.full((2, self._size), np.nan)
        powers[:, : len(self._signal)] = self._signal, self._signal**2
        means = np.nanmean(powers, axis=1, keepdims=True)
        return np.fft.rfft(np.where(np.isnan(powers), means, powers))
