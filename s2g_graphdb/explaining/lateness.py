"""Whether an event is a usual part of the cycle that came at another time."""

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.explaining.counterparts import MOST_WINDOWS, Counterparts, Scene

SLIGHT = 1 / 8
"""A change in time by less than this share of a period is jitter."""

_VOTERS = 3  # normal stretches, of which most must agree
_LEFT_OVER = 0.3  # of a piece's variance: a fit leaves less


def lateness(scene: Scene) -> tuple[int, Counterparts] | None:
    """In points, and below 0 if it came early; with normal stretches that begin as it does."""
    window = scene.window // scene.stride
    if scene.size >= MOST_WINDOWS * scene.window or scene.drifts or not scene.repeats:
        return None
    places = scene.closest(np.arange(-window, 0), scene.strides + window // 2, False, _VOTERS)
    offsets = np.arange(-window, scene.strides + window)
    seen = scene.read(offsets * scene.stride)
    lags: dict[int, int] = {}
    for place in places.tolist():
        lags[place] = _first_jump(scene, seen, np.array([place]))
        if 2 * [*lags.values()].count(0) >= len(places):
            return None
    for sign in (1, -1):
        agreed = [place for place, lag in lags.items() if sign * lag > 0]
        if 2 * len(agreed) > len(places):
            middle = sorted(agreed, key=lags.__getitem__)[len(agreed) // 2]
            normal = Counterparts.at(scene, np.array([middle]), scene.strides)
            return -lags[middle] * scene.stride, normal
    return None


def _first_jump(scene: Scene, seen: FloatArray, place: IntArray) -> int:
    """Follow the event along a normal stretch, by half windows. 0 if it strays or keeps pace.

    `seen` begins a window before the event.
    """
    assert scene.normal is not None
    window = scene.window // scene.stride
    half, before, lag = window // 2, seen[:window], 0
    swing = _variance(before)
    gaps = before - scene.normal.at(place, np.arange(-window, 0))[0]
    if not _variance(gaps) < _LEFT_OVER * swing:
        return 0
    seen = seen - gaps.mean()  # from here on, a change of level is a miss
    for first in range(0, scene.strides, half):
        piece = seen[window + first :][: half + half // 2]
        if not (variance := _variance(piece)) > _LEFT_OVER * swing:
            continue  # nothing happens here, so it could lie anywhere
        usual = scene.normal.at(place, np.arange(first - half, first + len(piece) + half) + lag)[0]
        misses = _misses(usual, piece)
        best = int(np.fmin(misses, np.inf).argmin())
        if not misses[best] < _LEFT_OVER * variance:
            return 0
        if abs(best - half) >= max(SLIGHT * window, 2) and misses[best] < _LEFT_OVER * misses[half]:
            return best - half
        lag += best - half
    return 0


def _variance(values: FloatArray) -> float:
    """NumPy's own spends most of its time on checks, for arrays this small."""
    centred = values - values.sum() / len(values)
    return float(centred @ centred) / len(values)


def _misses(values: FloatArray, piece: FloatArray) -> FloatArray:
    """Their mean squared difference, with the piece at each place in the values."""
    level = piece.mean()
    values, piece = values - level, piece - level
    squares = np.correlate(values**2, np.ones(len(piece)))
    return (squares - 2 * np.correlate(values, piece) + piece @ piece) / len(piece)
