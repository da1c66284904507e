"""Builds one graph of the default method: its common patterns, its rare ones, and their places."""

from dataclasses import dataclass

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.graph.clusters.codebook import growing_codebooks
from s2g_graphdb.graph.clusters.graph import ClusterGraph
from s2g_graphdb.graph.clusters.matching import Match, Tally
from s2g_graphdb.graph.clusters.views import NOISE, View
from s2g_graphdb.graph.embedding import Embedding, Entries, fit_embedding
from s2g_graphdb.graph.filters import cycle_peaks
from s2g_graphdb.graph.sample import evenly, is_outlier
from s2g_graphdb.graph.scaler import RobustScaler
from s2g_graphdb.graph.settings import Settings
from s2g_graphdb.graph.shapes import whole_windows
from s2g_graphdb.graph.tables import Patterns, Transitions

PATTERNS_A_RAY, SMALL_GRAPH_PATTERNS = 5, 16
"""The most common patterns: of a shape graph for each of its `angles`, and of any other in all."""

TRAINING_WINDOWS = 3_072
"""The common patterns are learned from this many windows."""

RARE_RADIUS = 1.25
"""A window gets a pattern of its own at this many times the distance of a typical cycle's worst."""

MATCH_RADIUS = 1.25
"""A window is unmatched at this many times the distance at which it would get its own pattern."""

MAX_RARE_PATTERNS = 24

_MAX_PROBED_WINDOWS = 20_000  # The size of a graph is estimated from the walk of this many.


@dataclass(frozen=True)
class GraphPlan:
    """What one graph is built from, apart from the values.

    Attributes:
        floor: The least distance that matters, in the units of its view.
        noise: The distance that the noise in a window accounts for by itself.
        cycle: What comes once in this many points is usual.
        budget: The most patterns and transitions that it should have, rare ones aside.
    """

    channel: str
    view: View
    primary: bool
    floor: float
    noise: float
    cycle: int
    budget: int


def fit_patterns(
    means: FloatArray, plan: GraphPlan, scaler: RobustScaler, settings: Settings
) -> ClusterGraph:
    """The patterns of the windows of a view's `local_means`. The graph has no counts yet."""
    view, layout = plan.view, plan.view.layout
    first, last = layout.offsets[[0, -1]].tolist()
    starts = whole_windows(means[first:], last - first + 1)
    common = rare = np.zeros((0, len(layout.offsets)))
    usual, radius = np.zeros((1, len(layout.offsets))), plan.floor
    if len(starts):
        shapes = _shapes(means, evenly(starts, TRAINING_WINDOWS), view)
        ordinary = ~is_outlier(shapes).any(axis=1) | (view.kind == NOISE)
        usual = shapes[ordinary] if ordinary.any() else shapes
        common = _common_shapes(usual, means, plan, settings)
        rare, radius = _rare_shapes(common, means, plan)

    embedding, places = _placed(np.vstack([common, rare]), usual, plan, settings)
    order = np.argsort(np.angle(places) % (2 * np.pi), kind="stable")
    # The unmatched pattern comes last, and is drawn outside the others.
    shapes = np.vstack([np.vstack([common, rare])[order], np.zeros_like(usual[0])])
    angles = np.append(np.angle(places[order]) % (2 * np.pi), 2 * np.pi)
    radii = np.append(np.abs(places[order]), MATCH_RADIUS * np.abs(places).max(initial=0))
    none = np.zeros(0, np.int64)
    return ClusterGraph(
        plan.channel,
        settings.angles,
        plan.primary,
        Patterns(
            angles, radii, np.zeros(len(shapes), np.int64), view.in_data_units(shapes, scaler)
        ),
        Transitions(none, none, none),
        scaler,
        embedding,
        view,
        MATCH_RADIUS * radius,
    )


def _shapes(means: FloatArray, starts: IntArray, view: View) -> FloatArray:
    """The shapes of the windows at these starts, one in each row."""
    shapes = means.take(starts[:, None] + view.layout.offsets)
    return shapes - shapes.mean(axis=1, keepdims=True) if view.ignores_trend else shapes


