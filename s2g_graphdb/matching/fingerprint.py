"""A fingerprint sums up a series as a short vector, from its graphs alone.

Graphs that were fitted separately share no nodes, but statistics of their shapes can be compared:
at each window, the amplitude, spectrum and skew of the shapes that the series keeps visiting.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.graph.pattern_graph import PatternGraph
from s2g_graphdb.graph.rays.graph import RAY_SHAPE_VALUES
from s2g_graphdb.graph.tables import Transitions
from s2g_graphdb.matching.closeness import FINGERPRINT_SIZE

# The shortest windows see mostly noise, and a short series lacks the longest, so they count less.
_WINDOW_WEIGHTS = {8: 0.25, 16: 0.6, 32: 0.8, 64: 0.55, 128: 0.4, 256: 0.22, 512: 0.15}
# Each band of the spectrum starts at one of these coefficients of the cosine transform.
_SPECTRAL_BANDS = np.array([0, 1, 2, 3, 5, 7, 11, 16, 22])
# Each trait that `_traits` returns has a weight, and is measured from its value for a smooth wave.
_TRAIT_WEIGHTS = np.array([1.5] * len(_SPECTRAL_BANDS) + [1.5, 2.0, 1.5, 1.5, 1.0, 0.2])
_SMOOTH_WAVE_TRAITS = np.array(
    [1.0] + [0.0] * (len(_SPECTRAL_BANDS) - 1) + [0.0, 0.85, 0.0, 0.8, 1.0, 0.0]
)
_AMPLITUDE_WEIGHT = 0.4
_MIN_RELATIVE_AMPLITUDE = np.exp(-4)
# A window's weight falls with this power of its amplitude, since noise dominates small shapes.
_AMPLITUDE_EXPONENT = 0.7


def fingerprint(graphs: Sequence[PatternGraph]) -> FloatArray:
    """Return a vector that ignores offset, scale and length. A constant series gives zeros.

    With several channels it holds their mean and their spread, whatever their names and order.
    """
    channels: dict[str, list[PatternGraph]] = {}
    for graph in graphs:
        if graph.view == "shape" and graph.patterns.visits.any() and graph.patterns.shape.any():
            channels.setdefault(graph.channel, []).append(graph)
    if not channels:
        return np.zeros(FINGERPRINT_SIZE)
    rows = np.array([_by_window(own) for own in channels.values()])
    disagreement = np.sqrt(rows.var(axis=0).sum(axis=1))
    return np.concatenate([rows.mean(axis=0).ravel(), disagreement])


def _by_window(graphs: list[PatternGraph]) -> FloatArray:
    """Return a row of traits for each standard window, from the graphs of one channel."""
    # The graph at the period is a last resort: another cut of the series may find another period.
    standard = [graph for graph in graphs if graph.window in _WINDOW_WEIGHTS]
    graphs = standard if len(standard) > 1 else graphs
    sizes, traits = (
        np.zeros(len(_WINDOW_WEIGHTS)),
        np.zeros((len(_WINDOW_WEIGHTS), len(_SMOOTH_WAVE_TRAITS))),
    )
    for row, window in enumerate(_WINDOW_WEIGHTS):
        graph = graphs[np.abs(np.log([graph.window / window for graph in graphs])).argmin()]
        shapes, visits = _shapes(graph, window)
        shares = visits / visits.sum()
        largest = np.abs(shapes).max()
        if largest > 0:
            size = np.sqrt(shares @ np.square(shapes / largest).mean(axis=1))
            sizes[row] = size * largest
            traits[row] = _traits(shapes / sizes[row], shares, graph.transitions)
    sizes = np.maximum(sizes / (sizes.max() or 1), _MIN_RELATIVE_AMPLITUDE)
    weights = np.array(list(_WINDOW_WEIGHTS.values()))
    growth = _AMPLITUDE_WEIGHT * weights * (np.log(sizes) - np.log(sizes[2:4]).mean())
    weights = weights * sizes**_AMPLITUDE_EXPONENT
    weights /= np.linalg.norm(weights)
    return np.column_stack(
        [(traits - _SMOOTH_WAVE_TRAITS) * _TRAIT_WEIGHTS * weights[:, None], growth]
    )


def _shapes(graph: PatternGraph, window: int) -> tuple[FloatArray, FloatArray]:
    """Return the visited shapes and their visits. Longer shapes are cut into pieces of `window`."""
    shapes, visits = graph.patterns.shape, graph.patterns.visits.astype(np.float64)
    if graph.window > window:
        size = min(window, RAY_SHAPE_VALUES)
        starts = np.linspace(0, graph.window - window, 3).astype(np.int64)
        pieces = graph.layout.stretched(shapes)[:, starts[:, None] + np.arange(window)]
        shapes, visits = pieces.reshape(-1, size, window // size).mean(axis=2), visits.repeat(3)
    shapes, visits = shapes[visits > 0], visits[visits > 0]
    return shapes - shapes.mean(axis=1, keepdims=True), visits


def _traits(shapes: FloatArray, shares: FloatArray, transitions: Transitions) -> FloatArray:
    """Return the traits of shapes that are scaled to a mean square of 1, weighted by `shares`."""
    size = shapes.shape[1]
    power = np.zeros(RAY_SHAPE_VALUES - 1)
    power[: size - 1] = shares @ np.square(shapes @ cosines(size))
    bands = np.add.reduceat(power, _SPECTRAL_BANDS)
    lag = max(size // 16, 1)
    return np.array(
        [
            *np.sqrt(bands / bands.sum()),
            *_skew_and_flatness(shapes, shares),
            *_skew_and_flatness(shapes[:, lag:] - shapes[:, :-lag], shares),
            shares @ np.sqrt(np.square(shapes).mean(axis=1)),
            _entropy(transitions),
        ]
    )


def _skew_and_flatness(rows: FloatArray, shares: FloatArray) -> tuple[float, float]:
    """Return low-order stand-ins for skewness and kurtosis, which one anomaly would dominate."""
    magnitudes = np.abs(rows)
    power = (shares @ (rows * rows)).mean() or 1.0
    return (shares @ (rows * magnitudes)).mean() / power, (shares @ magnitudes).mean() / power**0.5


def _entropy(transitions: Transitions) -> float:
    """Return the conditional entropy of the next pattern, given the current one."""
    weight = transitions.weight
    leaving = np.bincount(transitions.source, weight)[transitions.source]
    return float(weight @ np.log(leaving / weight) / max(weight.sum(), 1))


@cache
def cosines(size: int) -> FloatArray:
    """Return the basis of the cosine transform in columns, without the constant one."""
    return np.cos(np.pi * np.outer(np.arange(size) + 0.5, np.arange(1, size)) / size)
