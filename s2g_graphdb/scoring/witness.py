"""The evidence that one graph gives on each point, and the frozen scales that weigh it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from s2g_graphdb.arrays import BoolArray, FloatArray, IntArray
from s2g_graphdb.graph.fitting import GraphFit
from s2g_graphdb.graph.pattern_graph import PatternGraph, max_gap
from s2g_graphdb.graph.shapes import local_means, shape_layout
from s2g_graphdb.scoring.expectation import Expectation

KINDS = ("rarity", "shape", "quiet", "level")
"""A seldom walked path; values far from those expected; less variation than ever; a new mean."""

NO_LEVEL = (0.0, 0.0)

_TRANSITION_SHARE = 0.2  # of rarity; the rest is for the time that the series spends at a node


@dataclass(frozen=True, eq=False)
class Witness:
    """A graph with what it takes to judge a signal by it.

    Attributes:
        level: The usual mean of a window and its tolerance, or `NO_LEVEL`.
        centres, gains: For each of `KINDS`. Evidence counts by its gain times its excess.
    """

    graph: PatternGraph
    expectation: Expectation
    level: tuple[float, float]
    centres: FloatArray
    gains: FloatArray

    @property
    def reach(self) -> int:
        """How many points after one bear on its evidence."""
        window = self.graph.window
        return window + window // 4 + max(window // 2, 32) + 16

    @property
    def smears(self) -> tuple[int, int, int, int]:
        """How far beyond an event each kind of evidence may be raised by it."""
        window = self.graph.window
        return max(window - 8, 0), max(window + window // 4 - 10, 0), 0, window // 2

    def evidence(
        self, signal: FloatArray, bridged: IntArray, fitted: GraphFit | None = None
    ) -> list[FloatArray]:
        """Each of `KINDS` that it gives, centred on each point. NaN where it cannot tell.

        `fitted` saves work when the signal is the sample.
        """
        from s2g_graphdb.scoring import kernels

        graph, window = self.graph, self.graph.window
        trace = fitted.trace if fitted else graph.trace(signal)
        nodes = fitted.nearest if fitted else graph.plane.nearest(trace.trajectory)
        if len(bridged):
            # The straight line across a hole is not the series' own shape.
            nodes = np.where(_touched(bridged * 16 >= window, window), np.int32(-1), nodes)
            width = shape_layout(window)[1]
            means = local_means(np.where(bridged * 2 >= width, np.nan, signal), window)
        else:
            means = fitted.means if fitted else local_means(signal, window)

        rarity = np.full(len(signal), np.nan)
        by_slot, by_node = self._rarities
        kernels.rarities(
            trace.slots,
            trace.trajectory.first,
            by_slot,
            nodes,
            by_node,
            max_gap(window),
            rarity[window // 2 :],
        )
        surprises = self.expectation.surprises(self._table, means, nodes, window)
        shape = kernels.centred_mean(surprises, window // 4, window // 4 + 1)
        quiet = kernels.centred_mean(kernels.quietness(shape, signal), max(window // 2, 32), 1)
        evidence = [kernels.centred_mean(rarity, window // 2, window // 2 + 1), shape, quiet]
        if self.level != NO_LEVEL:
            level, tolerance = self.level
            evidence.append(np.log1p(np.abs(levels(signal, window) - level) / tolerance))
        return evidence

    def squares(self, evidence: list[FloatArray]) -> FloatArray:
        """The weighted sum of the squared excesses."""
        from s2g_graphdb.scoring import kernels

        total = np.zeros(len(evidence[0]))
        for row, centre, gain in zip(evidence, self.centres, self.gains, strict=False):
            kernels.add_excess(row, centre, gain, total)
        return total

    @cached_property
    def _table(self) -> FloatArray:
        return self.expectation.table(self.graph)

    @cached_property
    def _rarities(self) -> tuple[FloatArray, FloatArray]:
        """By slot and by node. What was never seen counts as seen half a time."""
        edges, stays = self.graph.transitions, np.maximum(self.expectation.stays, 0.5)
        heaviest = edges.weight.max(initial=1)
        by_slot = self.graph.plane.table(
            edges, np.log(heaviest / edges.weight), np.log(2 * heaviest)
        )
        by_node = np.log(stays.max() / stays.astype(np.float64))
        return _TRANSITION_SHARE * by_slot, (1 - _TRANSITION_SHARE) * by_node


def levels(signal: FloatArray, window: int) -> FloatArray:
    """The mean of the window centred on each point."""
    from s2g_graphdb.graph import kernels

    centred, means = np.full(len(signal), np.nan), kernels.moving_sum(signal, window) / window
    centred[window // 2 : window // 2 + len(means)] = means
    return centred


def _touched(mask: BoolArray, window: int) -> BoolArray:
    """Which windows hold a point of the mask."""
    before = np.r_[0, np.cumsum(mask)]
    return before[window:] > before[:-window]
