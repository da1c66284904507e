"""The paper's graph: a walk visits a pattern wherever its trajectory crosses a ray."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from s2g_graphdb.arrays import BoolArray, FloatArray, IntArray
from s2g_graphdb.graph.pattern_graph import PatternGraph
from s2g_graphdb.graph.rays.plane import Plane, Trace, Trajectory
from s2g_graphdb.graph.shapes import ShapeLayout
from s2g_graphdb.graph.tables import Transitions
from s2g_graphdb.graph.threads import blocks, parallel_map
from s2g_graphdb.progress import Advance

RAY_SHAPE_VALUES = 32
"""The shape of a pattern on a ray has at most this many values."""


def max_gap(window: int) -> int:
    """A walk that meets no node for longer than this starts anew, so look-back has a bound."""
    return max(512, window)


@dataclass(frozen=True, eq=False, repr=False)
class RayGraph(PatternGraph):
    @property
    def layout(self) -> ShapeLayout:
        return ShapeLayout.of(self.window, RAY_SHAPE_VALUES)

    @cached_property
    def plane(self) -> Plane:
        rays = np.rint(self.patterns.angle * self.angles / (2 * np.pi)).astype(np.int64)
        return Plane(rays, self.patterns.radius, self.angles)

    def trajectory(self, signal: FloatArray) -> Trajectory:
        """That of the windows of `signal`, which has been through `scaler`."""
        return Trajectory.through(*self.embedding.project(signal), self.angles)

    def trace(self, signal: FloatArray) -> Trace:
        return self.plane.trace(self.trajectory(signal), max_gap(self.window))

    def path_windows(self, start: int, end: int, peak: int) -> tuple[int, int]:
        """The windows that are centred on the event, or that hold its peak."""
        half = self.window // 2
        return min(start - half, peak - self.window + 1), max(end - half, peak + 1)

    def extended(
        self, values: FloatArray, known: int, offset: int = 0, advance: Advance = lambda _: None
    ) -> Self:
        plane, visits = self.plane, self.patterns.visits.copy()
        weights = plane.table(self.transitions, self.transitions.weight, 0)
        pieces = blocks(max(known - self.window + 1, 0), len(values), 2 * self.window)
        counts = parallel_map(
            lambda block: count_trace(plane, *self._trace_windows(values, *block)), pieces
        )
        for (start, end), (more_visits, more_weights) in zip(pieces, counts, strict=True):
            visits += more_visits
            weights += more_weights
            advance(end - start)
        patterns = replace(self.patterns, visits=visits)
        return replace(self, patterns=patterns, transitions=plane.transitions(weights))

    def recounted(self, values: FloatArray, advance: Advance) -> Self:
        """The graph with the visits and weights of all of `values` in place of its own."""
        none = np.zeros(0, np.int64)
        unvisited = replace(self.patterns, visits=np.zeros_like(self.patterns.visits))
        empty = replace(self, patterns=unvisited, transitions=Transitions(none, none, none))
        return empty.extended(values, 0, advance=advance)

    def _walk_block(
        self, values: FloatArray, start: int, end: int
    ) -> tuple[IntArray, IntArray, BoolArray]:
        trace, skipped = self._trace_windows(values, start, end)
        first = trace.trajectory.first[skipped:]
        nodes, slots = trace.nodes[first[0] :], trace.slots[first[0] :]
        positions = np.repeat(np.arange(start, end), np.diff(first))
        met = nodes >= 0
        return nodes[met].astype(np.int64), positions[met], slots[met] >= 0

    def _trace_windows(self, values: FloatArray, start: int, end: int) -> tuple[Trace, int]:
        """The trace up to window `end`, and how many windows of it come before `start`."""
        skipped = min(max_gap(self.window) + 1, start)
        signal = self.scaler.read(values, start - skipped, end + self.window - 1)[0]
        return self.trace(signal), skipped


def count_trace(plane: Plane, trace: Trace, skipped: int = 0) -> tuple[IntArray, IntArray]:
    """The visits to each node and the weight in each slot, past the first `skipped` windows."""
    from s2g_graphdb.graph.rays import kernels

    visits, weights = np.zeros(plane.size, np.int64), np.zeros(plane.slot_count, np.int64)
    first = trace.trajectory.first[skipped]
    kernels.tally(trace.nodes[first:], visits)
    kernels.tally(trace.slots[first:], weights)
    return visits, weights
