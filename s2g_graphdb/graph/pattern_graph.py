"""The graph of one channel at one window."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from s2g_graphdb.arrays import BoolArray, FloatArray, Ids, IntArray
from s2g_graphdb.errors import InputError
from s2g_graphdb.graph.drawing import graph_figure
from s2g_graphdb.graph.embedding import Embedding
from s2g_graphdb.graph.scaler import RobustScaler
from s2g_graphdb.graph.shapes import ShapeLayout
from s2g_graphdb.graph.tables import Patterns, Transitions, Walk
from s2g_graphdb.graph.threads import blocks, parallel_map

if TYPE_CHECKING:
    import networkx

RARE_SHARE = 0.05
"""The share of the walk that lies below a graph's own θ, unless a fit chooses another."""

UNSEEN_WEIGHT = 0.5
"""Where a logarithm is taken, a transition that was never taken counts as this much."""

_NODE_COLUMNS = ("angle", "radius", "visits", "shape")


@dataclass(frozen=True, eq=False, repr=False)
class PatternGraph(ABC):
    """Recurring shapes (patterns) and how often one followed another (transitions).

    Attributes:
        channel, window, convolution, angles: What it was built from, and with which settings.
        primary: Whether it is the series' main graph.
        view: What it sees of a window: "shape", "pace", "level", "noise", "spike" or "timing".
        patterns: The nodes, as the arrays `angle`, `radius`, `visits` and `shape`. A node's id
            is its index.
        transitions: The edges, as the arrays `source`, `target` and `weight`.
        x, y, degree, in_degree, out_degree: For each node, its place in the plane and its edges.
        normality: For each edge, its weight × (the degree of its source − 1).
        telling_theta: The graph's own θ. For the paper's method it is the largest whose normality
            subgraph carries 95% of the walk. The default method fits that share to its anomalies.
    """

    channel: str
    angles: int
    primary: bool
    patterns: Patterns
    transitions: Transitions
    scaler: RobustScaler
    embedding: Embedding
    rare_share: float = field(default=RARE_SHARE, kw_only=True)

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
    def view(self) -> str:
        return "shape"

    @property
    def margin(self) -> int:
        """How many points beyond a window bear on its pattern."""
        return 0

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

    @cached_property
    def normality(self) -> IntArray:
        """The largest θ for which each edge is in the θ-normality subgraph."""
        return self.transitions.weight * (self.degree[self.transitions.source] - 1)

    @cached_property
    def telling_theta(self) -> int:
        """The largest θ whose normality subgraph carries all but `rare_share` of the walk."""
        if not len(self.normality):
            return 1
        weights = self.transitions.weight
        theta = np.quantile(self.normality, self.rare_share, weights=weights, method="inverted_cdf")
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
        pieces = blocks(start, end, self.window) or [(start, start)]
        parts = parallel_map(lambda block: self._walk_block(values, *block), pieces)
        patterns, positions, joined = map(np.concatenate, zip(*parts, strict=True))
        joined[:1] = False
        return Walk(patterns, positions, joined)

    def patterns_along(self, values: FloatArray, start: int, end: int) -> Ids:
        """The pattern that the walk is at for each window that starts in a range, or -1."""
        walk = self.walk(values, start, end)
        stays = np.diff(walk.positions, prepend=start, append=end)
        patterns = np.repeat(np.r_[-1, walk.patterns].astype(np.int32), stays)
        patterns[np.isnan(values[start:end])] = -1
        return patterns

    def step_normality(self, walk: Walk) -> IntArray:
        """The normality of each step of a walk. A transition that the graph lacks counts 0.

        Args:
            walk: The path, as `walk` gives it.
        """
        return self._by_step(walk, self.normality)

    def step_weights(self, walk: Walk) -> IntArray:
        return self._by_step(walk, self.transitions.weight)

    def path_normality(self, walk: Walk, query_length: int) -> float:
        """The normality of a path (Definition 9). An edge that the graph lacks counts 0.

        Args:
            walk: The path, as `walk` gives it.
            query_length: The sum of its edges' normality is divided by this.
        """
        return float(self.step_normality(walk).sum() / query_length)

    def plot(self, theta: float | None = None) -> Any:
        """A Plotly figure of the graph in its plane: normal transitions blue, and rare ones orange.

        Args:
            theta: The least normality of a normal transition. By default, the graph's own θ.
        """
        if theta is None:
            theta = self.telling_theta
        elif not isinstance(theta, Real) or math.isnan(theta):
            raise InputError(f"θ is {theta!r}, which is no number. Give one, or leave it out.")
        title = f"The {self.view} graph of {self.channel} at window {self.window:,}, θ = {theta:,}"
        normal = self.theta_normality(theta)
        return graph_figure(self.patterns, self.transitions, normal, title)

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
        columns = {key: getattr(self.patterns, key) for key in _NODE_COLUMNS}
        columns |= {"x": self.x, "y": self.y, "degree": self.degree}
        columns |= {"inDegree": self.in_degree, "outDegree": self.out_degree}
        rows = zip(*(column.tolist() for column in columns.values()), strict=True)
        graph.add_nodes_from(enumerate(dict(zip(columns, row, strict=True)) for row in rows))
        edges = self.transitions
        table = np.column_stack([edges.source, edges.target, edges.weight, self.normality])
        for source, target, weight, normality in table.tolist():
            graph.add_edge(source, target, weight=weight, normality=normality)
        return graph

    def _by_step(self, walk: Walk, by_transition: IntArray) -> IntArray:
        size = len(self.patterns.angle)
        steps = (walk.patterns[:-1] * size + walk.patterns[1:])[walk.joined[1:]]
        edges = np.append(self.transitions.source * size + self.transitions.target, size * size)
        places = np.searchsorted(edges, steps)
        return np.where(edges[places] == steps, np.append(by_transition, 0)[places], 0)

    @property
    @abstractmethod
    def layout(self) -> ShapeLayout:
        """Where in a window the values of a pattern's shape lie."""

    @abstractmethod
    def path_windows(self, start: int, end: int, peak: int) -> tuple[int, int]:
        """The range of windows whose walk is the path of an event at these points."""

    @abstractmethod
    def extended(self, values: FloatArray, known: int, offset: int = 0) -> Self:
        """The graph with the walk added that follows the first `known` values, which it holds.

        The values may be the end of the series, from the point `offset` on.
        """

    @abstractmethod
    def _walk_block(
        self, values: FloatArray, start: int, end: int
    ) -> tuple[IntArray, IntArray, BoolArray]:
        """The columns of the `Walk` of the windows that start in this range."""
