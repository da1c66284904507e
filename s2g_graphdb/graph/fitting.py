"""Builds the graph of one channel at one window."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.graph.embedding import Embedding, Entries, fit_embedding
from s2g_graphdb.graph.nodes import find_nodes
from s2g_graphdb.graph.pattern_graph import PatternGraph, count_trace, max_gap
from s2g_graphdb.graph.plane import Ids, Plane, Trace, Trajectory
from s2g_graphdb.graph.sample import Sample, evenly, is_outlier
from s2g_graphdb.graph.scaler import RobustScaler
from s2g_graphdb.graph.settings import Settings
from s2g_graphdb.graph.shapes import local_means, shape_layout, shapes_at
from s2g_graphdb.graph.tables import Patterns, Transitions
from s2g_graphdb.graph.threads import blocks, parallel_map
from s2g_graphdb.progress import Advance
from s2g_graphdb.series.holes import runs

MOST_WINDOWS = 16_384
"""Shapes are averaged over at most this many windows."""

# The entries of a vector, and the windows behind their covariance. A lone graph can afford more.
_EMBEDDED = {"multiscale": (16, 4_096), "paper": (48, 32_768)}
_MOST_SHAPES = 1_500
# A change is noise if it is below this share of a shape's amplitude, or this many rounding errors.
_NOISE_SHARE, _NOISE_ROUNDINGS = 1e-4, 4


class GraphFit(NamedTuple):
    """A graph, and the trace of the sample on it."""

    graph: PatternGraph
    trace: Trace


def fit_graph(
    sample: Sample,
    channel: str,
    window: int,
    primary: bool,
    settings: Settings,
    series: FloatArray | None = None,
) -> GraphFit:
    """The graph of the sample. Unless that is the whole series, follow with `recount_walk`.

    Given the `series`, nodes are placed by all of its crossings.
    """
    from s2g_graphdb.graph import kernels

    whole, means = _whole_windows(sample.signal, window), local_means(sample.signal, window)
    few = shapes_at(means, evenly(whole, _MOST_SHAPES), window)
    amplitude = float(np.sqrt(np.square(few).sum() / max(few.size, 1)))
    noise_floor = max(_NOISE_SHARE * amplitude, _NOISE_ROUNDINGS * sample.rounding, 1e-12)

    most_entries, most_windows = _EMBEDDED[settings.method]
    convolution = (primary and settings.convolution) or window // 3
    entries = Entries.at_most(most_entries, window, convolution)
    sums = entries.of(sample.signal)
    # Neighbouring windows say much the same, so a sample is itself thinned further.
    embedded = evenly(whole, most_windows if series is None else most_windows // 4)
    embedding = fit_embedding(entries, sums, embedded, noise_floor)
    trajectory = Trajectory.through(*embedding.project_sums(sums), settings.angles)
    crossings = trajectory.ray, trajectory.radius
    if series is not None:
        crossings = _all_crossings(series, sample.scaler, embedding, settings.angles)
    ray, radius = find_nodes(*crossings, settings.angles, settings.bandwidth, embedding.rest)
    plane = Plane(ray, radius, settings.angles)
    trace, nearest = plane.trace(trajectory, max_gap(window)), plane.nearest(trajectory)
    visits, weights = count_trace(plane, trace)

    angle, starts = 2 * np.pi * ray / settings.angles, evenly(whole, MOST_WINDOWS)
    shapes = np.zeros((plane.size, len(few)))
    if plane.size:
        nodes, offsets = nearest[starts], shape_layout(window)[0]
        totals = kernels.node_sums(means, starts, offsets, nodes, plane.size)
        counts = np.bincount(nodes, minlength=plane.size)
        shapes = _mean_shapes(totals, counts, radius * np.exp(1j * angle))
    patterns = Patterns(angle, radius, visits, shapes * sample.scaler.unit)
    transitions = plane.transitions(weights)
    graph = PatternGraph(
        channel, settings.angles, primary, patterns, transitions, sample.scaler, embedding
    )
    vars(graph)["plane"] = plane
    return GraphFit(graph, trace)


def _all_crossings(
    series: FloatArray, scaler: RobustScaler, embedding: Embedding, angles: int
) -> tuple[Ids, FloatArray]:
    window = embedding.entries.window

    def part(block: tuple[int, int]) -> tuple[Ids, FloatArray]:
        signal = scaler.read(series, block[0] - 1, block[1] + window - 1)[0]
        signal[is_outlier(signal)] = np.nan
        trajectory = Trajectory.through(*embedding.project(signal), angles)
        return trajectory.ray, trajectory.radius

    rays, radii = zip(*parallel_map(part, blocks(0, len(series), window)), strict=True)
    return np.concatenate(rays), np.concatenate(radii)


def _whole_windows(signal: FloatArray, window: int) -> IntArray:
    stretches = zip(*runs(~np.isnan(signal)), strict=True)
    parts = [
        np.arange(start, end - window + 1) for start, end in stretches if end - start >= window
    ]
    return parts[0] if len(parts) == 1 else np.concatenate([np.zeros(0, np.int64), *parts])


def _mean_shapes(totals: FloatArray, counts: IntArray, places: np.ndarray) -> FloatArray:
    """The mean of the shapes nearest each node; `places` are complex numbers."""
    # A fast walk crosses nodes at which no window lands. They borrow from the nearest that has one.
    owner, held, empty = np.arange(len(counts)), np.flatnonzero(counts), np.flatnonzero(counts == 0)
    for start in range(0, len(empty), 256):
        some = empty[start : start + 256]
        owner[some] = held[np.abs(places[some, None] - places[held]).argmin(axis=1)]
    shapes = totals[owner] / counts[owner, None]
    return shapes - shapes.mean(axis=1, keepdims=True)


def add_walk(
    graph: PatternGraph, values: FloatArray, start: int, advance: Advance = lambda amount: None
) -> PatternGraph:
    """The graph, with the crossings of the windows from `start` on added."""
    visits = np.zeros(graph.plane.size, np.int64)
    weights = np.zeros(graph.plane.slot_count, np.int64)
    pieces = blocks(start, len(values), 2 * graph.window)
    for (low, high), counts in zip(
        pieces, parallel_map(lambda block: graph.count(values, *block), pieces), strict=True
    ):
        visits += counts[0]
        weights += counts[1]
        advance(high - low)
    return graph.adding(visits, weights)


def recount_walk(
    graph: PatternGraph, values: FloatArray, advance: Advance = lambda amount: None
) -> PatternGraph:
    """The graph, with the visits and weights of all of `values` in place of its own."""
    none = np.zeros(0, np.int64)
    unvisited = replace(graph.patterns, visits=np.zeros_like(graph.patterns.visits))
    empty = replace(graph, patterns=unvisited, transitions=Transitions(none, none, none))
    return add_walk(empty, values, 0, advance)
