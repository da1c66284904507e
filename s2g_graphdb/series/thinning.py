"""Which points of a long series to draw, so that no spike and no long hole is lost."""

from collections.abc import Iterable

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.series.clock import LONGEST_BRIDGE

Span = tuple[int, int]

# A series is thinned this many points at a time, to bound the temporary arrays.
_THINNING_BLOCK_POINTS = 1 << 18


def stride(size: int, most: int) -> int:
    """How many points each low and high stand for, if about `most` are kept of `size`."""
    return 1 if size <= most else -(-2 * size // max(most, 2))


def kept_points(values: FloatArray, most: int, closer: Iterable[tuple[Span, int]] = ()) -> IntArray:
    """Choose about `most` points by min-max decimation: the lowest and highest of each stretch.

    Each span in `closer` is thinned again to a number of its own. A kept point whose value is
    missing stands for a long hole; the short ones are bridged, as the detector bridges them.
    """
    step = stride(len(values), most)
    parts = [_extremes(values, step), _holes(values, step)]
    for (start, end), count in closer:
        start = max(start, 0)
        near = values[start:end]
        step = stride(len(near), count)
        parts += [start + _extremes(near, step), start + _holes(near, step)]
    return distinct(parts)


def distinct(parts: list[IntArray]) -> IntArray:
    """The points of all parts, in order and once each. Many times faster than `np.unique`."""
    points = np.sort(np.concatenate(parts))
    return points[np.diff(points, prepend=-1) > 0]


def _extremes(values: FloatArray, step: int) -> IntArray:
    if step == 1:
        return np.flatnonzero(np.isfinite(values))
    picks = [np.array([0, len(values) - 1])]
    size = max(_THINNING_BLOCK_POINTS // step, 1) * step
    for start in range(0, len(values), size):
        block = values[start : start + size]
        grid = np.append(block, np.full(-len(block) % step, np.nan)).reshape(-1, step)
        known, firsts = np.isfinite(grid), start + step * np.arange(len(grid))
        picks.append(firsts + np.where(known, grid, np.inf).argmin(axis=1))
        picks.append(firsts + np.where(known, grid, -np.inf).argmax(axis=1))
    points = np.concatenate(picks)
    return points[np.isfinite(values[points])]


def _holes(values: FloatArray, step: int) -> IntArray:
    """Return the points that draw long holes: each one's first point, and those on either side.

    Only the longest hole in each stretch of `step` points is kept.
    """
    missing = np.r_[False, ~np.isfinite(values), False]
    starts, ends = np.flatnonzero(missing[1:] != missing[:-1]).reshape(-1, 2).T
    longest_first = np.argsort(starts - ends, kind="stable")
    long = longest_first[(ends - starts)[longest_first] > LONGEST_BRIDGE]
    chosen = long[np.unique(starts[long] // step, return_index=True)[1]]
    points = np.r_[starts[chosen] - 1, starts[chosen], ends[chosen]]
    return points[(points >= 0) & (points < len(values))]
