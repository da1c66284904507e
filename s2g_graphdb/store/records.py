"""A series in the form in which it is written, read back and exported."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime

import numpy as np

from s2g_graphdb.findings import Findings, anomaly_row, signature_of
from s2g_graphdb.frames import Row
from s2g_graphdb.graph.pattern_graph import PatternGraph
from s2g_graphdb.graph.tables import Patterns, Transitions
from s2g_graphdb.matching.fingerprint import fingerprint
from s2g_graphdb.scoring.freezing import freeze, restore
from s2g_graphdb.scoring.model import Model
from s2g_graphdb.series.anomaly import Anomaly
from s2g_graphdb.series.timeline import Timeline
from s2g_graphdb.store.arrays import chunks_of, pack_frozen, unpack_frozen
from s2g_graphdb.store.values import zoned

FEWEST_ANOMALIES = 10
"""The best this many are stored even if they do not pass the threshold."""

_MOST_STEPS = 100_000
"""PASSES relationships for one write. The paths of lower ranks are walked on demand."""


@dataclass(frozen=True)
class SeriesRecord:
    """All that is kept of one series.

    Attributes:
        graphs: Each has `properties`; `patterns` as rows of id, visits, degree, in-degree,
            out-degree, angle, radius, x, y and shape; and `transitions` as rows of source,
            target, weight and normality.
        anomalies: Each has `properties`, `label`, a `path` of pattern ids, and `holes`, the
            steps of the path that no transition leads to. One without a rank is a former one.
    """

    properties: Row
    graphs: list[Row]
    anomalies: list[Row]
    frozen: bytes
    chunks: list[Row]

    @property
    def name(self) -> str:
        return self.properties["name"]


def series_record(findings: Findings, origin: Row, fewest: int) -> SeriesRecord:
    """The record of a freshly fitted series. `origin` holds its name and what else is known."""
    timeline, model = findings.timeline, findings.model
    anomalies = findings.anomalies_at_least(max(fewest, FEWEST_ANOMALIES))
    earliest, latest = time_range(timeline)
    properties = {
        "length": timeline.row_count,
        "points": len(timeline),
        "channels": list(timeline.channels),
        "timed": timeline.times is not None,
        "zoned": timeline.utc_offsets is not None,
        "step": timeline.step,
        "pause": timeline.pause,
        "startTime": earliest,
        "endTime": latest,
        "method": model.settings.method,
        "window": int(model.primary.window),
        "windowReason": model.window_reason,
        "threshold": float(model.threshold),
        "anomalies": sum(bool(anomaly.significant) for anomaly in anomalies),
    }
    return SeriesRecord(
        origin | properties | counted_properties(model),
        graph_records(model),
        anomaly_records(findings, anomalies),
        pack_frozen(freeze(model)),
        list(chunks_of(timeline)),
    )


def counted_properties(model: Model) -> Row:
    """The properties of a series that follow from its graphs' counts."""
    return {
        "patterns": len(model.primary.patterns.angle),
        "transitions": len(model.primary.transitions.weight),
        "fingerprint": fingerprint(model.graphs).tolist(),
        "cluster": None,
        "writeTime": datetime.now(UTC),
    }


def time_range(timeline: Timeline) -> tuple[datetime | None, datetime | None]:
    if timeline.times is None or np.isnat(timeline.times).all():
        return None, None
    first, last = np.fmin.reduce(timeline.times), np.fmax.reduce(timeline.times)
    return (
        zoned(timeline.time_at(int(np.argmax(timeline.times == first)))),
        zoned(timeline.time_at(int(np.argmax(timeline.times == last)))),
    )


def graph_records(model: Model) -> list[Row]:
    return [_graph_record(index, graph) for index, graph in enumerate(model.graphs)]


def model_of(frozen: bytes, graphs: Iterable[Row]) -> Model:
    return restore(unpack_frozen(frozen), [_tables(graph) for graph in graphs])


def anomaly_records(
    findings: Findings, anomalies: Sequence[Anomaly], first_point: int = 0
) -> list[Row]:
    """The records of anomalies in a timeline that begins at `first_point` of its series."""
    timeline, model = findings.timeline, findings.model
    records, steps_left = [], _MOST_STEPS
    for anomaly in anomalies:
        properties = anomaly_row(timeline, anomaly)
        for edge in ("start", "end", "peak"):
            properties[f"{edge}Time"] = zoned(properties.pop(f"{edge}_time"))
            properties[f"{edge}Point"] = first_point + int(getattr(anomaly, edge))
        properties["channel"] = anomaly.channels[0]
        properties["signature"] = signature_of(model, timeline, anomaly)
        record: Row = {"properties": properties, "label": None, "path": [], "holes": []}
        if steps_left > 0:
            walk = model.path(timeline.values, anomaly)
            if len(walk.patterns) <= _MOST_STEPS:
                steps_left -= len(walk.patterns)
                record["path"] = walk.patterns.tolist()
                record["holes"] = (1 + np.flatnonzero(~walk.joined[1:])).tolist()
        records.append(record)
    return records


def anomaly_of(record: Row) -> Anomaly:
    """A stored anomaly, in the points of its series."""
    kept = record["properties"]
    fields = ("rank", "startPoint", "endPoint", "peakPoint", "score", "significant", "window")
    rank, start, end, peak, score, significant, window = (kept[field] for field in fields)
    return Anomaly(
        rank, start, end, peak, score, significant, window, kept["evidence"], (*kept["channels"],)
    )


def renamed(record: SeriesRecord, name: str) -> SeriesRecord:
    return replace(record, properties=record.properties | {"name": name})


def _graph_record(index: int, graph: PatternGraph) -> Row:
    nodes, edges = graph.patterns, graph.transitions
    node_columns = (
        *(np.arange(len(nodes.angle)), nodes.visits),
        *(graph.degree, graph.in_degree, graph.out_degree),
        *(nodes.angle, nodes.radius, graph.x, graph.y, nodes.shape),
    )
    return {
        "properties": {
            "index": index,
            "channel": graph.channel,
            "window": int(graph.window),
            "convolution": int(graph.convolution),
            "angles": int(graph.angles),
            "primary": bool(graph.primary),
            "patterns": len(nodes.angle),
            "transitions": len(edges.weight),
            "crossings": int(nodes.visits.sum()),
            "steps": int(edges.weight.sum()),
            "theta": graph.telling_theta,
            "amplitude": _amplitude(graph.patterns),
        },
        "patterns": list(map(list, zip(*(each.tolist() for each in node_columns), strict=True))),
        "transitions": np.column_stack(
            [edges.source, edges.target, edges.weight, graph.normality]
        ).tolist(),
    }


def _amplitude(patterns: Patterns) -> float:
    """The root mean square of the shapes along the walk."""
    if not patterns.visits.any():
        return 0.0
    return float(np.sqrt(np.average(np.square(patterns.shape).mean(1), weights=patterns.visits)))


def _tables(graph: Row) -> tuple[Patterns, Transitions]:
    nodes = sorted(graph["patterns"])
    edges = np.array(sorted(graph["transitions"]), np.int64).reshape(-1, 4)

    def column(index: int, dtype: type) -> np.ndarray:
        return np.array([node[index] for node in nodes], dtype)

    return (
        Patterns(column(5, float), column(6, float), column(1, np.int64), column(9, float)),
        Transitions(*(np.ascontiguousarray(edges[:, index]) for index in range(3))),
    )
