"""The default method's graph: a walk visits the pattern that is nearest to each window."""

from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Self

import numpy as np

from s2g_graphdb.arrays import BoolArray, FloatArray, Ids, IntArray, Singles
from s2g_graphdb.graph.clusters.matching import Match, Tally
from s2g_graphdb.graph.clusters.views import View
from s2g_graphdb.graph.pattern_graph import PatternGraph
from s2g_graphdb.graph.shapes import ShapeLayout
from s2g_graphdb.graph.tables import Transitions
from s2g_graphdb.graph.threads import blocks, parallel_map

MAX_SIGNAL = 1e9
"""A signal is clipped to this many units, so that squared distances fit single precision."""


@dataclass(frozen=True, eq=False, repr=False)
class ClusterGraph(PatternGraph):
    """A graph whose patterns are clusters of whole shapes. A step is a change of pattern.

    The last pattern is the *unmatched* one, and has no shape of its own. The walk is there while
    its window lies farther than `match_radius` from every other pattern.
    """

    sees: View
    match_radius: float

    @property
    def view(self) -> str:
        return self.sees.kind

    @property
    def layout(self) -> ShapeLayout:
        return self.sees.layout

    @property
    def margin(self) -> int:
        return self.sees.margin

    @property
    def occupancy(self) -> FloatArray:
        """How many windows lay at each pattern."""
        return self.patterns.visits * self.patterns.dwell

    @cached_property
    def centres(self) -> FloatArray:
        """The shapes of all patterns but the unmatched one, as windows are compared with them."""
        from s2g_graphdb.graph.clusters.kernels import normalised

        shapes = self.sees.from_data_units(self.patterns.shape[:-1], self.scaler)
        return normalised(np.ascontiguousarray(shapes), self.sees.ignores_trend)

    def match(self, means: FloatArray, codes: Singles | None = None) -> Match:
        """Match every window of a signal, given as its view's `local_means`.

        `codes` are those of an earlier match, from the same window on.
        """
        offsets, detrend, centres = self.layout.offsets, self.sees.ignores_trend, self.centres
        count = max(len(means) - self.window + self.layout.width, 0)
        if not len(centres):  # No window of the fitted series fitted between two holes.
            centres, means = np.zeros((1, len(offsets))), np.full(len(means), np.nan)
        codes = None if codes is None else codes[:count]
        return Match.of(means, offsets, count, detrend, centres, self.match_radius, codes)

    def path_windows(self, start: int, end: int, peak: int) -> tuple[int, int]:
        """The windows that are centred on the event, or within an eighth of a window of it."""
        half, spare = self.window // 2, max(self.window // 8, 2)
        return start - half - spare, max(end - half, 0) + spare

    def patterns_along(self, values: FloatArray, start: int, end: int) -> Ids:
        pieces = blocks(start, end, self.window + self.margin)
        return np.concatenate([self._match_block(values, *piece)[0][1:] for piece in pieces])

    def tally(
        self, values: FloatArray, start: int, offset: int = 0, codes: Singles | None = None
    ) -> Tally:
        """Count the walk of the windows from `start` on. The values begin at the point `offset`.

        If `codes` is given, it is filled with the code of the window at each value.
        """

        def count(block: tuple[int, int]) -> Tally:
            patterns, found = self._match_block(values, *block)
            if codes is not None:
                codes[slice(*block)] = found[1:]
            return Tally.of(patterns, offset + block[0], len(self.patterns.angle))

        pieces = blocks(start, len(values), 2 * self.window + self.margin) or [(start, start)]
        return reduce(Tally.followed_by, parallel_map(count, pieces))

    def counted(self, tally: Tally) -> Self:
        """The graph with these counts in place of its own."""
        weights, visits = tally.weights, tally.visits
        source, target = np.nonzero(weights)
        dwell, first, last = tally.windows / np.maximum(visits, 1), tally.first[1:], tally.last[1:]
        return replace(
            self,
            patterns=replace(self.patterns, visits=visits, dwell=dwell, first=first, last=last),
            transitions=Transitions(source, target, weights[source, target].astype(np.int64)),
        )

    def extended(self, values: FloatArray, known: int, offset: int = 0) -> Self:
        """The last windows had not seen all that bears on them, so they are counted again."""
        nodes, edges = self.patterns, self.transitions
        pairs = np.diag(np.r_[0, np.rint(self.occupancy).astype(np.int64) - nodes.visits])
        pairs[edges.source + 1, edges.target + 1] = edges.weight
        # A visit that no transition leads to follows a hole.
        pairs[0, 1:] = nodes.visits - np.bincount(edges.target, edges.weight, len(nodes.visits))
        own = Tally(pairs, np.r_[-1, nodes.first], np.r_[-1, nodes.last])
        start = max(known - self.window - self.margin - self.scaler.margin, 0)
        settled = own.without(self.tally(values[:known], start))
        return self.counted(settled.followed_by(self.tally(values, start, offset)))

    def _match_block(self, values: FloatArray, start: int, end: int) -> tuple[Ids, Singles]:
        """The patterns and codes of the windows from `start - 1` to `end`."""
        margin = self.margin
        read = self.scaler.read(values, start - 1 - margin, end + self.window + margin, MAX_SIGNAL)
        match = self.match(self.sees.local_means(*read))
        kept = slice(margin, margin + end - start + 1)
        if not start:  # No window starts before the series.
            match.patterns[margin] = -1
        return match.patterns[kept], match.codes[kept]

    def _walk_block(
        self, values: FloatArray, start: int, end: int
    ) -> tuple[IntArray, IntArray, BoolArray]:
        patterns = self._match_block(values, start, max(end, start))[0]
        entered = np.flatnonzero((patterns[1:] != patterns[:-1]) & (patterns[1:] >= 0))
        return patterns[entered + 1].astype(np.int64), start + entered, patterns[entered] >= 0
