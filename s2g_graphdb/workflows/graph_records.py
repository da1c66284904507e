"""Graphs are converted here into the rows that the store keeps, and rows into their tables."""

from collections.abc import Sequence

import numpy as np

from s2g_graphdb.arrays import BoolArray
from s2g_graphdb.graph.clusters.graph import ClusterGraph
from s2g_graphdb.graph.pattern_graph import RARE_SHARE, PatternGraph
from s2g_graphdb.graph.tables import Patterns, Transitions, Walk
from s2g_graphdb.matching.vocabulary import graph_words
from s2g_graphdb.scoring.theta import Excursions
from s2g_graphdb.series.anomaly import Anomaly
from s2g_graphdb.series.timeline import NO_ROW, Timeline
from s2g_graphdb.store.frames import Row
from s2g_graphdb.store.records import PatternRow, TransitionRow
from s2g_graphdb.workflows.findings import Findings
from s2g_graphdb.workflows.visits import VisitLists, VisitLog

_CHANCE_EXCURSIONS = 10
"""A graph also keeps its deepest this many excursions of chance, which a higher θ brings out."""

_MAX_EXCURSIONS = 1_000
"""A graph keeps at most this many excursions: the deepest of a fit, and the latest of appends."""

_ROUNDING = 1e-9
"""This is added to the depth of chance, since Cypher adds up the same steps in another order."""


def graph_records(findings: Findings, anomalies: Sequence[Anomaly]) -> list[Row]:
    """Return the records of a newly fitted series' graphs, with their excursions and visits."""
    timeline, listed = findings.timeline, _listed(len(findings.timeline), anomalies)
    records, log = [], VisitLog(timeline, len(timeline))
    for index, graph in enumerate(findings.model.graphs):
        walk, found = _walked(graph, timeline)
        chance = found.chance_depth(listed) + _ROUNDING
        count = min(np.count_nonzero(found.depths > chance) + _CHANCE_EXCURSIONS, _MAX_EXCURSIONS)
        deepest = np.sort(np.argsort(-found.depths, kind="stable")[:count])
        kept = _as_properties(_rows_of(found, deepest, timeline))
        kept |= {"chanceDepth": chance, "caption": _caption(graph, timeline)}
        if words := graph_words(graph):
            kept["words"] = words
        rare = _rare(graph)
        records.append(_graph_record(index, graph, kept, rare, log.of(graph, walk, rare)))
    return records


def extended_records(
    findings: Findings, before: Sequence[Row], unsettled: int, known: int
) -> list[Row]:
    """Return the records after an append to the first `known` points of the findings' timeline.

    The new visits are added, and so are the excursions that end after `unsettled`.
    """
    timeline = findings.timeline
    records, log = [], VisitLog(timeline, (findings.offset or 0) + len(timeline))
    for index, (graph, old) in enumerate(zip(findings.model.graphs, before, strict=True)):
        kept, (walk, found) = old["properties"], _walked(graph, timeline)
        fresh = np.flatnonzero((found.depths > kept["chanceDepth"]) & (found.ends > unsettled))
        rows, changes = _rows_of(found, fresh, timeline), {}
        if rows:
            earlier = [each for each in _stored_rows(kept) if each[0] < rows[0][0]]
            changes = _as_properties([*earlier, *rows][-_MAX_EXCURSIONS:])
        rare = _rare(graph)
        visits = log.extended(graph, walk, rare, old["patterns"], unsettled, known)
        records.append(_graph_record(index, graph, changes, rare, visits))
    return records


def graph_tables(graph: Row) -> tuple[Patterns, Transitions]:
    """Rebuild a graph's tables. Its rows must be sorted, as `with_named_rows` leaves them."""
    nodes, edges = graph["patterns"], graph["transitions"]
    timed = [node for node in nodes if node.dwell is not None]
    return (
        Patterns(
            angle=np.array([node.angle for node in nodes], float),
            radius=np.array([node.radius for node in nodes], float),
            visits=np.array([node.visits for node in nodes], np.int64),
            shape=np.array([node.shape for node in nodes], float),
            dwell=np.array([node.dwell for node in timed], float),
            first=np.array([node.first for node in timed], np.int64),
            last=np.array([node.last for node in timed], np.int64),
        ),
        Transitions(
            source=np.array([edge.source for edge in edges], np.int64),
            target=np.array([edge.target for edge in edges], np.int64),
            weight=np.array([edge.weight for edge in edges], np.int64),
        ),
    )


