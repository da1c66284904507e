"""The vocabulary in which all series describe their patterns, so that a path can be looked up.

A shape is scaled to unit length. Its word names the three largest coefficients of its cosine
transform, with their signs, which is a locality-sensitive hash: like shapes tend to share a word.
Words are stored and indexed, so a change here is a change of format.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple, TypeGuard

import numpy as np

from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.explaining.normal_stretches import NormalStretches
from s2g_graphdb.graph.clusters.graph import ClusterGraph
from s2g_graphdb.graph.clusters.views import SHAPE, SHAPE_VALUES
from s2g_graphdb.graph.pattern_graph import PatternGraph
from s2g_graphdb.matching.fingerprint import cosines
from s2g_graphdb.model.model import Model
from s2g_graphdb.scoring.lengths import WINDOWS
from s2g_graphdb.series.anomaly import Anomaly

_LETTERS = 3

_PATH_SHAPES = 12
"""A path is looked up by at most this many of its windows."""

_USUAL_SHARE, _NORMAL_WINDOWS = 0.9, 1_024
"""A window's novelty is its distance from the usual patterns. Those are the commonest ones that
hold this share of a sample of so many normal windows.
"""

_GOLDEN_RATIO = (1 + 5**0.5) / 2

_LEAST_NOVELTY = 0.6
"""A window stands for the path if it has this share of the novelty of the most novel one."""

_MATCH_RATIO, _MAX_RADIUS = 0.5, 0.4
"""A pattern matches a window within this share of its novelty, so that what the series usually
does never matches. The second bound is a correlation of 0.92.
"""


class SharedPath(NamedTuple):
    """The windows that set an anomaly apart, in a form that any series' patterns can be held to.

    Attributes:
        shapes: Their shapes at unit length, one in each row.
        radii: For each, the distance within which a pattern is the same shape.
        words: The words under which such patterns are likely to be indexed.
    """

    shapes: FloatArray
    radii: FloatArray
    words: str


def graph_words(graph: PatternGraph) -> str | None:
    """Return the words of a graph's patterns, or None if other series have no such graph."""
    if not _is_shared(graph):
        return None
    return _words(graph.patterns.shape[:-1], graph.window, _LETTERS)


def shared_paths(
    model: Model, values: FloatArray, anomalies: Sequence[Anomaly]
) -> list[SharedPath | None]:
    """Return each anomaly's path at the shared window that is nearest to its channel's own.

    One has none if its channel has no shared graph, or if all its windows are flat or have holes.
    """
    paths: list[SharedPath | None] = [None] * len(anomalies)
    for channel in {anomaly.channels[0] for anomaly in anomalies}:
        column = model.channels.index(channel)
        own = [each for each in model.graphs if _is_shared(each) and each.channel == channel]
        if not own:
            continue
        graph = min(own, key=lambda each: abs(np.log(each.window / model.scorer.windows[column])))
        usual = _usual_shapes(graph, model.normal, column)
        for index, anomaly in enumerate(anomalies):
            if anomaly.channels[0] == channel and len(usual):
                paths[index] = _path(values[:, column], anomaly, graph.window, usual)
    return paths


def _is_shared(graph: PatternGraph) -> TypeGuard[ClusterGraph]:
    """Whether it is a shape graph at a window that every series of the default method may have."""
    is_shape = isinstance(graph, ClusterGraph) and graph.view == SHAPE
    return is_shape and graph.window in WINDOWS and graph.window >= SHAPE_VALUES


def _usual_shapes(graph: ClusterGraph, normal: NormalStretches | None, column: int) -> FloatArray:
    """Return the commonest patterns of the normal stretches, which hold no recurring anomaly."""
    shapes, counts = _unit(graph.patterns.shape[:-1]), graph.occupancy[:-1]
    if normal is not None and len(shapes):
        kept = normal.values[:, column].astype(np.float64)
        last = len(kept) * normal.stride - graph.window
        # Steps of the golden ratio spread evenly, and cannot keep time with the series' period.
        starts = (np.arange(_NORMAL_WINDOWS * (last > 0)) * _GOLDEN_RATIO % 1 * last).astype(int)
        windows = _shapes(kept[(starts[:, None] + np.arange(graph.window)) // normal.stride])
        if len(windows):
            counts = np.bincount((windows @ shapes.T).argmax(axis=1)).astype(np.float64)
    order = np.argsort(-counts, kind="stable")
    count = np.searchsorted(np.cumsum(counts[order]), _USUAL_SHARE * counts.sum()) + 1
    return shapes[order[:count]]


def _path(values: FloatArray, anomaly: Anomaly, size: int, usual: FloatArray) -> SharedPath | None:
    # At least a quarter of each window lies in the anomaly, and near its peak if it is long.
    first = max(max(anomaly.start, anomaly.peak - 2 * size) - 3 * size // 4, 0)
    part = values[first : min(anomaly.end, anomaly.peak + 2 * size) + 3 * size // 4]
    starts = np.arange(0, len(part) - size + 1, max(size // (2 * SHAPE_VALUES), 1))
    shapes = _shapes(part[starts[:, None] + np.arange(size)])
    if not len(shapes):
        return None
    novelty = np.sqrt((2 - 2 * (shapes @ usual.T).max(axis=1)).clip(0))
    kept = np.flatnonzero(novelty >= _LEAST_NOVELTY * novelty.max())
    count = min(len(kept), _PATH_SHAPES)
    kept = kept[np.arange(count) * (len(kept) - 1) // max(count - 1, 1)]
    radii = np.minimum(_MATCH_RATIO * novelty[kept], _MAX_RADIUS)
    # A near pattern may rank its coefficients otherwise, so the fourth largest is tried too.
    return SharedPath(shapes[kept], radii, _words(shapes[kept], size, _LETTERS + 1))


def _shapes(windows: FloatArray) -> FloatArray:
    """Return the shapes at unit length of those windows that are not flat and have no hole."""
    width = windows.shape[1] // SHAPE_VALUES
    shapes = _unit(windows.reshape(len(windows), SHAPE_VALUES, width) @ np.full(width, 1 / width))
    return np.asarray(shapes[shapes.any(axis=1)])


def _unit(shapes: FloatArray) -> FloatArray:
    """Centre each row and scale it to unit length. One that is flat or has a hole becomes zeros."""
    # A flat row is exactly zero once its first value is taken off, which its mean would not do.
    shapes = shapes - shapes[:, :1]
    with np.errstate(invalid="ignore"):
        shapes = shapes / np.abs(shapes).max(axis=1, keepdims=True)
        shapes -= shapes.mean(axis=1, keepdims=True)
        shapes /= np.linalg.norm(shapes, axis=1, keepdims=True)
    return np.where(np.isnan(shapes), 0, shapes)


def _words(shapes: FloatArray, window: int, largest: int) -> str:
    """Return every word that the `largest` coefficients of a shape can spell.

    A word such as "w64x000307" holds the window, and two digits for each signed coefficient.
    """
    coefficients = shapes @ cosines(SHAPE_VALUES)
    order = np.argsort(-np.abs(coefficients), axis=1, kind="stable")[:, :largest]
    letters = np.sort(2 * order + (np.take_along_axis(coefficients, order, axis=1) > 0), axis=1)
    spelled = letters[:, list(combinations(range(largest), _LETTERS))]
    numbers = np.unique(spelled @ 100 ** np.arange(_LETTERS)[::-1])
    return " ".join(f"w{window}x{number:06}" for number in numbers.tolist())
