"""Tells known states apart by their profiles: to place a boundary, and to follow new rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.graph.pattern_graph import PatternGraph
from s2g_graphdb.graph.scaler import RobustScaler
from s2g_graphdb.graph.threads import parallel_map
from s2g_graphdb.states.blocks import Blocks, histograms, stretches, visited
from s2g_graphdb.states.grouping import SHORTEST_EPISODE
from s2g_graphdb.states.levels import likeness, scaled
from s2g_graphdb.states.partition import decoded

LEVEL_WEIGHT = 1.0
"""A channel's level counts as much as one of its graphs."""

_SMOOTHING = 0.2  # This share of a state's use of patterns is taken to be spread evenly.
_MAX_LEVEL_EVIDENCE = (
    2.0  # One value's log-likelihood ratio is clipped, since it may be an outlier.
)
_MAX_REFINING_GRAPHS = 6  # The graphs on which the states differ most place the boundaries.


class Episodes(NamedTuple):
    """Each episode's first point and its state. An episode lasts until the next begins."""

    starts: IntArray
    states: IntArray

    def spans(self, state: int, points: int) -> tuple[IntArray, IntArray]:
        """The starts and ends of one state's episodes, in a series of so many points."""
        own = self.states == state
        return self.starts[own], np.r_[self.starts[1:], points][own]


@dataclass(frozen=True, eq=False)
class Profiles:
    """What the states of a series look like. Each array has a row for each state.

    Attributes:
        usage: For each graph, the share of a state's windows at each pattern.
        levels: The level of each channel, after its scaler.
        tolerances: For each channel, the `tolerance` of its `Levels`.
    """

    graphs: Sequence[PatternGraph]
    channels: Sequence[str]
    scalers: Sequence[RobustScaler]
    blocks: Blocks
    usage: Sequence[FloatArray]
    levels: FloatArray
    tolerances: FloatArray

    def followed(self, values: FloatArray, first: int, before: int) -> Episodes:
        """The episodes from the point `first` on, up to which the state `before` held."""
        starts = self.blocks.starts(first, len(values))
        if not len(starts):
            return Episodes(np.array([first]), np.array([before]))
        costs, apart = np.zeros((len(starts), len(self.levels))), np.zeros((len(self.levels),) * 2)
        for graph, usage in zip(self.graphs, self.usage, strict=True):
            ids = visited(graph, self._column(values, graph), starts, self.blocks.sampled)
            own, roots = np.sqrt(histograms(ids, usage.shape[1])), np.sqrt(usage)
            costs += (1 - own @ roots.T) * (ids >= 0).any(axis=1, keepdims=True)
            apart += 1 - roots @ roots.T
        for column in np.flatnonzero(self.tolerances).tolist():
            levels, tolerance = self.levels[:, column], self.tolerances[column]
            means = scaled(self.blocks.means(values[:, column], first), self.scalers[column])
            costs += LEVEL_WEIGHT * np.nan_to_num(1 - likeness(means, levels, tolerance))
            apart += LEVEL_WEIGHT * (1 - likeness(levels, levels, tolerance))
        # A change of state must gain what one block gains between the two nearest states.
        penalty = max(float(apart[np.triu_indices(len(apart), 1)].min()), 1e-9)
        states = np.r_[before, decoded(costs, penalty, SHORTEST_EPISODE, before)]
        changes = np.flatnonzero(np.diff(states))
        rough = Episodes(
            np.r_[first, first + changes * self.blocks.size], states[np.r_[0, changes + 1]]
        )
        return self.refined(values, rough)

    def refined(self, values: FloatArray, episodes: Episodes) -> Episodes:
        """Move each boundary by up to a block, to where the two states are the likeliest."""
        if len(episodes.starts) < 2:
            return episodes
        size, before, after = self.blocks.size, episodes.states[:-1], episodes.states[1:]
        starts, pairs = episodes.starts[1:] - size, np.arange(len(before))[:, None]

        def weight(place: int) -> float:
            # Long windows overlap much, and blur a boundary.
            return float(self.graphs[place].window ** -0.5)

        def contrast(place: int) -> float:
            roots = np.sqrt(self.usage[place])
            return weight(place) * float(np.square(roots[before] - roots[after]).sum())

        def evidence(place: int) -> FloatArray:
            graph, usage = self.graphs[place], self.usage[place]
            logs = np.log(usage + _SMOOTHING / max(usage.shape[1], 1))
            ratios = np.column_stack([logs[before] - logs[after], np.zeros(len(before))])
            ids = visited(graph, self._column(values, graph), starts, 2 * size)
            return np.asarray(weight(place) * ratios[pairs, ids])

        telling = sorted(range(len(self.graphs)), key=contrast)[-_MAX_REFINING_GRAPHS:]
        ratios = sum(parallel_map(evidence, telling), np.zeros((len(starts), 2 * size)))
        for column in np.flatnonzero(self.tolerances).tolist():
            old, new = self.levels[before, column, None], self.levels[after, column, None]
            own = scaled(stretches(values[:, column], starts, 2 * size), self.scalers[column])
            tolerance = self.tolerances[column]
            ratio = np.nan_to_num((own - (old + new) / 2) / tolerance * ((old - new) / tolerance))
            ratios += ratio.clip(-_MAX_LEVEL_EVIDENCE, _MAX_LEVEL_EVIDENCE)
        moved = starts + 1 + np.cumsum(ratios[:, :-1], axis=1).argmax(axis=1)
        return Episodes(np.r_[episodes.starts[0], moved.clip(episodes.starts[0])], episodes.states)

    def _column(self, values: FloatArray, graph: PatternGraph) -> FloatArray:
        return values[:, self.channels.index(graph.channel)]
