"""Findings are converted here into the records that the store keeps, and records into a model."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from s2g_graphdb.channels.machine import MachineScorer
from s2g_graphdb.errors import StoreError
from s2g_graphdb.graph.threads import serial_algebra
from s2g_graphdb.matching.fingerprint import fingerprint
from s2g_graphdb.matching.signer import signer_of
from s2g_graphdb.matching.vocabulary import shared_paths
from s2g_graphdb.model.freezing import freeze, restore
from s2g_graphdb.model.model import Model
from s2g_graphdb.series.anomaly import Anomaly
from s2g_graphdb.series.timeline import Timeline
from s2g_graphdb.store.arrays import chunks_of, pack_frozen, unpack_frozen
from s2g_graphdb.store.database import Transaction
from s2g_graphdb.store.frames import Row
from s2g_graphdb.store.loading import load_frozen, load_graphs
from s2g_graphdb.store.records import SeriesRecord
from s2g_graphdb.store.schema import FORMAT
from s2g_graphdb.store.values import zoned
from s2g_graphdb.workflows.findings import Findings, anomaly_row
from s2g_graphdb.workflows.graph_records import graph_records, graph_tables
from s2g_graphdb.workflows.state_records import state_records

FEWEST_ANOMALIES = 10
"""This many of the top anomalies are stored even if they do not pass the threshold."""

_MAX_STORED_STEPS = 100_000
"""A write stores paths until it has this many PASSES steps. The rest are walked on demand."""

_EXPLANATION = {
    **{key: key for key in ("why", "lowest", "highest", "usual")},
    "normalStart": "normal_start",
    "normalEnd": "normal_end",
    "normalStartTime": "normal_start_time",
    "normalEndTime": "normal_end_time",
}


@serial_algebra
def series_record(findings: Findings, origin: Row, fewest: int) -> SeriesRecord:
    """Return a newly fitted series' record. `origin` holds its name, tags and provenance."""
    timeline, model = findings.timeline, findings.model
    anomalies = findings.anomalies_at_least(max(fewest, FEWEST_ANOMALIES))
    earliest, latest = time_range(timeline)
    properties = {
        "format": FORMAT,
        "length": timeline.row_count,
        "points": len(timeline),
        "channels": list(timeline.channels),
        "units": list(timeline.units) or None,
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
        "justUnder": findings.just_under(),
        "profile": signer_of(model).profile,
    }
    return SeriesRecord(
        origin | properties | counted_properties(model),
        graph_records(findings, anomalies),
        anomaly_records(findings, anomalies),
        frozen_bytes(model),
        list(chunks_of(timeline)),
        channel_records(model),
        states=state_records(model, timeline),
    )


def counted_properties(model: Model) -> Row:
    """Return the properties of a series that follow from its graphs' counts."""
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


def channel_records(model: Model) -> list[Row]:
    """Return a record for each of several channels, or an empty list for a single one.

    A gain is the slope of a tie near the partner's median, in the channels' own units.
    """
    if len(model.channels) == 1:
        return []
    scorer = model.scorer
    records: list[Row] = [
        {"properties": {"name": name, "index": index, "window": int(window)}, "ties": []}
        for index, (name, window) in enumerate(zip(model.channels, scorer.windows, strict=True))
    ]
    if isinstance(scorer, MachineScorer):
        units = [channel.scaler.unit for channel in scorer.channels]
        for tie in scorer.joint.ties:
            records[tie.channel]["properties"]["explained"] = tie.explained
            for partner in sorted(tie.partners):
                terms = [term for term in tie.terms if term.partner == partner]
                slope = sum(term.weight for term in terms if term.power == 1)
                gain = slope * units[tie.channel] / units[partner]
                records[tie.channel]["ties"].append(
                    {"partner": partner, "gain": gain, "lag": terms[0].lag}
                )
    return records


def frozen_bytes(model: Model) -> bytes:
    return pack_frozen(freeze(model) | {"format": np.array([FORMAT])})


def model_of(frozen: bytes, graphs: Iterable[Row]) -> Model:
    arrays = unpack_frozen(frozen)
    # An older release that was connected all along may have written over an upgraded series.
    if "views" not in arrays and arrays["texts"][0] != "paper":
        raise StoreError(
            "An older release has fitted this series, with a detector that this one lacks. "
            "Fit it again with: s2g refit NAME"
        )
    return restore(arrays, list(map(graph_tables, graphs)))


