"""What is usual for each measure. The yardstick is the peak that it reaches in a typical cycle.

So what comes in every cycle is no news, however sharp, and odd cycles hardly move the yardstick
until they are over a fifth of all.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from s2g_graphdb.arrays import BoolArray, FloatArray, IntArray
from s2g_graphdb.graph.threads import parallel_map
from s2g_graphdb.scoring.measures import Measurer, Measures

TYPICAL, HIGH = 0.45, 0.9
"""Quantiles of the cycles' peaks. The spread of a measure is the way from the one to the other."""

LEAST_SPREAD, SPREAD_FLOOR = 0.08, 0.3
"""Of the typical peak and of the noise floor. Like cycles would otherwise make much of nothing."""

ROUGHNESS_SPREADS = (0.025, 0.45)
"""The least and the greatest. Without the second, a long quiet stretch would excuse itself."""

LEAST_DISTANCE = 0.5
"""Of the typical distance over all windows, which only an exact series falls below."""

POINT_FLOORS = 2.5
"""A single point must be this many noise floors off, since it is an average of nothing."""

# The level's tolerance: a multiple of this quantile of its wandering, and some of the usual range.
WANDER_QUANTILE, WANDERS, LEAST_TOLERANCE = 0.83, 1.5, 0.25
_MOST_LEVELS = 8192


class Scale(NamedTuple):
    """A measure counts by `gain` times what it has above `centre`."""

    centre: float
    gain: float

    def excess(self, measure: FloatArray) -> FloatArray:
        """0 where the measure is usual or unknown."""
        excess = measure - self.centre
        excess *= self.gain
        return np.fmax(excess, 0, out=excess)


class WindowScales(NamedTuple):
    distance: Scale
    novelty: Scale
    form: Scale


class PointScales(NamedTuple):
    walk: Scale
    noise: Scale
    quiet: Scale
    level: Scale
    spike: Scale
    timing: Scale


@dataclass(frozen=True, eq=False)
class Scales:
    """Of one channel.

    Attributes:
        level: The mean that the series keeps coming back to.
        usual_distance: The typical peak of the root mean square of the scaled distances.
    """

    windows: list[WindowScales]
    points: PointScales
    level: float
    usual_distance: float

    @classmethod
    def of(cls, measurer: Measurer, measures: Measures, counted: BoolArray) -> "Scales":
        """From the measures of the sample, at the `counted` points."""
        from s2g_graphdb.scoring.kernels import add_excess

        reach, floor = measurer.reach, measurer.noise_floor
        mask = np.where(counted, 0, np.nan)

        def usual(measure: FloatArray, window: int = 0) -> tuple[float, float]:
            return usual_peak(measure + mask, reach.cycle(window))

        def in_spreads(measure: FloatArray, window: int) -> Scale:
            typical, spread = usual(measure, window)
            return Scale(typical, 1 / (spread + LEAST_SPREAD * typical + SPREAD_FLOOR * floor))

        def window_scales(index: int) -> WindowScales:
            window, own = measurer.windows[index].examples.window, measures.windows[index]
            distance = Scale(0, 1 / (usual(own.distance, window)[0] + floor))
            return WindowScales(
                distance, in_spreads(own.novelty, window), in_spreads(own.form, window)
            )

        windows = list(parallel_map(window_scales, range(len(measures.windows))))
        squares = np.zeros(len(mask))
        for own, scale in zip(measures.windows, windows, strict=True):
            add_excess(own.distance, *scale.distance, np.inf, squares)

        spike = usual(measures.spike)[0] + POINT_FLOORS * floor
        timing, spread = usual(measures.timing)
        timing += POINT_FLOORS * floor
        level, tolerance = _usual_level(measures.level, reach.window, floor)
        points = PointScales(
            Scale(usual(measures.walk)[0], 1),
            _roughness_scale(*usual(measures.roughness)),
            _roughness_scale(*usual(-measures.roughness)),
            Scale(tolerance, 1 / tolerance) if tolerance else Scale(0, 0),
            Scale(spike, 1 / spike),
            Scale(timing, 1 / (timing + min(spread, timing))),
        )
        usual_distance = usual(np.sqrt(squares / max(len(windows), 1)))[0]
        return cls(windows, points, level, max(usual_distance, LEAST_DISTANCE))


def cycle_starts(row: FloatArray, cycle: int) -> IntArray:
    """From its first known point on, so that no margin around the sample moves them."""
    return np.arange(np.isnan(row).argmin(), len(row), cycle)


def cycle_peaks(measure: FloatArray, cycle: int) -> FloatArray:
    """The highest value of each cycle that has any, in rising order."""
    peaks = np.fmax.reduceat(measure, cycle_starts(measure, cycle))
    return np.sort(peaks[~np.isnan(peaks)])


def usual_peak(measure: FloatArray, cycle: int) -> tuple[float, float]:
    """The peak of a typical cycle, and by how much that of a high one exceeds it."""
    peaks = cycle_peaks(measure, cycle)
    if not len(peaks):
        return 0.0, 0.0
    typical = float(peaks[int(TYPICAL * len(peaks))])
    return typical, max(float(peaks[int(HIGH * (len(peaks) - 1))]) - typical, 0.0)


def _roughness_scale(typical: float, spread: float) -> Scale:
    least, most = ROUGHNESS_SPREADS
    return Scale(typical, 1 / (min(spread, most) + least))


def _usual_level(means: FloatArray, window: int, noise_floor: float) -> tuple[float, float]:
    """The level that a series keeps coming back to, and its tolerance; 0 for one that drifts."""
    stride = max(len(means) // _MOST_LEVELS, 1)
    means, lag = means[::stride], max(2 * window // stride, 1)
    means = means[~np.isnan(means)]
    if len(means) <= 4 * lag:
        return 0.0, 0.0
    level = float(np.median(means))
    wander = np.abs(means - level)
    # One that drifts is much farther from its median than from where it was two windows ago.
    if np.median(wander) > 2 * np.median(np.abs(means[lag:] - means[:-lag])) + noise_floor:
        return 0.0, 0.0
    least = max(LEAST_TOLERANCE, POINT_FLOORS * noise_floor)
    return level, WANDERS * float(np.quantile(wander, WANDER_QUANTILE)) + least
