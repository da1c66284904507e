"""Each graph's own θ, and the stretches in which a walk leaves its θ-normality subgraph."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from s2g_graphdb.arrays import BoolArray, FloatArray, Ids, IntArray
from s2g_graphdb.graph.clusters.graph import ClusterGraph
from s2g_graphdb.graph.clusters.matching import Tally
from s2g_graphdb.graph.pattern_graph import RARE_SHARE, UNSEEN_WEIGHT, PatternGraph
from s2g_graphdb.graph.tables import Walk
from s2g_graphdb.series.holes import runs

MAX_EXCURSION_STEPS = 256
"""An excursion is judged by its first this many rare steps, so that it takes bounded room."""


def with_fitted_theta(graph: ClusterGraph, patterns: Ids, listed: BoolArray) -> ClusterGraph:
    """The graph with the θ below which `RARE_SHARE` of the steps outside anomalies lie.

    Anomalies that recur can make up more of the whole walk than that, so they are left out.

    Args:
        patterns: The pattern of each window of the signal from which the graph was learned.
        listed: For each point of that signal, whether it passes the threshold.
    """
    patterns, edges = patterns.copy(), graph.transitions
    for start, end in zip(*runs(listed), strict=True):
        patterns[max(start - graph.window - graph.window // 4, 0) : end + graph.window // 4] = -1
    weights = Tally.of(patterns, 0, len(graph.patterns.angle)).weights[edges.source, edges.target]
    if not weights.any():
        return graph
    theta = np.quantile(graph.normality, RARE_SHARE, weights=weights, method="inverted_cdf")
    # The share is kept, and not θ itself, since every weight grows as values are appended.
    below = edges.weight @ ((graph.normality < theta) + (graph.normality == theta) / 2)
    return replace(graph, rare_share=float(below / edges.weight.sum()))


class Excursions(NamedTuple):
    """The runs of rare steps in a walk. A single normal step does not end one.

    Attributes:
        starts, ends: The points of each. They are the middles of its windows.
        depths: The sum over its rare steps of the logarithm of θ over the step's normality.
        owners, steps: For each rare step, its excursion, and its source × patterns + its target.
    """

    starts: IntArray
    ends: IntArray
    depths: FloatArray
    owners: IntArray
    steps: IntArray

    @classmethod
    def of(cls, graph: PatternGraph, walk: Walk, size: int) -> "Excursions":
        """The excursions of a walk over `size` points, at the graph's own θ."""
        normality = graph.step_normality(walk)
        rare = np.flatnonzero(normality < graph.telling_theta)
        entered = 1 + np.flatnonzero(walk.joined[1:])[rare]
        # After a hole, the walk starts anew.
        piece = np.cumsum(~walk.joined)[entered]
        begins = (np.diff(rare, prepend=-3) > 2) | (np.diff(piece, prepend=-1) > 0)
        owners, firsts = np.cumsum(begins) - 1, np.flatnonzero(begins)
        middles = walk.positions[entered] + graph.window // 2
        starts, ends = middles[firsts] - 1, middles[np.roll(begins, -1)] + 1
        # Windows begin to differ before their middles reach an event, so both ends are drawn in.
        trim = np.minimum(graph.window // 4, (ends - starts - graph.window // 4) // 2)
        kept = np.arange(len(rare)) - firsts[owners] < MAX_EXCURSION_STEPS
        rarity = np.log(graph.telling_theta / np.maximum(normality[rare][kept], UNSEEN_WEIGHT))
        steps = walk.patterns[entered - 1] * len(graph.patterns.angle) + walk.patterns[entered]
        return cls(
            np.clip(starts + trim, 0, size - 1),
            np.clip(ends - trim, 1, size),
            np.bincount(owners[kept], rarity, len(firsts)).astype(np.float64),
            owners[kept],
            steps[kept],
        )

    def chance_depth(self, listed: BoolArray) -> float:
        """The depth of the deepest one that touches no `listed` point. Noise makes those."""
        before = np.r_[0, np.cumsum(listed)]
        return float(self.depths[before[self.ends] == before[self.starts]].max(initial=0))