def load_model(transaction: Transaction, name: str) -> Model:
    return model_of(load_frozen(transaction, name), load_graphs(transaction, name))


def anomaly_properties(findings: Findings, anomaly: Anomaly) -> Row:
    properties = anomaly_row(findings.timeline, anomaly)
    for edge in ("start", "end", "peak"):
        properties[f"{edge}Time"] = zoned(properties.pop(f"{edge}_time"))
        properties[f"{edge}Point"] = (findings.offset or 0) + int(getattr(anomaly, edge))
    for key in (*_EXPLANATION.values(), "broken_ties"):
        del properties[key]
    more = {"channel": anomaly.channels[0], "signature": findings.signature(anomaly)}
    return properties | explanation(anomaly) | more


def anomaly_records(findings: Findings, anomalies: Sequence[Anomaly]) -> list[Row]:
    timeline, model = findings.timeline, findings.model
    records, steps_left = [], _MAX_STORED_STEPS
    paths = shared_paths(model, timeline.values, anomalies)
    for anomaly, shared in zip(anomalies, paths, strict=True):
        properties = anomaly_properties(findings, anomaly)
        if shared is not None:
            properties["pathShapes"] = shared.shapes.ravel().tolist()
            properties |= {"pathRadii": shared.radii.tolist(), "pathWords": shared.words}
        record: Row = {"properties": properties, "label": None, "path": [], "holes": []}
        if len(model.channels) > 1:
            record["ties"] = list(map(list, anomaly.broken_ties))
        if anomaly.significant and model.graph_of(anomaly) is not model.primary:
            properties["primarySteps"] = _primary_steps(findings, anomaly)
        if anomaly.significant:
            properties["patternsBefore"] = _patterns_before(findings, anomaly)
        if steps_left > 0:
            walk = model.path(timeline.values, anomaly)
            if len(walk.patterns) <= _MAX_STORED_STEPS:
                steps_left -= len(walk.patterns)
                record["path"] = walk.patterns.tolist()
                record["holes"] = (1 + np.flatnonzero(~walk.joined[1:])).tolist()
        records.append(record)
    return records


def _primary_steps(findings: Findings, anomaly: Anomaly) -> list[int]:
    """Return the anomaly's transitions on the primary graph, as source × patterns + target."""
    graph = findings.model.primary
    there = replace(anomaly, channels=(graph.channel,), window=graph.window)
    walk = findings.model.path(findings.timeline.values, there)
    steps = walk.patterns[:-1] * len(graph.patterns.angle) + walk.patterns[1:]
    return sorted(set(steps[walk.joined[1:]].tolist()))


def _patterns_before(findings: Findings, anomaly: Anomaly) -> list[int]:
    """Return the primary graph's patterns at the last window's worth of windows before it."""
    graph = findings.model.primary
    if (end := anomaly.start - graph.window + 1) <= 0:
        return []
    values = findings.timeline.values_of(graph.channel)
    patterns = graph.patterns_along(values, max(end - graph.window, 0), end)
    return sorted(set(patterns.tolist()) - {-1})


def explanation(anomaly: Anomaly) -> Row:
    """Return the stored properties that explain an anomaly."""
    values = {key: getattr(anomaly, field) for key, field in _EXPLANATION.items()}
    return {key: zoned(value) if key.endswith("Time") else value for key, value in values.items()}


def anomaly_of(record: Row) -> Anomaly:
    """Rebuild a stored anomaly, with its positions in points of its series."""
    kept = record["properties"]
    return Anomaly(
        rank=kept["rank"],
        start=kept["startPoint"],
        end=kept["endPoint"],
        peak=kept["peakPoint"],
        score=kept["score"],
        significant=kept["significant"],
        window=kept["window"],
        evidence=kept["evidence"],
        channels=tuple(kept["channels"]),
        broken_ties=tuple(map(tuple, record.get("ties", ()))),
        **{field: kept[key] for key, field in _EXPLANATION.items() if key in kept},
    )
