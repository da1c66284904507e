"""Estimates the period of a series, which is the window when the user gives none."""

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray

MOST_POINTS = 2**15
"""The period is sought in a stretch of this many points."""

_MIN_PEAK_HEIGHT, _MIN_PEAK_RISE = 0.1, 0.15
"""A peak of the autocorrelation must be this high, and this far above the deepest dip before it."""

_STANDARD_ERRORS = 8
"""Its rise must also exceed this many standard errors of the autocorrelation of noise."""

_MANY_CYCLES, _MIN_DETRENDED_PEAK = 16, 0.4
"""A lag that fits fewer times than this may be drift, so the series' changes must repeat too."""

_RIVAL_SHARE = 0.8
"""A peak with this share of the best one's rise is as good as that."""

_PEAK_WIDTH = 1.5
"""The lags up to this multiple of a peak's belong to the same peak."""

_CLEAR_CORRELATION = 0.5
"""A period is clear from this autocorrelation on. Below it, the series' slopes are tried too."""

_SLOPE_SPAN = 4


def lagged_products(values: FloatArray, lags: int) -> FloatArray:
    """For each of the first `lags` lags, the sum of each value times the one that much later.

    For values with a mean of 0, these over the first are the autocorrelation.
    """
    size = 1 << (len(values) + lags).bit_length()
    spectrum = np.fft.rfft(values, size)
    return np.fft.irfft(spectrum.real**2 + spectrum.imag**2, size)[:lags]


def estimate_rhythm(signal: FloatArray) -> tuple[int, float] | None:
    """The period or, where that is not clear, the lag at which the series' activity repeats.

    Sharp beats at an uneven pace hardly correlate with each other, and may do so best at a wave
    within the beat. Their smoothed slope keeps the pace and loses the rest.
    """
    period = estimate_period(signal)
    if period and period[1] >= _CLEAR_CORRELATION:
        return period
    span, smoothing = _SLOPE_SPAN, _SLOPE_SPAN**2
    if len(signal) <= smoothing**2:
        return period
    means = np.convolve(np.clip(signal, -2, 2), np.full(span, 1 / span), "valid")
    slopes = np.abs(means[span:] - means[:-span])
    activity = np.convolve(slopes, np.full(smoothing, 1 / smoothing), "valid")
    beat = estimate_period(activity, smoothing // 2)
    if beat and beat[0] > 2 * smoothing and beat[1] > _RIVAL_SHARE * (period[1] if period else 0):
        return beat
    return period


def estimate_period(signal: FloatArray, alike: int = 1) -> tuple[int, float] | None:
    """The lag at which the series repeats, at least four times, and its autocorrelation there.

    `alike` neighbouring points count as one, as they do after smoothing.
    """
    known = ~np.isnan(signal)
    start = int(known.argmax())
    signal, known = signal[start : start + MOST_POINTS], known[start : start + MOST_POINTS]
    longest = int(known.sum()) // 4
    if longest < 4:
        return None
    # A trend would bury the peaks, and one spike would flatten them.
    points = np.flatnonzero(known)
    values = np.clip(signal[known], -2, 2)
    values -= values.mean()
    times = points - points.mean()
    level = np.zeros(len(signal))
    level[points] = values - times * ((times * values).sum() / (times * times).sum())
    products = lagged_products(level, 3 * longest)
    if products[0] <= 1e-12 * len(points):
        return None
    correlation = products / products[0]

    middle = correlation[1 : longest + 1]
    lags = (
        np.flatnonzero((middle > correlation[:longest]) & (middle >= correlation[2 : longest + 2]))
        + 1
    )
    # How far each peak stands above the deepest dip before it.
    rise = correlation[lags] - np.minimum.accumulate(correlation)[lags]
    least_rise = max(_MIN_PEAK_RISE, _STANDARD_ERRORS / np.sqrt(len(points) / alike))
    real = (rise > least_rise) & (correlation[lags] > _MIN_PEAK_HEIGHT)
    # Drift makes a few slow humps of its own, which unlike a period do not outlast differencing.
    real &= (lags < len(points) / _MANY_CYCLES) | (
        _without_drift(correlation, lags) > _MIN_DETRENDED_PEAK
    )
    lags, rise = lags[real], rise[real]
    if not len(lags):
        return None
    # Multiples of the period stand about as high, so take the best lag of the first good peak.
    first = lags[rise >= _RIVAL_SHARE * rise.max()][0]
    near = lags[(lags >= first) & (lags < _PEAK_WIDTH * first)]
    period = int(near[correlation[near].argmax()])
    return period, float(correlation[period])


def _without_drift(correlation: FloatArray, lags: IntArray) -> FloatArray:
    """At each lag, the autocorrelation of the series' changes over half of that lag."""
    half = lags // 2
    own = 2 * correlation[lags] - correlation[lags - half] - correlation[lags + half]
    return own / np.maximum(2 * (1 - correlation[half]), 1e-12)
