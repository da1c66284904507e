"""Graphs, and paths through them, as the page draws them."""

import numpy as np

from s2g_graphdb.graph.clusters.graph import ClusterGraph
from s2g_graphdb.graph.drawing import drawn_places
from s2g_graphdb.graph.pattern_graph import PatternGraph
from s2g_graphdb.graph.tables import Transitions, Walk
from s2g_graphdb.report.packing import Json, rounded


def graph_content(graph: PatternGraph) -> Json:
    x, y, squeezed = drawn_places(graph.patterns)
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


def edge_columns(edges: Transitions) -> Json:
    return {"source": edges.source, "target": edges.target, "weight": edges.weight}


def path_content(walk: Walk) -> Json:
    """Each transition of the walk once, with how often it was taken, and the walk's two ends."""
    steps = np.column_stack([walk.patterns[:-1], walk.patterns[1:]])[walk.joined[1:]]
    edges, counts = np.unique(steps, axis=0, return_counts=True)
    ends = [*walk.patterns[:1], *walk.patterns[-1:]]
    return edge_columns(Transitions(edges[:, 0], edges[:, 1], counts)) | {"ends": ends}
