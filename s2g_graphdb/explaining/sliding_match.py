"""How far a few values are from a short signal, at each place in it."""

from functools import cached_property

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray

_FARTHEST = 100  # in units: beyond it, one value would drown all others in rounding
_REMEMBERED = 4


class SlidingMatch:
    """The signal is given less its `centre` and over its `unit`. All else is in the data's units.

    Attributes:
        values: The signal, with NaN where it is unknown.
    """

    def __init__(self, signal: np.ndarray, centre: float, unit: float) -> None:
        self._signal = np.clip(signal.astype(np.float64), -_FARTHEST, _FARTHEST)
        self._centre, self.unit = centre, unit
        self.values = centre + unit * self._signal
        self.known = self.values[~np.isnan(self.values)]
        self._size = 1 << (len(signal) - 1).bit_length()
        self._repeats: dict[int, bool] = {}
        self._powers: dict[tuple[bytes, bool], FloatArray] = {}

    @cached_property
    def room(self) -> IntArray:
        """How many known values follow on from each place, its own included."""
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
        """Whether each quarter lies mostly beyond the one before, as with a counter."""
        if len(self.known) < 16:
            return False
        quarters = [np.quantile(each, [0.1, 0.9]) for each in np.array_split(self.known, 4)]
        low, high = np.transpose(quarters)
        return bool((low[1:] > high[:-1]).all() or (high[1:] < low[:-1]).all())

    def repeats(self, lag: int) -> bool:
        """Whether it is clearly more like itself about that far on than at shorter distances."""
        if lag not in self._repeats:
            signal = np.nan_to_num(self._signal - (self.known.mean() - self._centre) / self.unit)
            power = np.abs(np.fft.rfft(signal, 2 * self._size + 4 * lag)) ** 2
            products = np.fft.irfft(power)
            rise = products[lag - lag // 8 : lag + lag // 8 + 1].max() - products[:lag].min()
            self._repeats[lag] = bool(rise > products[0] / 8)
        return self._repeats[lag]

    def distances(self, offsets: IntArray, values: FloatArray, level: bool) -> FloatArray:
        """At each place, the mean squared distance of values that lie at these offsets from it.

        It is in squared units. Without `level`, their mean distance does not count. What is unknown
        of the signal counts as a value picked at random, and its ends are joined.
        """
        known = np.isfinite(values)
        if not known.any():
            return np.zeros(len(self.values))
        places, count = offsets[known] % self._size, np.count_nonzero(known)
        query = (values[known] - self._centre) / self.unit
        query = np.clip(query if level else query - query.mean(), -_FARTHEST, _FARTHEST)
        laid = np.bincount(places, query, self._size)
        products = np.fft.irfft(np.fft.rfft(laid).conj() * self._spectra[0], self._size)
        distances = self._power(places, level) + (query @ query - 2 * products) / count
        return distances[: len(self.values)]

    def at(self, places: IntArray, offsets: IntArray) -> FloatArray:
        """One row for each place, of the values at these offsets from it; NaN off the ends."""
        return self._padded.take(places[:, None] + offsets + 1, mode="clip")

    def _power(self, places: IntArray, level: bool) -> FloatArray:
        """The signal's own part of the distances. Events often ask for the same offsets."""
        key = (places.tobytes(), level)
        if (power := self._powers.get(key)) is None:
            mask = np.bincount(places, minlength=self._size) / len(places)
            spectra = np.fft.rfft(mask).conj() * self._spectra[int(level) :]
            *means, power = np.fft.irfft(spectra, self._size)
            power = power - sum(mean**2 for mean in means)
        others = [each for each in self._powers.items() if each[0] != key]
        self._powers = dict([*others[-_REMEMBERED:], (key, power)])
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
