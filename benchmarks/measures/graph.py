"""Whether the graph agrees with the list: rows should be rare paths, and other stretches not."""

from collections.abc import Sequence
from math import nan
from statistics import fmean

import numpy as np

from benchmarks.spans import Span, overlap, widened
from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.graph.pattern_graph import PatternGraph

TOP_ROWS = 5
CONTROLS_PER_ROW = 30
CONTROL_CLEARANCE = 64  # points between a control stretch and any row


def has_rare_path(graph: PatternGraph, values: FloatArray, span: Span) -> bool:
    """Whether at least half of a stretch's steps lie outside the graph's θ-normality subgraph.

    The steps are those of the windows that are centred on the stretch, or within an eighth of a
    window of it. That margin is at least 2 points, so that a single point has a path.
    """
    start, end = (max(position - graph.window // 2, 0) for position in span)
    margin = max(graph.window // 8, 2)
    walk = graph.walk(values, max(start - margin, 0), end + margin)
    is_normal, edges = graph.theta_normality(graph.telling_theta), graph.transitions
    normal = set(
        zip(edges.source[is_normal].tolist(), edges.target[is_normal].tolist(), strict=True)
    )
    patterns = walk.patterns.tolist()
    arrivals = np.flatnonzero(walk.joined).tolist()
    rare = [(patterns[index - 1], patterns[index]) not in normal for index in arrivals]
    return bool(rare) and fmean(rare) >= 0.5


def graph_figures(
    rows: Sequence[Span], graphs: Sequence[PatternGraph], values: FloatArray
) -> dict[str, float]:
    """The shares of the best rows, and of other stretches as long, that have a rare path.

    `rows` is the whole list of one channel, best first, and `graphs` has each row's graph. The
    other stretches are drawn at random, and those near any row are dropped.
    """
    random, listed = np.random.default_rng(0), widened(rows, CONTROL_CLEARANCE)
    own, others = [], []
    for (start, end), graph in zip(rows[:TOP_ROWS], graphs[:TOP_ROWS], strict=True):
        own.append(has_rare_path(graph, values, (start, end)))
        length = end - start
        for first in random.integers(max(len(values) - length, 1), size=CONTROLS_PER_ROW).tolist():
            control = (first, first + length)
            if not any(overlap(control, row) for row in listed):
                others.append(has_rare_path(graph, values, control))
    return {"rows": fmean(own) if own else nan, "others": fmean(others) if others else nan}
