"""These workflows list a series' anomalies, and find similar anomalies and series.

What is stored is read by a saved query. Only for the rest is `ranking` imported, and with it the
numerical code, so the usual question is answered quickly.
"""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial

import pandas as pd

from s2g_graphdb.series.anomaly import Anomaly
from s2g_graphdb.series.thresholds import check_threshold, looser, note_just_under
from s2g_graphdb.store.database import Database, Transaction
from s2g_graphdb.store.frames import Row, anomaly_columns, anomaly_frame, frame
from s2g_graphdb.store.labels import with_suggestions
from s2g_graphdb.store.values import as_given, zoned
from s2g_graphdb.workflows.asking.triage import Scope, note_muted


@dataclass(frozen=True)
class Choice:
    """A choice says which anomalies to list. Its fields are those of `PatternStore.anomalies`."""

    top: int | None
    query_length: int | str | None
    threshold: float | None
    since: datetime | None
    muted: bool


def anomalies(transaction: Transaction, name: str, choice: Choice) -> pd.DataFrame:
    series = transaction.series(name)
    rows, hidden, just_under = _chosen(transaction, series, choice)
    note_just_under(just_under, len(rows) + hidden, choice.threshold or series["threshold"])
    note_muted(hidden)
    if choice.since is not None:
        Scope(transaction, name, since=choice.since).note_recency(rows)
    table = anomaly_frame(rows, series["timed"], series["channels"])
    table.attrs["muted"] = hidden
    if starts := series.get("partStarts"):
        parts = [bisect_right(starts, row["start"]) - 1 for row in rows]
        table["part"] = [series["parts"][part] for part in parts]
        table["part_start"] = table["start"] - [starts[part] for part in parts]
    return table


def anomalies_of_each(database: Database, names: Sequence[str], choice: Choice) -> pd.DataFrame:
    """List the anomalies of many series one by one, for another threshold or query length."""
    rows: list[Row] = []
    hidden = 0
    for name in names:
        own, more, _ = database.inspect(partial(_chosen_of, name=name, choice=choice))
        rows += [row | {"series": name} for row in own]
        hidden += more
    rows.sort(key=lambda row: (not row["significant"], -row["score"]))
    note_muted(hidden)
    table = frame(rows[: choice.top], ["series", *anomaly_columns(True)])
    table.attrs["muted"] = hidden
    return table


def _chosen_of(transaction: Transaction, name: str, choice: Choice) -> tuple[list[Row], int, int]:
    return _chosen(transaction, transaction.series(name), choice)


def _chosen(transaction: Transaction, series: Row, choice: Choice) -> tuple[list[Row], int, int]:
    """Return the chosen rows, the number muted, and the number just under the threshold."""
    check_threshold(threshold := choice.threshold, series["method"])
    if choice.since is not None:
        rows, hidden, _ = _chosen(transaction, series, replace(choice, since=None, top=None))
        ends = [zoned(row["end_time"]) for row in rows]
        recent = [row for row, end in zip(rows, ends, strict=True) if end and end >= choice.since]
        return recent[: choice.top], hidden, 0
    just_under = 0
    if threshold is None or choice.top is not None:
        rows, hidden = _best(transaction, series, choice)
        if choice.top is None and choice.query_length is None:
            just_under = series.get("justUnder", 0)
    else:
        candidates, hidden = _best(transaction, series, choice, looser(threshold))
        rows = [row for row in candidates if row["score"] > threshold]
        just_under = len(candidates) - len(rows)
    if threshold is not None:
        rows = [row | {"significant": bool(row["score"] > threshold)} for row in rows]
    return rows, hidden, 0 if choice.muted else just_under


def _best(
    transaction: Transaction, series: Row, choice: Choice, least: float | None = None
) -> tuple[list[Row], int]:
    """Return the significant rows, the `top` best or those above `least`; and the number muted."""
    name, top = series["name"], choice.top
    stored_will_do = choice.query_length is None and (least is None or least >= series["threshold"])
    if stored_will_do and not choice.muted:
        rows = transaction.rows("anomalies", series=name, top=top)
        if len(rows) >= (top or 0) and all(row["why"] for row in rows):
            rows = [row for row in as_given(rows, series) if least is None or row["score"] > least]
            (count,) = transaction.run("internal/count_muted", series=name, tag=None, since=None)
            return with_suggestions(transaction, rows, name), count["muted"]
    from s2g_graphdb.workflows import ranking
    from s2g_graphdb.workflows.asking.listing import listing

    findings = ranking.rescored(transaction, series, choice.query_length)

    def find(count: int | None) -> list[Anomaly]:
        if least is None:
            return ranking.ranked(transaction, name, findings, count)
        return ranking.ranked_above(transaction, name, findings, least)

    found = listing(transaction, findings, find, top, name, name, choice.muted)
    return found.rows, found.muted


def similar(transaction: Transaction, name: str, rank: int | None, top: int) -> pd.DataFrame:
    series = transaction.series(name)
    if rank is None:
        return transaction.table("similar_series", series=name, top=top)
    if transaction.run("internal/read_anomaly", series=name, rank=rank):
        return transaction.table("similar_anomalies", series=name, rank=rank, top=top)
    from s2g_graphdb.workflows import ranking

    findings = ranking.rescored(transaction, series, None)
    signature = findings.signature(ranking.of_rank(transaction, name, findings, rank))
    return transaction.table("internal/anomalies_like", signature=signature, top=top)
