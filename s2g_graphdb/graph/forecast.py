"""What a graph expected of a stretch of a series, for drawing beside what happened."""

import numpy as np

from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.graph.pattern_graph import PatternGraph
from s2g_graphdb.graph.shapes import stretched


def expected(
    graph: PatternGraph, values: FloatArray, start: int, end: int, event: tuple[int, int]
) -> FloatArray:
    """The values from `start` to `end`, in the series' units; NaN where nothing leads up to them.

    Each quarter of a window continues the three before it as the normal patterns do that begin
    most like them. Within `event` the forecast builds on itself, so it cannot follow the anomaly.
    """
    window, edges = graph.window, graph.transitions
    normal = np.unique(edges.source[graph.theta_normality(graph.telling_theta)])
    if not len(normal) or end <= start:
        return np.full(max(end - start, 0), np.nan)
    hop = max(window // 4, 1)
    lead = window - hop
    shapes = stretched(graph.patterns.shape[normal], window) / graph.scaler.unit
    beginnings, levels = shapes[:, :lead], shapes[:, :lead].mean(axis=1)

    event = (event[0] - lead, event[1] + hop)  # its edges are uncertain
    first = min(start, event[0])
    seen = graph.scaler.read(values, first - lead, end + hop)[0]
    forecast, level = np.full(len(seen), np.nan), np.nan
    unseen = np.zeros(len(seen), bool)
    unseen[max(event[0] - first + lead, 0) : max(event[1] - first + lead, 0)] = True
    for at in range(lead, len(seen) - hop, hop):
        past = np.where(unseen[at - lead : at], forecast[at - lead : at], seen[at - lead : at])
        if np.isnan(past).any():
            continue
        misses = (past - beginnings).var(axis=1)
        shares = np.exp(-misses / (misses.min() + 1e-12)) * graph.patterns.visits[normal]
        shares /= shares.sum()
        if np.isnan(level) or not unseen[at - lead : at].any():
            level = past.mean() - shares @ levels
        forecast[at : at + hop] = level + shares @ shapes[:, lead:]
    return graph.scaler.centre + graph.scaler.unit * forecast[start - first + lead :][: end - start]