def _common_shapes(
    shapes: FloatArray, means: FloatArray, plan: GraphPlan, settings: Settings
) -> FloatArray:
    """The largest codebook whose graph keeps within the budget."""
    from s2g_graphdb.graph.clusters.kernels import normalised

    offsets, detrend = plan.view.layout.offsets, plan.view.ignores_trend
    probed = min(len(means) - offsets[-1], _MAX_PROBED_WINDOWS)

    def fits(centres: FloatArray) -> bool:
        if len(centres) ** 2 <= plan.budget:
            return True
        walk = Match.of(means, offsets, probed, detrend, normalised(centres, detrend)).nearest
        transitions = np.count_nonzero(Tally.of(walk, 0, len(centres)).weights)
        return bool(len(centres) + transitions <= plan.budget)

    most = PATTERNS_A_RAY * settings.angles if detrend else SMALL_GRAPH_PATTERNS
    floor = max(plan.floor / 2, (settings.bandwidth or 0) * float(shapes.std()))
    codebooks = growing_codebooks(np.ascontiguousarray(shapes.T), detrend, most, floor, plan.noise)
    chosen = next(codebooks)
    for centres in codebooks:
        if not fits(centres):
            break
        chosen = centres
    return chosen


def _rare_shapes(
    common: FloatArray, means: FloatArray, plan: GraphPlan
) -> tuple[FloatArray, float]:
    """The windows that get a pattern of their own, and the distance that it takes to get one."""
    from s2g_graphdb.graph.clusters import kernels

    # Windows that lie closer together than the values of a shape are too alike to try them all.
    offsets, detrend = plan.view.layout.offsets, plan.view.ignores_trend
    stride = int(offsets[1] - offsets[0])
    thinned = np.ascontiguousarray(means[offsets[0] :: stride])
    distances = Match.of(
        thinned,
        np.arange(len(offsets)),
        max(len(thinned) - len(offsets) + 1, 0),
        detrend,
        kernels.normalised(common, detrend),
    ).distances.astype(np.float64)
    peaks = cycle_peaks(distances, -(-plan.cycle // stride))
    radius = RARE_RADIUS * (float(peaks[len(peaks) // 2] if len(peaks) else 0) + plan.floor)
    far = np.flatnonzero(distances > radius)
    far = far[np.argsort(-distances[far], kind="stable")[:TRAINING_WINDOWS]]
    shapes = _shapes(means, far * stride, plan.view)
    # A rare pattern brings about three transitions, and may add a quarter to the budget.
    most = min(MAX_RARE_PATTERNS, plan.budget // 16)
    rows = kernels.normalised(shapes, detrend)
    return shapes[kernels.farthest_first(rows, np.square(distances[far]), radius, most)], radius


def _placed(
    shapes: FloatArray, usual: FloatArray, plan: GraphPlan, settings: Settings
) -> tuple[Embedding, np.ndarray]:
    """The plane of the `usual` shapes, and the place of each of `shapes` in it, as x + iy.

    It is the paper's plane, unless the view keeps the level. Then x is the level and y its change.
    """
    layout, window = plan.view.layout, plan.view.window
    convolution = (plan.primary and settings.convolution) or window // 3
    entries = Entries.at_most(len(layout.offsets), window, convolution)
    if plan.view.ignores_trend:
        # The entries of a window are linear in its shape, so one matrix gives them for any shape.
        basis = layout.stretched(np.eye(len(layout.offsets)))
        starts = window * np.arange(len(basis))
        mixing = entries.of(basis.ravel()).take(entries.offsets[:, None] + starts)
        vectors = np.einsum("ev,wv->ew", mixing, usual[:: len(usual) // 512 + 1], order="C")
        embedding = fit_embedding(entries, vectors, 0)
        x, y = embedding.axes @ mixing @ shapes.T - embedding.origin[:, None]
        return embedding, x + 1j * y
    x, y = shapes.mean(axis=1) - usual.mean(), shapes[:, -1] - shapes[:, 0]
    return Embedding(entries, np.zeros((2, len(entries.offsets))), np.zeros(2), 0), x + 1j * y
