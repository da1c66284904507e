"""The graph of one channel at one window."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from s2g_graphdb.arrays import BoolArray, FloatArray, IntArray
from s2g_graphdb.graph.embedding import Embedding
from s2g_graphdb.graph.plane import Plane, Trace, Trajectory
from s2g_graphdb.graph.scaler import RobustScaler
from s2g_graphdb.graph.tables import Patterns, Transitions, Walk
from s2g_graphdb.graph.threads import blocks, parallel_map

if TYPE_CHECKING:
    import networkx

NORMAL_SHARE = 0.95


def max_gap(window: int) -> int:
    """A walk that meets no node for longer than this starts anew, so look-back has a bound."""
    return max(512, window)


@dataclass(frozen=True, eq=False, repr=False)
class PatternGraph:
    """Recurring shapes (patterns) and how often one followed another (transitions).

    Attributes:
        channel, window, convolution, angles: What it was built from, and with which settings.
        primary: Whether it is the series' main graph.
        patterns: The nodes, as the arrays `angle`, `radius`, `visits` and `shape`. A node's id
            is its index.
        transitions: The edges, as the arrays `source`, `target` and `weight`.
        x, y, degree, in_degree, out_degree: For each node, its place in the plane and its edges.
        normality: For each edge, its weight × (the degree of its source − 1).
        telling_theta: The largest θ whose normality subgraph carries 95% of the walk.
    """

    channel: str
    angles: int
    primary: bool
    patterns: Patterns
    transitions: Transitions
    scaler: RobustScaler
    embedding: Embedding

    def __repr__(self) -> str:
        return (
            f"PatternGraph(channel={self.channel!r}, window={self.window}, "
            f"{len(self.patterns.angle)} patterns, {len(self.transitions.weight)} transitions)"
        )

    @property
    def window(self) -> int:
        return self.embedding.entries.window

    @property
    def convolution(self) -> int:
        return self.embedding.entries.convolution

    @property
    def gauge(self) -> RobustScaler:
        """The name that `scaler` was released under."""
        return self.scaler

    @property
    def x(self) -> FloatArray:
        return self.patterns.radius * np.cos(self.patterns.angle)

    @property
    def y(self) -> FloatArray:
        return self.patterns.radius * np.sin(self.patterns.angle)

    @property
    def in_degree(self) -> IntArray:
        return np.bincount(self.transitions.target, minlength=len(self.patterns.angle))

    @property
    def out_degree(self) -> IntArray:
        return np.bincount(self.transitions.source, minlength=len(self.patterns.angle))

    @property
    def degree(self) -> IntArray:
        """Distinct incoming and outgoing edges; a loop is one of each."""
        return self.in_degree + self.out_degree

    @property
    def normality(self) -> IntArray:
        """The largest θ for which each edge is in the θ-normality subgraph."""
        return self.transitions.weight * (self.degree[self.transitions.source] - 1)

    @property
    def telling_theta(self) -> int:
        """The largest θ whose normality subgraph carries `NORMAL_SHARE` of the walk."""
        if not len(self.normality):
            return 1
        weights = self.transitions.weight
        theta = np.quantile(
            self.normality, 1 - NORMAL_SHARE, weights=weights, method="inverted_cdf"
        )
        return max(int(theta), 1)

    def theta_normality(self, theta: float) -> BoolArray:
        """Which edges are in the θ-normality subgraph (Definition 3).

        Args:
            theta: The least normality of an edge in it.
        """
        return self.normality >= theta

    def theta_anomaly(self, theta: float) -> BoolArray:
        """Which edges are in the θ-anomaly subgraph (Definition 4).

        Args:
            theta: The edges in it have a lower normality than this.
        """
        return self.normality < theta

    def walk(self, values: FloatArray, start: int = 0, end: int | None = None) -> Walk:
        """The nodes that a series crosses, as the arrays `patterns`, `positions` and `joined`.

        Args:
            values: The raw values of this graph's channel, with NaN for missing ones.
            start, end: Walk only the windows that start in this range.
        """
        start, end = max(start, 0), len(values) if end is None else min(end, len(values))

        def part(block: tuple[int, int]) -> tuple[IntArray, IntArray, BoolArray]:
            trace, skipped = self._trace_windows(values, *block)
            first = trace.trajectory.first[skipped:]
            nodes, slots = trace.nodes[first[0] :], trace.slots[first[0] :]
            positions = np.repeat(np.arange(*block), np.diff(first))
            met = nodes >= 0
            return nodes[met].astype(np.int64), positions[met], slots[met] >= 0

        parts = parallel_map(part, blocks(start, end, self.window) or [(start, start)])
        patterns, positions, joined = map(np.concatenate, zip(*parts, strict=True))
        joined[:1] = False
        return Walk(patterns, positions, joined)

    def path_normality(self, walk: Walk, query_length: int) -> float:
        """The normality of a path (Definition 9). An edge that the graph lacks counts 0.

        Args:
            walk: The path, as `walk` gives it.
            query_length: The sum of its edges' normality is divided by this.
        """
        size = len(self.patterns.angle)
        steps = (walk.patterns[:-1] * size + walk.patterns[1:])[walk.joined[1:]]
        edges = self.transitions.source * size + self.transitions.target
        known = np.searchsorted(edges, steps[np.isin(steps, edges)])
        return float(self.normality[known].sum() / query_length)

    def to_networkx(self) -> "networkx.DiGraph":
        """The graph, with the attributes that it has in Neo4j."""
        import networkx

        graph = networkx.DiGraph(
            channel=self.channel,
            window=self.window,
            convolution=self.convolution,
            angles=self.angles,
            primary=self.primary,
        )
        columns = vars(self.patterns) | {"x": self.x, "y": self.y, "degree": self.degree}
        columns |= {"inDegree": self.in_degree, "outDegree": self.out_degree}
        rows = zip(*(column.tolist() for column in columns.values()), strict=True)
        graph.add_nodes_from(enumerate(dict(zip(columns, row, strict=True)) for row in rows))
        edges = self.transitions
        table = np.column_stack([edges.source, edges.target, edges.weight, self.normality])
        for source, target, weight, normality in table.tolist():
            graph.add_edge(source, target, weight=weight, normality=normality)
        return graph

    @cached_property
    def plane(self) -> Plane:
        rays = np.rint(self.patterns.angle * self.angles / (2 * np.pi)).astype(np.int64)
        return Plane(rays, self.patterns.radius, self.angles)

    def trajectory(self, signal: FloatArray) -> Trajectory:
        """That of the windows of `signal`, which has been through `scaler`."""
        return Trajectory.through(*self.embedding.project(signal), self.angles)

    def trace(self, signal: FloatArray) -> Trace:
        return self.plane.trace(self.trajectory(signal), max_gap(self.window))

    def count(self, values: FloatArray, start: int, end: int) -> tuple[IntArray, IntArray]:
        """The visits to each node and the weight in each slot, of the windows in [start, end)."""
        return count_trace(self.plane, *self._trace_windows(values, start, end))

    def adding(self, visits: IntArray, weights: IntArray) -> "PatternGraph":
        """This graph, with a result of `count` added."""
        weights = weights + self.plane.table(self.transitions, self.transitions.weight, 0)
        return self._changed(
            patterns=replace(self.patterns, visits=self.patterns.visits + visits),
            transitions=self.plane.transitions(weights),
        )

    def as_primary(self, primary: bool) -> "PatternGraph":
        return self._changed(primary=primary)

    def _changed(self, **changes: Any) -> "PatternGraph":
        graph = replace(self, **changes)
        vars(graph)["plane"] = self.plane  # the nodes have not moved
        return graph

    def _trace_windows(self, values: FloatArray, start: int, end: int) -> tuple[Trace, int]:
        """The trace up to window `end`, and how many windows of it come before `start`."""
        skipped = min(max_gap(self.window) + 1, start)
        signal = self.scaler.read(values, start - skipped, end + self.window - 1)[0]
        return self.trace(signal), skipped


def count_trace(plane: Plane, trace: Trace, skipped: int = 0) -> tuple[IntArray, IntArray]:
    """The visits to each node and the weight in each slot, past the first `skipped` windows."""
    from s2g_graphdb.graph import kernels

    visits, weights = np.zeros(plane.size, np.int64), np.zeros(plane.slot_count, np.int64)
    first = trace.trajectory.first[skipped]
    kernels.tally(trace.nodes[first:], visits)
    kernels.tally(trace.slots[first:], weights)
    return visits, weights
