"""Questions about one series, answered by the saved queries."""

import logging
from bisect import bisect_right
from collections.abc import Mapping
from typing import Any

import pandas as pd

from s2g_graphdb.errors import InputError, StoreError
from s2g_graphdb.frames import anomaly_frame, frame
from s2g_graphdb.store.database import Transaction
from s2g_graphdb.store.labels import remove_labels, suggest_for_stored
from s2g_graphdb.store.queries import SERIES_PARAMETERS, SavedQuery
from s2g_graphdb.store.values import as_given

logger = logging.getLogger(__name__)

_STEP_COLUMNS = ("step", "source", "target", "weight", "degree", "normality", "rare")
_SHOWN = {
    "name": "series",
    "length": "length",
    "channels": "channels",
    "startTime": "start_time",
    "endTime": "end_time",
    "tags": "tags",
    "parts": "parts",
    "method": "method",
    "window": "window",
    "windowReason": "window_reason",
    "threshold": "threshold",
    "anomalies": "anomalies",
    "appends": "appends",
    "cluster": "cluster",
}


def show(transaction: Transaction, name: str) -> pd.DataFrame:
    series = transaction.series(name)
    row = {column: series.get(key) for key, column in _SHOWN.items()}
    return frame(as_given([row | {"graphs": transaction.run("graphs", series=name)}], series))


def anomalies(
    transaction: Transaction, name: str, top: int | None, query_length: int | str | None
) -> pd.DataFrame:
    series = transaction.series(name)
    rows = transaction.rows("anomalies", series=name, top=top)
    if query_length is None and len(rows) >= (top or 0):
        rows = suggest_for_stored(transaction, name, as_given(rows, series))
    else:
        from s2g_graphdb.store import ranking

        findings = ranking.rescored(transaction, series, query_length)
        found = ranking.ranked(transaction, name, findings, top)
        rows = ranking.labelled_rows(transaction, findings, found, name)
    table = anomaly_frame(rows, series["timed"], series["channels"])
    if starts := series.get("partStarts"):
        parts = [bisect_right(starts, row["start"]) - 1 for row in rows]
        table["part"] = [series["parts"][part] for part in parts]
        table["part_start"] = table["start"] - [starts[part] for part in parts]
    return table


def normality(
    transaction: Transaction, name: str, theta: float | None, anomalous: bool
) -> pd.DataFrame:
    transaction.series(name)
    graph = next(each for each in transaction.run("graphs", series=name) if each["primary"])
    level = graph["theta"] if theta is None else theta
    found = transaction.run(
        "theta_anomaly" if anomalous else "theta_normality", series=name, theta=level
    )
    rows = [
        {"source": row["from"]["id"], "target": row["to"]["id"], "degree": row["from"]["degree"]}
        | dict(row["step"])
        for row in found
    ]
    logger.info(
        "θ = %s%s: the θ-%s subgraph has %s of the %s transitions and %s of the walk.",
        f"{level:.15g}",
        " (the graph's own; choose another with --theta)" if theta is None else "",
        "anomaly" if anomalous else "normality",
        len(rows),
        graph["transitions"],
        f"{sum(row['weight'] for row in rows) / max(graph['steps'], 1):.1%}",
    )
    table = frame(rows, _STEP_COLUMNS[1:-1])
    table.attrs["theta"] = level
    return table


def path(
    transaction: Transaction,
    name: str,
    rank: int,
    theta: float | None,
    query_length: int | str | None,
) -> pd.DataFrame:
    series = transaction.series(name)
    steps = [] if query_length else transaction.run("anomaly_path", series=name, rank=rank)
    if steps:
        stored = transaction.run("internal/read_anomaly", series=name, rank=rank)[0]
        channel, window = stored["channel"], stored["window"]
    else:
        from s2g_graphdb.store import ranking

        anomaly, steps = ranking.walked_steps(transaction, series, rank, query_length)
        channel, window = anomaly.channels[0], anomaly.window
    if theta is None:
        graphs = transaction.run("graphs", series=name)
        theta = next(g["theta"] for g in graphs if (g["channel"], g["window"]) == (channel, window))
    else:
        steps = [step | {"rare": step["normality"] < theta} for step in steps]
    logger.info(
        "%s steps on the graph of %s at window %s; %s are rare, below θ = %s.",
        *(len(steps), channel, window, sum(step["rare"] for step in steps), f"{theta:.15g}"),
    )
    table = frame(steps, _STEP_COLUMNS)
    table.attrs |= {"theta": theta, "window": window, "channel": channel}
    return table


def similar(transaction: Transaction, name: str, rank: int | None, top: int) -> pd.DataFrame:
    series = transaction.series(name)
    if rank is None:
        return transaction.table("similar_series", series=name, top=top)
    if transaction.run("internal/read_anomaly", series=name, rank=rank):
        return transaction.table("similar_anomalies", series=name, rank=rank, top=top)
    from s2g_graphdb.findings import signature_of
    from s2g_graphdb.store import ranking

    findings = ranking.rescored(transaction, series, None)
    anomaly = ranking.of_rank(transaction, name, findings, rank)
    signature = signature_of(findings.model, findings.timeline, anomaly)
    return transaction.table("internal/anomalies_like", signature=signature, top=top)


def saved(transaction: Transaction, query: SavedQuery, given: Mapping[str, Any]) -> pd.DataFrame:
    if unknown := sorted(given.keys() - query.example.keys()):
        raise InputError(
            f"The query {query.name} has no parameter {unknown[0]!r}. "
            f"It takes: {', '.join(query.example) or 'none'}."
        )
    parameters = query.example | dict(given)
    for key, value in query.example.items():
        if key not in given and value is not None:
            logger.info("Using the example %s=%s. Change it with -p %s=...", key, value, key)
    for name in sorted({parameters.get(key) or "" for key in SERIES_PARAMETERS} - {""}):
        transaction.series(name)
    return transaction.table(query.name, **parameters)


def label(transaction: Transaction, name: str, rank: int, text: str) -> str | None:
    """Label an anomaly, and return the label that it had."""
    series = transaction.series(name)
    stored = len(transaction.run("internal/read_ranking", series=name))
    if rank > stored:
        from s2g_graphdb.store import ranking

        ranking.store_down_to(transaction, series, stored, rank)
    before = remove_labels(transaction, name, rank, None)
    transaction.run("internal/write_labels", series=name, labels=[{"rank": rank, "label": text}])
    return before[0] if before else None


def unlabel(transaction: Transaction, name: str, rank: int | None, text: str | None) -> list[str]:
    transaction.series(name)
    if removed := remove_labels(transaction, name, rank, text):
        return removed
    where = repr(name) if rank is None else f"Anomaly {rank} of {name!r}"
    what = "no label" if text is None else f"no label {text!r}"
    raise StoreError(f"{where} has {what}. See the labels with: s2g labels")
