"""This test finds an event that is a usual part of the cycle, but came early or late."""

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.explaining.counterparts import CONTEXT_WINDOWS, Counterparts, Scene

JITTER_SHARE = 1 / 8
"""A change in time by less than this share of a period is jitter."""

_STRETCHES_COMPARED = 3
"""The event is followed along this many normal stretches, of which most must agree."""

_MAX_RESIDUAL_SHARE = 0.3
"""A piece matches if its mean squared error is below this share of its variance."""


def lateness(scene: Scene) -> tuple[int, Counterparts] | None:
    """Return the delay in points, negative if early, and a counterpart that shows it; or None."""
    window = scene.window // scene.stride
    if scene.size >= CONTEXT_WINDOWS * scene.window or scene.drifts or not scene.repeats:
        return None
    places = scene.closest(
        np.arange(-window, 0), scene.strides + window // 2, False, _STRETCHES_COMPARED
    )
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
    """Track the event along a normal stretch by half windows, and return the first jump in lag.

    The result is 0 if the event stops matching, or if it keeps pace. `seen` begins one window
    before the event.
    """
    assert scene.normal is not None
    window = scene.window // scene.stride
    half, before, lag = window // 2, seen[:window], 0
    swing = _variance(before)
    gaps = before - scene.normal.at(place, np.arange(-window, 0))[0]
    if not _variance(gaps) < _MAX_RESIDUAL_SHARE * swing:
        return 0
    seen = seen - gaps.mean()  # From here on, a change of level counts as an error.
    for first in range(0, scene.strides, half):
        piece = seen[window + first :][: half + half // 2]
        if not (variance := _variance(piece)) > _MAX_RESIDUAL_SHARE * swing:
            continue  # A flat piece would match at any lag.
        usual = scene.normal.at(place, np.arange(first - half, first + len(piece) + half) + lag)[0]
        residuals = _sliding_mse(usual, piece)
        best = int(np.fmin(residuals, np.inf).argmin())
        if not residuals[best] < _MAX_RESIDUAL_SHARE * variance:
            return 0
        if (
            abs(best - half) >= max(JITTER_SHARE * window, 2)
            and residuals[best] < _MAX_RESIDUAL_SHARE * residuals[half]
        ):
            return best - half
        lag += best - half
    return 0


def _variance(values: FloatArray) -> float:
    """Return the variance. On arrays this small, NumPy's spends most of its time on checks."""
    centred = values - values.sum() / len(values)
    return float(centred @ centred) / len(values)


def _sliding_mse(values: FloatArray, piece: FloatArray) -> FloatArray:
    """Return the mean squared error of the piece at each position in the values."""
    level = piece.mean()
    values, piece = values - level, piece - level
    squares = np.correlate(values**2, np.ones(len(piece)))
    return (squares - 2 * np.correlate(values, piece) + piece @ piece) / len(piece)