def _graph_record(
    index: int, graph: PatternGraph, more: Row, rare: BoolArray, visits: VisitLists
) -> Row:
    nodes, edges = graph.patterns, graph.transitions
    properties = {
        "index": index,
        "channel": graph.channel,
        "view": graph.view,
        "window": int(graph.window),
        "convolution": int(graph.convolution),
        "angles": int(graph.angles),
        "primary": bool(graph.primary),
        "patterns": len(nodes.angle),
        "transitions": len(edges.weight),
        "crossings": int(nodes.visits.sum()),
        "steps": int(edges.weight.sum()),
        "theta": graph.telling_theta,
        "amplitude": _amplitude(nodes),
    }
    columns: list[np.ndarray] = [np.arange(len(nodes.angle)), nodes.visits]
    columns += [graph.degree, graph.in_degree, graph.out_degree]
    columns += [nodes.angle, nodes.radius, graph.x, graph.y, nodes.shape]
    stays = [nodes.dwell, nodes.first, nodes.last]
    columns += [*(stays if len(nodes.dwell) else [np.full(len(rare), None)] * len(stays)), rare]
    steps = (edges.source, edges.target, edges.weight, graph.normality)
    return {
        "properties": properties | more,
        "patterns": list(map(PatternRow, *(column.tolist() for column in columns), *visits)),
        "transitions": list(map(TransitionRow._make, np.column_stack(steps).tolist())),
    }


def _caption(graph: PatternGraph, timeline: Timeline) -> str:
    caption = f"{graph.view} {graph.window}"
    return f"{graph.channel} {caption}" if len(timeline.channels) > 1 else caption


def _rare(graph: PatternGraph) -> BoolArray:
    """Return which patterns no θ-normal transition touches. The unmatched one is always rare.

    A walk may rest at one pattern and hardly take a step, so one that holds much time is not rare.
    """
    edges, normal = graph.transitions, graph.theta_normality(graph.telling_theta)
    time = graph.occupancy if isinstance(graph, ClusterGraph) else graph.patterns.visits
    rare = np.asarray(time <= RARE_SHARE * time.sum())
    rare[edges.source[normal]] = rare[edges.target[normal]] = False
    rare[-1:] |= isinstance(graph, ClusterGraph)
    return rare


def _amplitude(patterns: Patterns) -> float:
    """Return the root mean square of the shapes along the walk."""
    if not patterns.visits.any():
        return 0.0
    # Dividing by a power of two changes no digit, and keeps the squares from overflowing.
    unit = np.ldexp(0.5, np.frexp(np.abs(patterns.shape).max())[1])
    squares = np.square(patterns.shape / unit).mean(1)
    return float(unit * np.sqrt(np.average(squares, weights=patterns.visits)))


def _listed(size: int, anomalies: Sequence[Anomaly]) -> BoolArray:
    listed = np.zeros(size, bool)
    for anomaly in anomalies:
        listed[anomaly.start : anomaly.end] = anomaly.significant
    return listed


def _walked(graph: PatternGraph, timeline: Timeline) -> tuple[Walk, Excursions]:
    walk = graph.walk(timeline.values_of(graph.channel))
    return walk, Excursions.of(graph, walk, len(timeline))


_ExcursionRow = tuple[int, int, list[int]]


def _rows_of(found: Excursions, chosen: np.ndarray, timeline: Timeline) -> list[_ExcursionRow]:
    """Return the first row, the end row and the steps of each chosen excursion."""
    rows, edges = [], np.searchsorted(found.owners, [chosen, chosen + 1])
    spans = np.column_stack([found.starts[chosen], found.ends[chosen], *edges])
    for start, end, first, last in spans.tolist():
        if timeline.rows is not None:
            own = timeline.rows[start:end]
            own = own[own != NO_ROW]
            start, end = (int(own.min()), int(own.max()) + 1) if len(own) else (0, 0)
        if start < end:
            rows.append((start, end, found.steps[first:last].tolist()))
    return rows


def _as_properties(rows: Sequence[_ExcursionRow]) -> Row:
    """A property cannot hold a list of lists, so the steps of all excursions lie end to end."""
    return {
        "excursionStarts": [start for start, _, _ in rows],
        "excursionEnds": [end for _, end, _ in rows],
        "excursionSteps": [step for _, _, steps in rows for step in steps],
        "excursionOfStep": [index for index, (_, _, steps) in enumerate(rows) for _ in steps],
    }


def _stored_rows(properties: Row) -> list[_ExcursionRow]:
    spans = zip(properties["excursionStarts"], properties["excursionEnds"], strict=True)
    rows: list[_ExcursionRow] = [(start, end, []) for start, end in spans]
    for step, index in zip(
        properties["excursionSteps"], properties["excursionOfStep"], strict=True
    ):
        rows[index][2].append(step)
    return rows
