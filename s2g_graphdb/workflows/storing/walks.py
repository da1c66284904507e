"""The walk of one series on the graph of another is stored here."""

from dataclasses import replace

import numpy as np

from s2g_graphdb.arrays import IntArray
from s2g_graphdb.errors import InputError, StoreError
from s2g_graphdb.graph.tables import Transitions
from s2g_graphdb.series.anomaly import Anomaly
from s2g_graphdb.series.channels import with_channels
from s2g_graphdb.series.recording import Recording
from s2g_graphdb.series.sampling import StepGuard
from s2g_graphdb.series.units import in_units
from s2g_graphdb.store.annotations import load_spans, look_alikes
from s2g_graphdb.store.database import Transaction
from s2g_graphdb.store.frames import Row
from s2g_graphdb.store.loading import load_timeline
from s2g_graphdb.store.values import zoned
from s2g_graphdb.workflows.conversion import anomaly_properties, load_model
from s2g_graphdb.workflows.findings import Findings

MOST_PLACES = 100
"""A comparison names at most this many places of new behaviour."""


def lock_pair(transaction: Transaction, baseline: str, name: str) -> Row:
    """Lock both series in the order of their names, to avoid deadlocks. Return that of `name`."""
    return {each: transaction.series(each) for each in sorted({baseline, name})}[name]


def findings_on(
    transaction: Transaction, baseline: str, series: Row, checked: bool = True
) -> Findings:
    """Score the series on the baseline's graphs."""
    model, own = load_model(transaction, baseline), load_timeline(transaction, series)
    recording = Recording(own.values, own.channels, units=own.units)
    try:
        matched = with_channels(recording, model.channels, baseline)
    except InputError:
        raise StoreError(
            f"{baseline!r} has the channels {', '.join(model.channels)}, but {series['name']!r} "
            f"has {', '.join(own.channels)}. Ingest both with the same --column."
        ) from None
    matched = in_units(matched, model.units, repr(baseline))
    guard = StepGuard(transaction.series(baseline).get("step"), repr(baseline))
    if checked and own.times is not None:
        guard.check(own.times[~np.isnat(own.times)])
    timeline = replace(own, values=matched.values, channels=matched.channels, units=model.units)
    return Findings.against(model, timeline)


def ensure_walk(transaction: Transaction, baseline: str, name: str, checked: bool = True) -> Row:
    """Store the walk unless it is there: any change to either series would have dropped it.

    Without `checked`, the time steps need not agree, so that an older release's walk is not lost.
    """
    series = lock_pair(transaction, baseline, name)
    if {"name": baseline} in transaction.run("internal/read_baselines", series=name):
        return series
    findings = findings_on(transaction, baseline, series, checked)
    timeline, (taken, first_rows, points) = findings.timeline, walked(findings)
    found = findings.model.anomalies(timeline.values, findings.scores)
    own = load_spans(transaction, baseline, signatures=True) if found else []
    new = new_anomalies(findings, found, own)
    places = [timeline.locate(findings.explained(anomaly)) for anomaly in new[:MOST_PLACES]]
    properties = {
        "steps": int(taken.weight.sum()),
        "unusual": float(np.mean(findings.scores > findings.model.threshold)),
        "novel": sum(anomaly.end - anomaly.start for anomaly in new) / len(timeline),
        "known": len(found) - len(new),
        "starts": [place.start for place in places],
        "ends": [place.end for place in places],
        "scores": [float(place.score) for place in places],
        "whys": [place.why for place in places],
    }
    if all(place.start_time and place.end_time for place in places):
        properties["startTimes"] = [zoned(place.start_time) for place in places]
        properties["endTimes"] = [zoned(place.end_time) for place in places]
    # A walk on the paper's graph steps at every ray, so its steps already measure its time.
    by_time = findings.model.settings.method != "paper"
    columns = (taken.source, taken.target, taken.weight, first_rows)
    transaction.run(
        "internal/write_comparison",
        series=name,
        baseline=baseline,
        properties=properties,
        transitions=np.column_stack([*columns, *[points] * by_time]).tolist(),
    )
    return series


def new_anomalies(findings: Findings, found: list[Anomaly], own: list[Row]) -> list[Anomaly]:
    """Return the found anomalies that are no look-alike of one of the baseline's `own`.

    One whose every step the baseline has taken, on every graph, is not new either.
    """
    if not own or not found:
        return found
    properties = [anomaly_properties(findings, findings.explained(each)) for each in found]
    signatures = np.array([each["signature"] for each in properties])
    # On the paper's graph unlike shapes share a node, so a known step says too little.
    by_shape = findings.model.settings.method != "paper"
    known = np.array([by_shape and _was_walked(findings, each) for each in found])
    for example in own:
        left = np.flatnonzero(~known)
        known[left] = look_alikes(example, [properties[index] for index in left], signatures[left])
    return [anomaly for anomaly, seen in zip(found, known, strict=True) if not seen]


def _was_walked(findings: Findings, anomaly: Anomaly) -> bool:
    span = (anomaly.start, anomaly.end, anomaly.peak)
    weights = [
        graph.step_weights(graph.walk(values, *graph.path_windows(*span)))
        for graph in findings.model.graphs
        if graph.channel in anomaly.channels
        for values in [findings.timeline.values_of(graph.channel)]
    ]
    return any(map(len, weights)) and all(each.all() for each in weights)


def walked(findings: Findings) -> tuple[Transitions, IntArray, IntArray]:
    """Return the transitions taken on the primary graph.

    With them come the row where each is first taken, and the points until the next step, summed.
    """
    graph, timeline = findings.model.primary, findings.timeline
    walk = graph.walk(timeline.values_of(graph.channel))
    steps, size = 1 + np.flatnonzero(walk.joined[1:]), max(len(graph.patterns.angle), 1)
    keys, first, owners, weight = np.unique(
        walk.patterns[steps - 1] * size + walk.patterns[steps],
        return_index=True,
        return_inverse=True,
        return_counts=True,
    )
    rows = timeline.rows_between(0, len(timeline))
    real = np.flatnonzero(rows >= 0)
    points = np.searchsorted(real, walk.positions[steps[first]]).clip(max=len(real) - 1)
    stays = np.diff(walk.positions, append=len(timeline) - graph.window + 1)[steps]
    spent = np.bincount(owners, stays, len(keys)).astype(np.int64)
    return Transitions(keys // size, keys % size, weight), rows[real[points]], spent
