"""Running filters that are centred on each value, and that treat NaN as unknown."""

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray


def nearby(extreme: np.ufunc, values: np.ndarray, radius: int) -> np.ndarray:
    """The extreme of the values within `radius` of each.

    `np.fmin` and `np.fmax` pass over NaN and the ends. `np.minimum` and `np.maximum` do not.
    """
    gap = np.full(radius, np.nan, values.dtype)
    values, span, width = np.concatenate([gap, values, gap]), 1, 2 * radius + 1
    while span < width:
        step = min(span, width - span)
        values, span = extreme(values[:-step], values[step:]), span + step
    return values


def moving_mean(values: FloatArray, width: int) -> FloatArray:
    """The mean of the `width` values around each. It is NaN unless all of them are known."""
    from s2g_graphdb.graph.kernels import moving_sum

    means, sums = np.full(len(values), np.nan), moving_sum(values, width)
    np.divide(sums, width, out=means[width // 2 :][: len(sums)])
    return means


def cycle_starts(values: np.ndarray, cycle: int) -> IntArray:
    """The start of each cycle, from the first known value on, so that no margin moves them."""
    return np.arange(np.isnan(values).argmin() if len(values) else 0, len(values), cycle)


def cycle_peaks(values: np.ndarray, cycle: int) -> FloatArray:
    """The highest value of each cycle that has any, in rising order."""
    peaks = np.fmax.reduceat(values, cycle_starts(values, cycle))
    return np.sort(peaks[~np.isnan(peaks)])
