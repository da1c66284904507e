"""A band is a control limit on the rolling RMS distance of a signal from its centre.

It is learned without the signal's faults, so a lasting fault stays outside it. It is wider for a
smaller effective sample size, as with a channel that drifts or a baseline of a few hundred rows.
"""

from typing import NamedTuple

import numpy as np

from s2g_graphdb.arrays import BoolArray, FloatArray
from s2g_graphdb.graph.filters import nearby
from s2g_graphdb.graph.period import lagged_products
from s2g_graphdb.graph.sample import evenly
from s2g_graphdb.scoring.idling import MIN_SWITCHES
from s2g_graphdb.series.holes import runs

RMS_RADIUS = 6
"""The rolling root mean square (RMS) takes in this many points on either side."""

RMS_CAP = 1.5
"""The RMS is capped at this multiple of its nearby minimum, so that a spike is not smeared."""

CLOSING_RADIUS = 48
"""A closing of this radius joins the parts of a lasting fault across gaps of twice as much."""

WIDTH_SIGMAS = 4.75
"""A band from `_REFERENCE_POINTS` points is this many standard deviations of the RMS wide."""

WIDTH_GROWTH = 0.5
"""The width grows by this times the log of the length, as longer noise has higher extremes."""

SMALL_SAMPLE_PENALTY = 20
"""An effective sample size of n widens a band by the square of 1 + this / n."""

RECURRING_MARGIN = 1.5
"""Recurring excursions are a state of the machine. The band widens to this times their height."""

MAX_CORRELATION_POINTS = 2_048
"""Correlations are measured on at most this many points, which bounds their cost."""

BAND_REACH = 4 * RMS_RADIUS + 2 * CLOSING_RADIUS + 2
"""This many points on either side of a point bear on its deviation."""

_REFERENCE_POINTS = 400
_MIN_BAND_POINTS = 16
_BAND_ROUNDS = 6

_CALM_QUANTILES, _CALM_SPREADS = (0.1, 0.55), 4
"""The first estimate leaves out points whose RMS exceeds the upper quantile by this many times the
distance between the two. A fault in under 45% of the points does not reach these quantiles.
"""

_MADS_PER_UNIT = 16
"""A band's unit is this many median absolute deviations, which keeps the fixed-point sums of
`centred_mean` both precise and within their range.
"""


class Band(NamedTuple):
    """A band has a signal's mean rolling RMS, `usual`, and a limit `width` above that.

    The RMS is that of the distance from `centre`, in multiples of `unit`.
    """

    centre: float
    unit: float
    usual: float
    width: float

    @classmethod
    def of(cls, signal: FloatArray, floor: float, trimmed: bool = True) -> tuple["Band", BoolArray]:
        """Return the band of a signal, and a mask of the points that lie inside it.

        The fit starts from the calmer half of the points, or from all if not `trimmed`. It adds the
        points that fit until no more do. `floor` is the signal's noise floor.
        """
        known = ~np.isnan(signal)
        if np.count_nonzero(known) < _MIN_BAND_POINTS:
            return UNBOUNDED, known
        centre = float(np.median(signal[known]))
        unit = _MADS_PER_UNIT * (float(np.median(np.abs(signal[known] - centre))) + floor)
        rms = rolling_rms((signal - centre) / unit)
        known &= ~np.isnan(rms)
        if np.count_nonzero(known) < _MIN_BAND_POINTS:
            return UNBOUNDED, known
        low, high = np.quantile(rms[known], _CALM_QUANTILES)
        kept = known & _far_from(rms > high + _CALM_SPREADS * (high - low + floor / unit))
        if not trimmed or np.count_nonzero(kept) < _CALM_QUANTILES[1] * np.count_nonzero(known) / 2:
            kept = known
        for _ in range(_BAND_ROUNDS):
            centre, count = float(signal[kept].mean()), np.count_nonzero(kept)
            rms = rolling_rms((signal - centre) / unit)
            inflation = (1 + SMALL_SAMPLE_PENALTY / effective_sample_size(signal[kept])) ** 2
            sigmas = WIDTH_SIGMAS + WIDTH_GROWTH * np.log(count / _REFERENCE_POINTS)
            width = sigmas * inflation * (rms[kept].std() + floor / unit)
            band = cls(centre, unit, float(rms[kept].mean()), float(width))
            deviation = (rms - band.usual) / band.width
            kept = kept | known & _far_from(deviation > 1)
            if np.count_nonzero(kept) == count:
                break
        # Excursions are cut at half the width, so a fault that hovers at the limit counts once.
        starts, ends = runs(~_far_from(deviation > 0.5))
        heights = sorted(np.nanmax(deviation[a:b]) for a, b in zip(starts, ends, strict=True))
        widening = (
            max(RECURRING_MARGIN * heights[-MIN_SWITCHES], 1) if heights[MIN_SWITCHES - 1 :] else 1
        )
        band = band._replace(width=float(band.width * widening))
        return band, kept | known & _far_from(deviation > widening)

    def deviation(self, signal: FloatArray) -> FloatArray:
        """Return the RMS above its usual value, in widths: 1 at the limit, and NaN if unknown."""
        deviation = (rolling_rms((signal - self.centre) / self.unit) - self.usual) / self.width
        # A morphological opening drops brief peaks, and a closing then fills the gaps in what
        # lasts. The gaps count at half height. Adding 0 times the deviation keeps its NaNs.
        opened = nearby(np.fmax, nearby(np.fmin, deviation, RMS_RADIUS + 1), RMS_RADIUS + 1)
        closed = nearby(np.minimum, nearby(np.fmax, opened, CLOSING_RADIUS), CLOSING_RADIUS)
        return np.fmax(deviation, closed / 2) + 0 * deviation


UNBOUNDED = Band(0, 1, 0, np.inf)
"""A signal with too few known points gets this band, which it can never leave."""


def effective_sample_size(values: FloatArray) -> float:
    """Return the number of values divided by their integrated autocorrelation time."""
    values = values[evenly(np.arange(len(values)), MAX_CORRELATION_POINTS)]
    size = len(values)
    if size < 2:
        return 1.0
    products = lagged_products(values - values.mean(), size // 2)
    if not products[0] > 0:
        return size
    positive = np.logical_and.accumulate(products > 0)
    return float(size / (2 * products[positive].sum() / products[0] - 1))


def rolling_rms(distances: FloatArray) -> FloatArray:
    """Return the root mean square of the distances around each point, capped by `RMS_CAP`."""
    from s2g_graphdb.graph.kernels import centred_mean

    squares = np.square(np.clip(distances, -1e9, 1e9), dtype=np.float32)
    means = np.sqrt(centred_mean(squares, RMS_RADIUS, RMS_RADIUS // 2 + 1), dtype=np.float64)
    return np.minimum(means, RMS_CAP * nearby(np.fmin, means, RMS_RADIUS))


def _far_from(outside: BoolArray) -> BoolArray:
    return nearby(np.fmax, outside.astype(np.float32), 2 * RMS_RADIUS) == 0
