"""What one graph measures at each point: how far and how rare its patterns and transitions are.

Everything here is worked out from the graph's own patterns and transitions, as they are stored.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from s2g_graphdb.arrays import BoolArray, FloatArray, IntArray, Singles
from s2g_graphdb.graph.clusters.graph import ClusterGraph
from s2g_graphdb.graph.clusters.matching import Match
from s2g_graphdb.graph.clusters.views import LEVEL, NOISE
from s2g_graphdb.graph.filters import nearby
from s2g_graphdb.graph.pattern_graph import UNSEEN_WEIGHT
from s2g_graphdb.scoring.lengths import Lengths, held_points

SHAPE_DRAWS, OTHER_DRAWS = 128, 8
"""A pattern is common if this many windows, drawn at random, tend to hold one like it. Views of a
few values need fewer draws than shapes do."""

SHAPE_GAP_SHARE, OTHER_GAP_SHARE = 0.15, 0.25
"""A precedent lies at least this share of the sample away, so that a long fault is not its own."""

NOVELTY_WEIGHT = 0.4
"""The weight of novelty in a window's distance. Rarity gets the remainder."""


class Measure(NamedTuple):
    """One value for each point in each. Higher is more unusual, and NaN is unknown.

    Attributes:
        distance: The distance of the windows near the point from the common patterns.
        focus: The least distance of the windows that cover the point, which is not smeared.
        novelty: The distance from the patterns of other times, over the window's own size.
        surprise: The mean logarithm of how seldom the steps near the point are taken.
        smoother: On the noise graph, where the signal is smoother than it usually is.
    """

    distance: Singles
    focus: Singles | None = None
    novelty: Singles | None = None
    surprise: Singles | None = None
    smoother: BoolArray | None = None


class Radii(NamedTuple):
    """For each pattern, how far it lies from its precedents: the patterns visited at other times.

    One that recurs is a precedent of its own.

    Attributes:
        rare: Its expected distance from the nearest of some precedents, drawn by their counts.
        novel: Its distance from the nearest precedent.
    """

    rare: FloatArray
    novel: FloatArray


@dataclass(frozen=True, eq=False)
class Measurer:
    """Measures windows on one graph.

    Attributes:
        least_size: It is added to a window's size, since next to nothing has no shape.
        codes: While a long series is being fitted, the `Match.codes` of all of its windows.
    """

    graph: ClusterGraph
    lengths: Lengths
    least_size: float
    codes: Singles | None = None

    @cached_property
    def radii(self) -> Radii:
        from s2g_graphdb.graph.clusters.kernels import pairwise_distances
        from s2g_graphdb.scoring.kernels import expected_distances

        graph, of_shapes = self.graph, self.graph.sees.ignores_trend
        apart, counts = pairwise_distances(graph.centres), graph.occupancy[:-1]
        if not counts.any():
            return Radii(*np.zeros((2, len(counts) + 1)))
        draws = min(SHAPE_DRAWS if of_shapes else OTHER_DRAWS, counts.sum() / 2)
        share = SHAPE_GAP_SHARE if of_shapes else OTHER_GAP_SHARE
        gap = max(share * self.lengths.size, graph.window / 2)
        first, last = graph.patterns.first[:-1], graph.patterns.last[:-1]
        elsewhere = (last - first > gap) | (last > last[:, None] + gap)
        elsewhere |= first < first[:, None] - gap
        precedents = counts * elsewhere
        precedents[~precedents.any(axis=1)] = counts
        shares = precedents / precedents.sum(axis=1, keepdims=True)
        rare = expected_distances(apart, apart.argsort(axis=1), shares, draws)
        return Radii(rare, np.where(precedents > 0, apart, np.inf).min(axis=1))

    def measure(self, signal: FloatArray, bridged: IntArray, start: int) -> Measure:
        """The measure of a signal that begins at the point `start` of its series."""
        means, codes = self.graph.sees.local_means(signal, bridged), self.codes
        known = codes is not None and 0 <= start <= len(codes) - len(signal)
        match = self.graph.match(means, codes[start:] if codes is not None and known else None)
        return self.measure_match(match, means, len(signal))

    def measure_match(self, match: Match, means: FloatArray, size: int) -> Measure:
        """The measure of `size` points, whose view has these local means."""
        from s2g_graphdb.graph.kernels import centred_mean, hold
        from s2g_graphdb.scoring.kernels import look_up_steps, window_distances

        view, window, lengths = self.graph.sees, self.graph.window, self.lengths
        distance, novel = np.full((2, size), np.nan, np.float32)
        middles = slice(window // 2, window // 2 + len(match.sizes))
        radii = np.array(self.radii, np.float32)
        window_distances(*match[:2], radii, NOVELTY_WEIGHT, distance[middles], novel[middles])
        if view.kind == NOISE:
            smoother = np.zeros(size, bool)
            smoother[middles] = self._is_smoother(match, means)
            return Measure(centred_mean(distance, window // 4, window // 8 + 1), smoother=smoother)
        if view.kind == LEVEL:
            # A morphological opening keeps only a change that lasts, from its start to its end.
            hold(distance, held_points(window))
            lasting = nearby(np.fmin, distance, lengths.lasting)
            return Measure(nearby(np.fmax, lasting, lengths.lasting - view.period // 2))
        if not view.ignores_trend:  # Two windows cover a point: its own, and the next.
            return Measure(np.fmin(distance, np.append(distance[1:], np.float32(np.nan))))

        # A jump needs a point on each side, so a window does not cover its own ends. Beside a
        # hole there is no focus, since the windows across it are unknown.
        covering = (window - 1) // 2 + view.margin - 3
        focus = nearby(np.minimum, distance, covering)
        hold(distance, held_points(window))
        novel[middles] /= match.sizes + np.float32(self.least_size)
        radius = lengths.novelty_radius(window)
        novelty = centred_mean(novel, radius, radius // 2 + 1)
        hold(novelty, held_points(window))
        steps = np.full(size, np.nan, np.float32)
        look_up_steps(match.patterns, self._surprises, steps[middles])
        surprise = centred_mean(steps, window // 2, 1)
        return Measure(centred_mean(distance, window // 4, 1), focus, novelty, surprise)

    @cached_property
    def _surprises(self) -> Singles:
        """The surprise of each step against the heaviest, or of a stay against the most visited."""
        edges, size = self.graph.transitions, len(self.graph.patterns.angle)
        heaviest = edges.weight.max(initial=1)
        table = np.full((size, size), np.log(heaviest / UNSEEN_WEIGHT), np.float32)
        table[edges.source, edges.target] = np.log(
            heaviest / np.maximum(edges.weight, UNSEEN_WEIGHT)
        )
        visits = np.maximum(self.graph.patterns.visits, UNSEEN_WEIGHT)
        np.fill_diagonal(table, np.log(visits.max() / visits))
        return np.pad(table, (1, 0), constant_values=np.nan)  # A hole takes no step.

    def _is_smoother(self, match: Match, means: FloatArray) -> BoolArray:
        """Whether each window is smoother than the median one, by the patterns' counts."""
        graph, count = self.graph, len(match.nearest)
        if not graph.occupancy[:-1].any():
            return np.zeros(count, bool)
        totals = graph.centres.sum(axis=1) * graph.centres.shape[1] ** 0.5
        usual = np.quantile(totals, 0.5, weights=graph.occupancy[:-1], method="inverted_cdf")
        return np.asarray(sum(means[at : at + count] for at in graph.layout.offsets) < usual)
