"""Builds the graph of one channel at one window."""

from dataclasses import dataclass, replace

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.graph.embedding import entry_sums, fit_embedding
from s2g_graphdb.graph.nodes import find_nodes
from s2g_graphdb.graph.pattern_graph import PatternGraph, patience, tallied
from s2g_graphdb.graph.plane import Plane, Trace, Trajectory
from s2g_graphdb.graph.sample import Sample, evenly
from s2g_graphdb.graph.shapes import local_means, shapes_at
from s2g_graphdb.graph.tables import Patterns, Transitions
from s2g_graphdb.graph.threads import blocks, spread
from s2g_graphdb.progress import Advance
from s2g_graphdb.settings import Settings

MOST_WINDOWS = 16_384
"""Means and covariances are taken over at most this many windows."""


@dataclass(frozen=True, eq=False)
class Fitted:
    """A graph, and what building it found out about the sample.

    Attributes:
        trace: Of the sample.
        residuals: Of some of its windows, one in each column: the shape less its node's.
        grain: The smallest change of a value that means anything at this window.
    """

    graph: PatternGraph
    trace: Trace
    residuals: FloatArray
    grain: float


def fit_graph(
    sample: Sample, channel: str, window: int, primary: bool, settings: Settings
) -> Fitted:
    """The graph of the sample. Unless that is the whole series, follow with `recounted`."""
    convolution = (primary and settings.convolution) or window // 3
    sums = entry_sums(sample.signal, window, convolution)
    starts = evenly(_whole_windows(sample.signal, window), MOST_WINDOWS)
    shapes = shapes_at(local_means(sample.signal, window), starts, window)
    amplitude = np.sqrt(np.einsum("ij,ij", shapes, shapes) / max(shapes.size, 1))
    grain = max(1e-4 * amplitude, 4 * sample.rounding, 1e-12)

    embedding = fit_embedding(sums, starts, window, convolution, grain)
    trajectory = Trajectory.through(*embedding.project_sums(sums), settings.angles)
    ray, radius = find_nodes(
        trajectory.ray, trajectory.radius, settings.angles, settings.bandwidth, embedding.rest
    )
    plane = Plane(ray, radius, settings.angles)
    trace = plane.trace(trajectory, patience(window))
    visits, weights = tallied(plane, trace)

    means = np.zeros((len(shapes), plane.size))
    if plane.size:
        nearest = plane.nearest(trajectory, starts).astype(np.intp)
        means = _mean_shapes(shapes, nearest, ray, radius, settings.angles)
        shapes -= means.take(nearest, axis=1)
    patterns = Patterns(
        2 * np.pi * ray / settings.angles, radius, visits, (means * sample.gauge.unit).T.copy()
    )
    graph = PatternGraph(
        channel,
        settings.angles,
        primary,
        patterns,
        plane.transitions(weights),
        sample.gauge,
        embedding,
    )
    vars(graph)["plane"] = plane
    return Fitted(graph, trace, shapes, float(grain))


def _whole_windows(signal: FloatArray, window: int) -> IntArray:
    holes = np.isnan(signal)
    if not holes.any():
        return np.arange(len(signal) - window + 1)
    before = np.r_[0, np.cumsum(holes)]
    return np.flatnonzero(before[window:] == before[:-window])


def _mean_shapes(
    shapes: FloatArray, nearest: IntArray, ray: IntArray, radius: FloatArray, angles: int
) -> FloatArray:
    """The mean of the shapes nearest each node, one in each column."""
    counts = np.bincount(nearest, minlength=len(ray))
    sums = np.array([np.bincount(nearest, row, len(ray)) for row in shapes])
    # A fast walk crosses nodes at which no window lands. They borrow from the nearest that has one.
    places = radius * np.exp(2j * np.pi * ray / angles)
    owner, held, empty = np.arange(len(ray)), np.flatnonzero(counts), np.flatnonzero(counts == 0)
    for start in range(0, len(empty), 256):
        some = empty[start : start + 256]
        owner[some] = held[np.abs(places[some, None] - places[held]).argmin(axis=1)]
    return sums[:, owner] / counts[owner]


def counted(graph: PatternGraph, values: FloatArray, start: int, advance: Advance) -> PatternGraph:
    """The graph, with the crossings of the windows from `start` on added."""
    visits = np.zeros(graph.plane.size, np.int64)
    weights = np.zeros(graph.plane.slot_count, np.int64)
    pieces = blocks(start, len(values), 2 * graph.window)
    for (low, high), counts in zip(
        pieces, spread(lambda block: graph.count(values, *block), pieces), strict=True
    ):
        visits += counts[0]
        weights += counts[1]
        advance(high - low)
    return graph.adding(visits, weights)


def recounted(graph: PatternGraph, values: FloatArray, advance: Advance) -> PatternGraph:
    """The graph, with the visits and weights of all of `values` in place of its own."""
    none = np.zeros(0, np.int64)
    unvisited = replace(graph.patterns, visits=np.zeros_like(graph.patterns.visits))
    empty = replace(graph, patterns=unvisited, transitions=Transitions(none, none, none))
    return counted(empty, values, 0, advance)
