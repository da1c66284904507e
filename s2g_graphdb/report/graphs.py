"""Graphs, and paths through them, as the page draws them."""

import numpy as np

from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.graph.clusters.graph import ClusterGraph
from s2g_graphdb.graph.pattern_graph import PatternGraph
from s2g_graphdb.graph.tables import Transitions, Walk
from s2g_graphdb.report.packing import Json, rounded

# The core of a graph is the disc that holds this share of the visits. It is drawn to scale.
_CORE_VISIT_SHARE = 0.9
# Patterns outside the core are pulled in to at most this many times its radius.
_MAX_DRAWN_RADIUS = 2.0


def graph_content(graph: PatternGraph) -> Json:
    x, y, squeezed = _places(graph)
    return {
        "channel": graph.channel,
        "window": graph.window,
        "view": graph.view,
        "unmatched": len(x) - 1 if isinstance(graph, ClusterGraph) else None,
        "primary": graph.primary,
        "theta": graph.telling_theta,
        "x": rounded(x, 4),
        "y": rounded(y, 4),
        "squeezed": squeezed,
        "visits": graph.patterns.visits,
        "degree": graph.degree,
        "shapes": [rounded(shape, 2) for shape in graph.patterns.shape],
        "edges": edge_columns(graph.transitions) | {"normality": graph.normality},
    }


def _places(graph: PatternGraph) -> tuple[FloatArray, FloatArray, bool]:
    """Return the x and y at which to draw the patterns, and whether far ones were pulled in.

    Drawn to scale, an anomaly's wide loop would shrink the rest of the graph to a dot.
    """
    visits, places = graph.patterns.visits, np.array([graph.x, graph.y])
    if not visits.any():
        return graph.x, graph.y, False

    def usual(sizes: FloatArray) -> FloatArray:
        return np.quantile(sizes, _CORE_VISIT_SHARE, axis=-1, weights=visits, method="inverted_cdf")

    with np.errstate(all="ignore"):
        # Each axis is stretched to fill the page, so each is normalised by its own quantile.
        radii = np.hypot(*places / usual(np.abs(places))[:, None])
        radii /= usual(radii)
    if not _MAX_DRAWN_RADIUS < radii.max() < np.inf:
        return graph.x, graph.y, False
    power = np.log(_MAX_DRAWN_RADIUS) / np.log(radii.max())
    x, y = places * np.maximum(radii, 1) ** (power - 1)
    return x, y, True


def edge_columns(edges: Transitions) -> Json:
    return {"source": edges.source, "target": edges.target, "weight": edges.weight}


def path_content(walk: Walk) -> Json:
    """Each transition of the walk once, with how often it was taken, and the walk's two ends."""
    steps = np.column_stack([walk.patterns[:-1], walk.patterns[1:]])[walk.joined[1:]]
    edges, counts = np.unique(steps, axis=0, return_counts=True)
    ends = [*walk.patterns[:1], *walk.patterns[-1:]]
    return edge_columns(Transitions(edges[:, 0], edges[:, 1], counts)) | {"ends": ends}
