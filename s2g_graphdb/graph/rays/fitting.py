"""Builds the paper's graph of one channel, by its first three algorithms."""

from typing import NamedTuple

import numpy as np

from s2g_graphdb.arrays import FloatArray, Ids, IntArray
from s2g_graphdb.graph.embedding import Embedding, Entries, fit_embedding
from s2g_graphdb.graph.rays.graph import RAY_SHAPE_VALUES, RayGraph, count_trace, max_gap
from s2g_graphdb.graph.rays.nodes import find_nodes
from s2g_graphdb.graph.rays.plane import Plane, Trace, Trajectory
from s2g_graphdb.graph.sample import Sample, evenly, is_outlier
from s2g_graphdb.graph.scaler import RobustScaler
from s2g_graphdb.graph.settings import Settings
from s2g_graphdb.graph.shapes import ShapeLayout, whole_windows
from s2g_graphdb.graph.tables import Patterns
from s2g_graphdb.graph.threads import blocks, parallel_map

_MAX_AVERAGED_WINDOWS = 16_384  # Shapes are averaged over at most this many windows.
_MAX_ENTRIES = 48  # A window's vector has at most this many entries.
_MAX_EMBEDDED_WINDOWS = 32_768  # The plane is learned from at most this many windows.
_MAX_AMPLITUDE_WINDOWS = 1_500  # The amplitude is estimated from at most this many windows.
# A change is noise if it is below this share of a shape's amplitude, or this many rounding errors.
_NOISE_SHARE, _NOISE_ROUNDINGS = 1e-4, 4


class GraphFit(NamedTuple):
    """A graph, and the trace of the sample on it."""

    graph: RayGraph
    trace: Trace


def fit_ray_graph(
    sample: Sample,
    channel: str,
    window: int,
    primary: bool,
    settings: Settings,
    series: FloatArray | None = None,
) -> GraphFit:
    """The graph of the sample. Unless that is the whole series, follow with `recounted`.

    Given the `series`, nodes are placed by all of its crossings.
    """
    from s2g_graphdb.graph import kernels

    layout = ShapeLayout.of(window, RAY_SHAPE_VALUES)
    whole, means = whole_windows(sample.signal, window), layout.local_means(sample.signal)
    few = layout.take(means, evenly(whole, _MAX_AMPLITUDE_WINDOWS))
    few -= few.mean(axis=0)
    amplitude = float(np.sqrt(np.square(few).sum() / max(few.size, 1)))
    noise_floor = max(_NOISE_SHARE * amplitude, _NOISE_ROUNDINGS * sample.rounding, 1e-12)

    entries = Entries.at_most(_MAX_ENTRIES, window, settings.convolution or window // 3)
    sums = entries.of(sample.signal)
    # Neighbouring windows say much the same, so a sample is itself thinned further.
    embedded = evenly(whole, _MAX_EMBEDDED_WINDOWS // (1 if series is None else 4))
    embedding = fit_embedding(entries, sums.take(entries.offsets[:, None] + embedded), noise_floor)
    trajectory = Trajectory.through(*embedding.project_sums(sums), settings.angles)
    crossings = trajectory.ray, trajectory.radius
    if series is not None:
        crossings = _all_crossings(series, sample.scaler, embedding, settings.angles)
    ray, radius = find_nodes(*crossings, settings.angles, settings.bandwidth, embedding.rest)
    plane = Plane(ray, radius, settings.angles)
    trace, nearest = plane.trace(trajectory, max_gap(window)), plane.nearest(trajectory)
    visits, weights = count_trace(plane, trace)

    angle, starts = 2 * np.pi * ray / settings.angles, evenly(whole, _MAX_AVERAGED_WINDOWS)
    shapes = np.zeros((plane.size, len(few)))
    if plane.size:
        nodes, offsets = nearest[starts], layout.offsets
        totals = kernels.node_sums(means, starts, offsets, nodes, plane.size)
        counts = np.bincount(nodes, minlength=plane.size)
        shapes = _mean_shapes(totals, counts, radius * np.exp(1j * angle))
    patterns = Patterns(angle, radius, visits, shapes * sample.scaler.unit)
    transitions = plane.transitions(weights)
    graph = RayGraph(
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


def _mean_shapes(totals: FloatArray, counts: IntArray, places: np.ndarray) -> FloatArray:
    """The mean of the shapes nearest each node; `places` are complex numbers."""
    # A fast walk crosses nodes at which no window lands. They borrow from the nearest that has one.
    owner, held, empty = np.arange(len(counts)), np.flatnonzero(counts), np.flatnonzero(counts == 0)
    for start in range(0, len(empty), 256):
        some = empty[start : start + 256]
        owner[some] = held[np.abs(places[some, None] - places[held]).argmin(axis=1)]
    shapes = totals[owner] / counts[owner, None]
    return shapes - shapes.mean(axis=1, keepdims=True)
