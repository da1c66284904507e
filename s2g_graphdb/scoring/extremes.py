"""The least or the greatest value near each."""

import numpy as np

from s2g_graphdb.arrays import FloatArray


def nearby(extreme: np.ufunc, values: FloatArray, radius: int) -> FloatArray:
    """The extreme of the values within `radius` of each.

    `np.fmin` and `np.fmax` pass over NaN and the ends. `np.minimum` and `np.maximum` do not.
    """
    gap = np.full(radius, np.nan)
    values, span, width = np.concatenate([gap, values, gap]), 1, 2 * radius + 1
    while span < width:
        step = min(span, width - span)
        values, span = extreme(values[:-step], values[step:]), span + step
    return values
