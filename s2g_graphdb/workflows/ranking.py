"""Anomalies beyond the stored ones are found again from the stored values.

This needs the numerical code, which the plain answers in `asking/explain.py` do without.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from s2g_graphdb.errors import StoreError
from s2g_graphdb.model.model import Model
from s2g_graphdb.series.anomaly import Anomaly
from s2g_graphdb.series.timeline import Timeline
from s2g_graphdb.store.annotations import apply_annotations
from s2g_graphdb.store.database import Database, Transaction
from s2g_graphdb.store.frames import Row
from s2g_graphdb.store.loading import load_anomalies, load_timeline
from s2g_graphdb.store.values import as_given
from s2g_graphdb.store.writing import write_anomalies
from s2g_graphdb.workflows.conversion import anomaly_of, anomaly_records, load_model
from s2g_graphdb.workflows.findings import Findings

_INITIAL_TOP = 64


def stored_scores(database: Database, name: str, query_length: int | str | None) -> pd.DataFrame:
    """Score a stored series after its transaction has ended, so that no lock is held meanwhile."""
    model, timeline = database.inspect(lambda tx: _loaded(tx, tx.series(name)))
    return Findings.against(model, timeline, query_length, offset=0).score_table()


def _loaded(transaction: Transaction, series: Row) -> tuple[Model, Timeline]:
    return load_model(transaction, series["name"]), load_timeline(transaction, series)


def rescored(transaction: Transaction, series: Row, query_length: int | str | None) -> Findings:
    model, timeline = _loaded(transaction, series)
    findings = Findings.against(model, timeline, query_length, offset=0)
    if model.normal is None:
        model = model.with_normal_stretches(findings.timeline, findings.scores)
    return replace(findings, model=model)


def stored_anomalies(transaction: Transaction, name: str, findings: Findings) -> list[Anomaly]:
    """Return the stored anomalies that have a rank. Those of format 1 get their sentence here."""
    zone = {"zoned": findings.timeline.utc_offsets is not None}
    stored = [
        anomaly_of(record | {"properties": as_given([record["properties"]], zone)[0]})
        for record in load_anomalies(transaction, name)
        if record["properties"].get("rank")
    ]
    return [anomaly if anomaly.why else findings.explained(anomaly) for anomaly in stored]


def ranked(
    transaction: Transaction, name: str, findings: Findings, top: int | None
) -> list[Anomaly]:
    """Return a series' anomalies. At its own query length, the stored ones keep their ranks."""
    if findings.query_length is not None:
        return findings.anomalies(top)
    stored = stored_anomalies(transaction, name, findings)
    if top is None:
        return [anomaly for anomaly in stored if anomaly.significant]
    covered = np.zeros(len(findings.timeline), bool)
    for anomaly in stored:
        covered[anomaly.start : anomaly.end] = True
    others = [
        anomaly
        for anomaly in findings.anomalies(top + len(stored))
        if not covered[anomaly.start : anomaly.end].any()
    ]
    ranks = enumerate(others, len(stored) + 1)
    return [*stored, *(replace(anomaly, rank=rank) for rank, anomaly in ranks)][:top]


def ranked_above(
    transaction: Transaction, name: str, findings: Findings, score: float
) -> list[Anomaly]:
    """Return those of `ranked` above a score, with the same ranks that `label` uses."""
    top = _INITIAL_TOP
    while len(found := ranked(transaction, name, findings, top)) == top and found[-1].score > score:
        top *= 4
    return [anomaly for anomaly in found if anomaly.score > score]


def of_rank(transaction: Transaction, name: str, findings: Findings, rank: int) -> Anomaly:
    anomalies = ranked(transaction, name, findings, rank)
    if len(anomalies) < rank:
        raise StoreError(
            f"{name!r} has no anomaly of rank {rank}; it has {len(anomalies)} candidates in all. "
            "See them with: s2g anomalies NAME --top K"
        )
    return anomalies[-1]


def store_down_to(transaction: Transaction, series: Row, stored: int, rank: int) -> None:
    """Store the anomalies after the first `stored`, so that the one of `rank` can be labelled."""
    name, findings = series["name"], rescored(transaction, series, None)
    of_rank(transaction, name, findings, rank)
    more = ranked(transaction, name, findings, rank)[stored:]
    write_anomalies(transaction, name, anomaly_records(findings, more))
    apply_annotations(transaction, name)
    count = series["anomalies"] + sum(bool(anomaly.significant) for anomaly in more)
    transaction.run("internal/set_series", series=name, properties={"anomalies": count})
