"""Graphs are converted here into the rows that the store keeps, and rows into their tables."""

from collections.abc import Sequence

import numpy as np

from s2g_graphdb.arrays import BoolArray
from s2g_graphdb.graph.pattern_graph import PatternGraph
from s2g_graphdb.graph.tables import Patterns, Transitions
from s2g_graphdb.scoring.theta import Excursions
from s2g_graphdb.series.anomaly import Anomaly
from s2g_graphdb.series.timeline import NO_ROW, Timeline
from s2g_graphdb.store.frames import Row
from s2g_graphdb.store.records import PatternRow, TransitionRow
from s2g_graphdb.workflows.findings import Findings

_CHANCE_EXCURSIONS = 10
"""A graph also keeps its deepest this many excursions of chance, which a higher θ brings out."""

_MAX_EXCURSIONS = 1_000
"""A graph keeps at most this many excursions: the deepest of a fit, and the latest of appends."""

_ROUNDING = 1e-9
"""This is added to the depth of chance, since Cypher adds up the same steps in another order."""


def graph_records(findings: Findings, anomalies: Sequence[Anomaly]) -> list[Row]:
    """Return the records of a newly fitted series' graphs, with their excursions."""
    timeline, listed = findings.timeline, _listed(len(findings.timeline), anomalies)
    records = []
    for index, graph in enumerate(findings.model.graphs):
        found = _excursions(graph, timeline)
        chance = found.chance_depth(listed) + _ROUNDING
        count = min(np.count_nonzero(found.depths > chance) + _CHANCE_EXCURSIONS, _MAX_EXCURSIONS)
        deepest = np.sort(np.argsort(-found.depths, kind="stable")[:count])
        kept = _as_properties(_rows_of(found, deepest, timeline))
        records.append(_graph_record(index, graph, kept | {"chanceDepth": chance}))
    return records


def extended_records(findings: Findings, before: Sequence[Row], unsettled: int) -> list[Row]:
    """Return the records after an append, with the excursions that end after `unsettled` added."""
    records = []
    for index, (graph, old) in enumerate(zip(findings.model.graphs, before, strict=True)):
        kept, found = old["properties"], _excursions(graph, findings.timeline)
        fresh = np.flatnonzero((found.depths > kept["chanceDepth"]) & (found.ends > unsettled))
        rows, changes = _rows_of(found, fresh, findings.timeline), {}
        if rows:
            earlier = [each for each in _stored_rows(kept) if each[0] < rows[0][0]]
            changes = _as_properties([*earlier, *rows][-_MAX_EXCURSIONS:])
        records.append(_graph_record(index, graph, changes))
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


def _graph_record(index: int, graph: PatternGraph, excursions: Row) -> Row:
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
    columns += [nodes.dwell, nodes.first, nodes.last] if len(nodes.dwell) else []
    steps = (edges.source, edges.target, edges.weight, graph.normality)
    return {
        "properties": properties | excursions,
        "patterns": list(map(PatternRow, *(column.tolist() for column in columns))),
        "transitions": list(map(TransitionRow, *(column.tolist() for column in steps))),
    }


def _amplitude(patterns: Patterns) -> float:
    """Return the root mean square of the shapes along the walk."""
    if not patterns.visits.any():
        return 0.0
    return float(np.sqrt(np.average(np.square(patterns.shape).mean(1), weights=patterns.visits)))


def _listed(size: int, anomalies: Sequence[Anomaly]) -> BoolArray:
    listed = np.zeros(size, bool)
    for anomaly in anomalies:
        listed[anomaly.start : anomaly.end] = anomaly.significant
    return listed


def _excursions(graph: PatternGraph, timeline: Timeline) -> Excursions:
    return Excursions.of(graph, graph.walk(timeline.values_of(graph.channel)), len(timeline))


_ExcursionRow = tuple[int, int, list[int]]


def _rows_of(found: Excursions, chosen: np.ndarray, timeline: Timeline) -> list[_ExcursionRow]:
    """Return the first row, the end row and the steps of each chosen excursion."""
    rows = []
    for index in chosen.tolist():
        own = timeline.rows_between(found.starts[index], found.ends[index])
        if len(own := own[own != NO_ROW]):
            steps = found.steps[slice(*np.searchsorted(found.owners, [index, index + 1]))]
            rows.append((int(own.min()), int(own.max()) + 1, steps.tolist()))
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
