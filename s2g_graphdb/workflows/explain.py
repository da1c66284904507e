"""A series' anomalies, their paths and their like.

What is stored is read by a saved query. Only for the rest is `ranking` imported, and with it the
numerical code, so the usual question is answered quickly.
"""

import logging
from bisect import bisect_right

import pandas as pd

from s2g_graphdb.series.thresholds import check_threshold, looser, note_just_under
from s2g_graphdb.store.answers import EDGE_COLUMNS
from s2g_graphdb.store.database import Transaction
from s2g_graphdb.store.frames import Row, anomaly_frame, frame
from s2g_graphdb.store.labels import suggest_for_stored
from s2g_graphdb.store.values import as_given

logger = logging.getLogger(__name__)

_STEP_COLUMNS = ("step", *EDGE_COLUMNS, "rare")


def anomalies(
    transaction: Transaction,
    name: str,
    top: int | None,
    query_length: int | str | None,
    threshold: float | None,
) -> pd.DataFrame:
    series = transaction.series(name)
    check_threshold(threshold, series["method"])
    if threshold is None or top is not None:
        rows = _best(transaction, series, top, query_length)
        if top is None and query_length is None:
            note_just_under(series.get("justUnder", 0), len(rows), series["threshold"])
    else:
        candidates = _above(transaction, series, looser(threshold), query_length)
        rows = [row for row in candidates if row["score"] > threshold]
        note_just_under(len(candidates) - len(rows), len(rows), threshold)
    if threshold is not None:
        rows = [row | {"significant": bool(row["score"] > threshold)} for row in rows]
    table = anomaly_frame(rows, series["timed"], series["channels"])
    if starts := series.get("partStarts"):
        parts = [bisect_right(starts, row["start"]) - 1 for row in rows]
        table["part"] = [series["parts"][part] for part in parts]
        table["part_start"] = table["start"] - [starts[part] for part in parts]
    return table


def _best(
    transaction: Transaction, series: Row, top: int | None, query_length: int | str | None
) -> list[Row]:
    name = series["name"]
    rows = transaction.rows("anomalies", series=name, top=top)
    if query_length is None and len(rows) >= (top or 0) and all(row["why"] for row in rows):
        return suggest_for_stored(transaction, name, as_given(rows, series))
    from s2g_graphdb.workflows import ranking

    findings = ranking.rescored(transaction, series, query_length)
    found = ranking.ranked(transaction, name, findings, top)
    return ranking.labelled_rows(transaction, findings, found, name)


def _above(
    transaction: Transaction, series: Row, score: float, query_length: int | str | None
) -> list[Row]:
    if score >= series["threshold"]:
        rows = _best(transaction, series, None, query_length)
        return [row for row in rows if row["score"] > score]
    from s2g_graphdb.workflows import ranking

    findings = ranking.rescored(transaction, series, query_length)
    found = ranking.ranked_above(transaction, series["name"], findings, score)
    return ranking.labelled_rows(transaction, findings, found, series["name"])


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
        from s2g_graphdb.workflows import ranking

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
    from s2g_graphdb.workflows import ranking
    from s2g_graphdb.workflows.findings import signature_of

    findings = ranking.rescored(transaction, series, None)
    anomaly = ranking.of_rank(transaction, name, findings, rank)
    signature = signature_of(findings.model, findings.timeline, anomaly)
    return transaction.table("internal/anomalies_like", signature=signature, top=top)
