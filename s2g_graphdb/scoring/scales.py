"""What is usual for each measure. The yardstick is the peak that it reaches in a typical cycle.

So what comes in every cycle is no news, however sharp, and odd cycles hardly move the yardstick
until they are over a fifth of all.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from s2g_graphdb.arrays import BoolArray, Singles
from s2g_graphdb.graph.clusters.views import LEVEL, NOISE, View
from s2g_graphdb.graph.filters import cycle_peaks
from s2g_graphdb.graph.threads import parallel_map
from s2g_graphdb.scoring.lengths import Lengths
from s2g_graphdb.scoring.measures import Measure

TYPICAL_QUANTILE, HIGH_QUANTILE = 0.45, 0.9
"""Of the cycles' peaks. The spread of a measure is the way from the one to the other."""

MIN_SPREAD_SHARE = 0.08
"""This share of the typical peak is added to a spread, since like cycles have next to none."""

MIN_NOISE_SPREAD, MAX_NOISE_SPREAD = 0.025, 0.3
"""Bounds on the spread of the noise graph. Without the second, a long fault would excuse itself."""

MIN_USUAL_DISTANCE, MIN_USUAL_SURPRISE = 0.5, 2.5
"""The typical distance and surprise over all shape graphs are at least this, even in one ring."""

POINT_FLOORS = 2.5
"""A single point must be off by this many noise floors, since no averaging has calmed it."""

MIN_LEVEL_TOLERANCE = 0.15
"""The level may always move by this much, in units of half the usual range."""


class Scale(NamedTuple):
    """A measure counts by `gain` times what it has above `centre`."""

    centre: float
    gain: float

    def excess(self, measure: Singles) -> Singles:
        """0 where the measure is usual or unknown."""
        excess = measure - self.centre
        excess *= self.gain
        return np.fmax(excess, 0, out=excess)


class GraphScales(NamedTuple):
    distance: Scale
    novelty: Scale = Scale(0, 0)


@dataclass(frozen=True, eq=False)
class Scales:
    """The scales of one channel.

    Attributes:
        usual_distance: The typical peak of the root mean square of the shape graphs' distances.
        usual_surprise: The typical peak of the mean of their surprises.
    """

    graphs: list[GraphScales]
    usual_distance: float
    usual_surprise: float

    @classmethod
    def of(
        cls,
        views: Sequence[View],
        measures: Sequence[Measure],
        lengths: Lengths,
        floor: float,
        counted: BoolArray,
    ) -> "Scales":
        """From each graph's measure at the `counted` points. `floor` is the noise floor."""
        from s2g_graphdb.scoring.kernels import add_excess

        mask = np.where(counted, np.float32(0), np.float32(np.nan))

        def usual(measure: Singles, window: int = 0) -> tuple[float, float]:
            return _usual_peak(measure + mask, lengths.cycle(window))

        def scales_of(index: int) -> GraphScales:
            view, own = views[index], measures[index]
            if own.novelty is None:
                return GraphScales(_excess_scale(view, *usual(own.distance), floor))
            distance = Scale(0, 1 / (usual(own.distance, view.window)[0] + floor))
            typical, spread = usual(own.novelty, view.window)
            unit = spread + MIN_SPREAD_SHARE * typical + floor / 3
            return GraphScales(distance, Scale(typical, 1 / unit))

        graphs = list(parallel_map(scales_of, range(len(views))))
        squares = np.zeros_like(mask)
        shaped = [index for index, view in enumerate(views) if view.ignores_trend]
        for index in shaped:
            add_excess(measures[index].distance, *graphs[index].distance, np.inf, squares)
        distance = usual(np.sqrt(squares / len(shaped)))[0]
        surprise = usual(mean_surprise(measures))[0]
        return cls(graphs, max(distance, MIN_USUAL_DISTANCE), max(surprise, MIN_USUAL_SURPRISE))


def mean_surprise(measures: Sequence[Measure]) -> Singles:
    """The mean over the shape graphs. A graph that has no window there counts 0."""
    rows = [each.surprise for each in measures if each.surprise is not None]
    return np.asarray(sum(np.fmax(row, 0) for row in rows) / len(rows))


def _usual_peak(measure: Singles, cycle: int) -> tuple[float, float]:
    """The peak of a typical cycle, and by how much that of a high one exceeds it."""
    peaks = cycle_peaks(measure, cycle)
    if not len(peaks):
        return 0.0, 0.0
    typical = float(peaks[int(TYPICAL_QUANTILE * len(peaks))])
    return typical, max(float(peaks[int(HIGH_QUANTILE * (len(peaks) - 1))]) - typical, 0.0)


def _excess_scale(view: View, typical: float, spread: float, floor: float) -> Scale:
    """The scale of a graph of noise, level, spikes or timing."""
    if view.kind == NOISE:
        return Scale(typical, 1 / (min(spread, MAX_NOISE_SPREAD) + MIN_NOISE_SPREAD))
    tolerance = typical + min(spread, typical) + POINT_FLOORS * floor
    if view.kind == LEVEL:
        tolerance += typical + MIN_LEVEL_TOLERANCE
    return Scale(tolerance, 1 / tolerance)
