"""Estimates the period of a series, which is the window when the user gives none."""

import numpy as np

from s2g_graphdb.arrays import FloatArray

MOST_POINTS = 2**15
"""The period is sought in a stretch of this many points."""

_LEAST_RISE = 0.15


def estimate_period(signal: FloatArray) -> tuple[int, float] | None:
    """The lag at which the series repeats, at least four times, and its autocorrelation there."""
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
    size = 1 << (len(signal) + longest).bit_length()
    spectrum = np.fft.rfft(level, size)
    products = np.fft.irfft(spectrum.real**2 + spectrum.imag**2, size)[: longest + 2]
    if products[0] <= 1e-12 * len(points):
        return None
    correlation = products / products[0]

    middle = correlation[1:-1]
    lags = np.flatnonzero((middle > correlation[:-2]) & (middle >= correlation[2:])) + 1
    # How far each peak stands above the deepest dip before it.
    rise = correlation[lags] - np.minimum.accumulate(correlation)[lags]
    real = (rise > max(_LEAST_RISE, 8 / np.sqrt(len(points)))) & (correlation[lags] > 0.1)
    lags, rise = lags[real], rise[real]
    if not len(lags):
        return None
    # Multiples of the period stand about as high, so take the best lag of the first good peak.
    first = lags[rise >= 0.8 * rise.max()][0]
    near = lags[(lags >= first) & (lags < 1.5 * first)]
    period = int(near[correlation[near].argmax()])
    return period, float(correlation[period])
