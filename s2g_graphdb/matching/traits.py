"""Traits are features of a piece of one channel that do not depend on where it was cut.

Each trait is a mean, a root mean square or an extreme over the piece, so two pieces need not be
aligned to be compared. Import this module late: it brings numba.
"""

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.graph.compiling import kernel

_RADII = (0, 1, 3, 7, 15, 31, 63)
"""The detail at each scale is the moving mean of one radius minus that of the next."""

_ACTIVITY_SPANS = (0.5, 0.6, 0.7, 0.8, 0.9, 1.15, 1.4)
"""Activity, the RMS slope, is taken over spans of these many cycles.

An early beat shortens the quiet time between beats and a late one lengthens it, which changes the
highest and lowest activity over such spans.
"""

_SCALES = len(_RADII) - 1
_SLOPES_PER_CYCLE = 64

_MIN_INSET_LENGTH = 64
"""A piece of at least this length, and of the longest span, is measured without its surroundings.
"""

TRAIT_KINDS = {
    "level": 1,
    "course": 3,  # tilt, bulge, and the level that follows
    "swing": 3,  # the standard deviation, and the highest and lowest value from the mean
    "roughness": _SCALES,  # the mean absolute detail at each scale, which a spike hardly raises
    "edges": 2 * _SCALES,  # the steepest rise and fall at each radius
    "timing": 2 * len(_ACTIVITY_SPANS),  # the highest and lowest activity over each span
}
"""The traits come in this order, with this many of each kind."""

TRAIT_COUNT = sum(TRAIT_KINDS.values())
LEVEL_INDEX, _COURSE_INDEX, SWING_INDEX, ROUGHNESS_INDEX, EDGES_INDEX, TIMING_INDEX = np.cumsum(
    [0, *TRAIT_KINDS.values()]
)[:-1].tolist()
"""These are the indices of the first trait of each kind."""


def margin(cycle: int) -> int:
    """Return how many values on either side of a piece bear on its traits."""
    return max(2 * _RADII[-1] + 2, int((_ACTIVITY_SPANS[-1] + 0.1) * cycle))


@kernel("f8[:, ::1](f8[::1])")
def _cumulative_sums(values: FloatArray) -> FloatArray:
    """Return the sum and the count of the known values before each position."""
    totals = np.zeros((2, len(values) + 1))
    for i, value in enumerate(values):
        known = not np.isnan(value)
        totals[0, i + 1] = totals[0, i] + (value if known else 0.0)
        totals[1, i + 1] = totals[1, i] + known
    return totals


@kernel("f8[::1](f8[:, ::1], i8, i8)")
def _means(totals: FloatArray, before: int, after: int) -> FloatArray:
    """Return the moving mean, or NaN where no more than half of its values are known."""
    size = totals.shape[1] - 1
    means = np.empty(size)
    for i in range(size):
        low, high = max(i - before, 0), min(i + after + 1, size)
        count = totals[1, high] - totals[1, low]
        enough = 2 * count > before + after + 1
        means[i] = (totals[0, high] - totals[0, low]) / count if enough else np.nan
    return means


@kernel("f8[::1](f8[::1], i8)")
def _steps(means: FloatArray, radius: int) -> FloatArray:
    """Return the mean just after each position minus the mean just before it."""
    steps = np.full(len(means), np.nan)
    for i in range(radius, len(means) - radius - 1):
        steps[i] = means[i + radius + 1] - means[i - radius]
    return steps


@kernel("f8[:, ::1](f8[::1], i8[::1], i8)")
def _pooled(signal: FloatArray, starts: IntArray, length: int) -> FloatArray:
    """Return a column for each piece: its mean, RMS, maximum and negated minimum."""
    out = np.full((4, len(starts)), np.nan)
    for piece, start in enumerate(starts):
        count, total, squares, high, low = 0, 0.0, 0.0, -np.inf, np.inf
        for value in signal[start : start + max(length, 0)]:
            if not np.isnan(value):
                count, total, squares = count + 1, total + value, squares + value * value
                high, low = max(high, value), min(low, value)
        if count:
            out[0, piece], out[1, piece] = total / count, np.sqrt(squares / count)
            out[2, piece], out[3, piece] = high, -low
    return out


@kernel("f8[:, ::1](f8[::1], i8[::1], i8, i8)")
def traits(values: FloatArray, starts: IntArray, length: int, cycle: int) -> FloatArray:
    """Return a row for each trait and a column for each piece; NaN if too little is known."""
    out, totals, third = (
        np.empty((TRAIT_COUNT, len(starts))),
        _cumulative_sums(values),
        max(length // 3, 1),
    )
    whole = _pooled(values, starts, length)
    first = _pooled(values, starts, third)
    last = _pooled(values, starts + length - third, third)
    after = _pooled(values, starts + length, cycle)
    for piece in range(len(starts)):
        mean, early, late = whole[0, piece], first[0, piece], last[0, piece]
        out[LEVEL_INDEX, piece] = mean
        out[_COURSE_INDEX, piece] = late - early
        out[_COURSE_INDEX + 1, piece] = 3 * (mean - (early + late) / 2)
        out[_COURSE_INDEX + 2, piece] = after[0, piece]
        out[SWING_INDEX, piece] = np.sqrt(abs(whole[1, piece] ** 2 - mean**2))
        out[SWING_INDEX + 1, piece] = whole[2, piece] - mean
        out[SWING_INDEX + 2, piece] = whole[3, piece] + mean

    # An event next to a long piece would lend it edges that are not its own.
    inward = length if length >= max(_ACTIVITY_SPANS[-1] * cycle, _MIN_INSET_LENGTH) else 0
    finer = values
    for scale in range(_SCALES):
        coarser = _means(totals, _RADII[scale + 1], _RADII[scale + 1])
        inset = min(_RADII[scale + 1] + 1, inward)
        detail = _pooled(np.abs(finer - coarser), starts + inset, length - 2 * inset)
        steps = _pooled(_steps(finer, _RADII[scale]), starts + inset, length - 2 * inset)
        for piece in range(len(starts)):
            out[ROUGHNESS_INDEX + scale, piece] = detail[0, piece]
            for side in range(2):
                out[EDGES_INDEX + 2 * scale + side, piece] = steps[2 + side, piece]
        finer = coarser

    radius = cycle // _SLOPES_PER_CYCLE
    slopes = _steps(_means(totals, radius, radius), radius)
    activity = _cumulative_sums(slopes * slopes)
    for index, span in enumerate(_ACTIVITY_SPANS):
        inset = min(int(span * cycle) + 2 * radius, inward)
        within = _pooled(_means(activity, int(span * cycle), 0), starts + inset, length - inset)
        for piece in range(len(starts)):
            for side in range(2):
                out[TIMING_INDEX + 2 * index + side, piece] = np.sqrt(abs(within[2 + side, piece]))
    return out
