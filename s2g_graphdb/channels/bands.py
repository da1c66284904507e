"""The band that a signal keeps to, and how far it strays from it. A fault that lasts stays out.

A band is only as sure as the fitted part is long beside the signal's own wandering. So a channel
that drifts, or a baseline of a few hundred rows, gets a wide one.
"""

from typing import NamedTuple

import numpy as np

from s2g_graphdb.arrays import BoolArray, FloatArray
from s2g_graphdb.graph.sample import evenly
from s2g_graphdb.scoring.extremes import nearby
from s2g_graphdb.scoring.idling import FEWEST_SWITCHES
from s2g_graphdb.series.holes import runs

RADIUS = 6
"""Straying is the root mean square of the distance from the centre, within this many points."""

EDGE = 1.5
"""It is at most this many times the least straying nearby, so that a spike stays on its row."""

LULL = 48
"""Between two clear parts of a lasting fault, a lull of up to twice this belongs to it."""

DEVIATIONS, DEVIATIONS_GROWTH = 4.75, 0.5
"""The width of a band at `_SHORT` points, and its growth with the logarithm of their number."""

DOUBT = 20
"""A band from n independent values is wider by the square of 1 + DOUBT / n."""

HABIT_MARGIN = 1.5
"""Straying that recurs is a state of the machine. It takes this many times as much to count."""

MOST_ROWS = 2_048
"""Correlations are measured on at most this many."""

REACH = 4 * RADIUS + 2 * LULL + 2

_SHORT = 400
_FEWEST = 16
_CORE, _CORE_SPREADS = (0.1, 0.55), 4  # quantiles that a fault of under 45% leaves alone
_ROUNDS = 6
_UNIT = 16  # usual distances; `centred_mean` is then neither too coarse nor soon at its limit


class Band(NamedTuple):
    """Straying, counted in `unit`s from `centre`, is about `usual`, and may be `width` more."""

    centre: float
    unit: float
    usual: float
    width: float

    @classmethod
    def of(cls, signal: FloatArray, floor: float, trimmed: bool = True) -> tuple["Band", BoolArray]:
        """The band of all but the signal's faults, and the points that it was learned from.

        It starts from the calmer half, and takes in what fits until nothing more does.
        """
        known = ~np.isnan(signal)
        if np.count_nonzero(known) < _FEWEST:
            return ENDLESS, known
        centre = float(np.median(signal[known]))
        unit = _UNIT * (float(np.median(np.abs(signal[known] - centre))) + floor)
        strayed = straying((signal - centre) / unit)
        known &= ~np.isnan(strayed)
        if np.count_nonzero(known) < _FEWEST:
            return ENDLESS, known
        low, high = np.quantile(strayed[known], _CORE)
        kept = known & _clear_of(strayed > high + _CORE_SPREADS * (high - low + floor / unit))
        if not trimmed or np.count_nonzero(kept) < _CORE[1] * np.count_nonzero(known) / 2:
            kept = known
        for _ in range(_ROUNDS):
            centre, count = float(signal[kept].mean()), np.count_nonzero(kept)
            strayed = straying((signal - centre) / unit)
            doubt = (1 + DOUBT / independent(signal[kept])) ** 2
            deviations = DEVIATIONS + DEVIATIONS_GROWTH * np.log(count / _SHORT)
            width = deviations * doubt * (strayed[kept].std() + floor / unit)
            band = cls(centre, unit, float(strayed[kept].mean()), float(width))
            shares = (strayed - band.usual) / band.width
            kept = kept | known & _clear_of(shares > 1)
            if np.count_nonzero(kept) == count:
                break
        # A fault that hovers at the band's edge is one excursion.
        starts, ends = runs(~_clear_of(shares > 0.5))
        heights = sorted(np.nanmax(shares[a:b]) for a, b in zip(starts, ends, strict=True))
        habit = (
            max(HABIT_MARGIN * heights[-FEWEST_SWITCHES], 1)
            if heights[FEWEST_SWITCHES - 1 :]
            else 1
        )
        band = band._replace(width=float(band.width * habit))
        return band, kept | known & _clear_of(shares > habit)

    def shares(self, signal: FloatArray) -> FloatArray:
        """About 0 where the signal is as usual, 1 at the band's edge, and NaN where unknown."""
        shares = (straying((signal - self.centre) / self.unit) - self.usual) / self.width
        lasting = nearby(np.fmax, nearby(np.fmin, shares, RADIUS + 1), RADIUS + 1)
        between = nearby(np.minimum, nearby(np.fmax, lasting, LULL), LULL)
        return np.fmax(shares, between / 2) + 0 * shares


ENDLESS = Band(0, 1, 0, np.inf)
"""For a signal of which too little is known."""


def independent(values: FloatArray) -> float:
    """How many independent values these are worth, by their integrated autocorrelation."""
    values = values[evenly(np.arange(len(values)), MOST_ROWS)]
    size = len(values)
    if size < 2:
        return 1.0
    power = np.abs(np.fft.rfft(values - values.mean(), 2 * size)) ** 2
    products = np.fft.irfft(power)[: size // 2]
    if not products[0] > 0:
        return size
    positive = np.logical_and.accumulate(products > 0)
    return float(size / (2 * products[positive].sum() / products[0] - 1))


def straying(distances: FloatArray) -> FloatArray:
    """Their root mean square around each point."""
    from s2g_graphdb.scoring.kernels import centred_mean

    means = np.sqrt(centred_mean(np.square(distances), RADIUS, RADIUS // 2 + 1))
    return np.minimum(means, EDGE * nearby(np.fmin, means, RADIUS))


def _clear_of(outside: BoolArray) -> BoolArray:
    return nearby(np.fmax, outside.astype(np.float32), 2 * RADIUS) == 0
