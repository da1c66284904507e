"""Analysts' diagnoses: keeping them through changes, and suggesting them for close matches."""

from collections.abc import Iterable, Sequence

from s2g_graphdb.matching.closeness import CLOSE_MATCH, closeness
from s2g_graphdb.store.database import Transaction
from s2g_graphdb.store.frames import LABEL_COLUMNS, Row


def carry_labels(labelled: Sequence[Row], fresh: Sequence[Row], same_values: bool) -> list[Row]:
    """The fresh anomaly records, with each old label on the one that is the same event.

    A labelled anomaly that has no such successor follows them without a rank, so that the label
    is kept and still suggested.
    """
    records = [dict(record) for record in fresh]
    for old in labelled:
        before = old["properties"]
        # A former anomaly may stem from values that were replaced long ago.
        trusted = same_values and bool(before.get("rank"))
        successors = [
            record
            for record in records
            if record["label"] in (None, old["label"])
            and _overlap(before, record["properties"]) > 0
            and (trusted or _alike(before, record["properties"]))
        ]
        if successors:
            best = max(successors, key=lambda record: _overlap(before, record["properties"]))
            best["label"] = old["label"]
        else:
            records.append(old | {"properties": before | {"rank": None}, "path": [], "holes": []})
    return records


def remove_labels(
    transaction: Transaction, name: str, rank: int | None, text: str | None
) -> list[str]:
    """Take labels off, and return their texts."""
    rows = transaction.run("internal/remove_labels", series=name, rank=rank, label=text)
    labels = [row["label"] for row in rows]
    drop_unused_labels(transaction, labels)
    return labels


def drop_unused_labels(transaction: Transaction, labels: Iterable[str]) -> None:
    if names := sorted(set(labels)):
        transaction.run("internal/drop_unused_labels", labels=names)


def suggest_for_stored(transaction: Transaction, name: str, rows: Sequence[Row]) -> list[Row]:
    """Rows of a series' stored anomalies, with suggestions."""
    found = transaction.run("suggested_labels", series=name, closeness=CLOSE_MATCH) if rows else []
    return _with_suggestions(rows, found)


def best_suggestion(transaction: Transaction, series: Row) -> Row:
    """The suggestion for the series' best anomaly that has one and passes the threshold."""
    passing = [{"rank": rank} for rank in range(1, series["anomalies"] + 1)]
    rows = suggest_for_stored(transaction, series["name"], passing)
    best = next((row for row in rows if row["suggested"]), {})
    return {key: best.get(key) for key in ("label", "label_series", "label_rank", "closeness")}


def suggest_for_unstored(
    transaction: Transaction, rows: Sequence[Row], signatures: Sequence[list[float]]
) -> list[Row]:
    """Rows of anomalies of distinct ranks, with suggestions."""
    wanted = [
        {"rank": row["rank"], "signature": signature}
        for row, signature in zip(rows, signatures, strict=True)
        if row.get("label") is None
    ]
    found = transaction.run("internal/suggest_labels", anomalies=wanted, closeness=CLOSE_MATCH)
    return _with_suggestions(rows, found)


def _with_suggestions(rows: Sequence[Row], suggestions: Sequence[Row]) -> list[Row]:
    by_rank = {each["rank"]: each | {"suggested": True} for each in suggestions}
    blank = dict.fromkeys(LABEL_COLUMNS) | {"suggested": False}
    return [blank | row | by_rank.get(row["rank"], {}) for row in rows]


def _alike(one: Row, other: Row) -> bool:
    return bool(closeness(one["signature"], other["signature"]) >= CLOSE_MATCH)


def _overlap(one: Row, other: Row) -> float:
    """The share of their joint span that two anomalies have in common: in time, else in rows."""
    if all(each.get(key) for each in (one, other) for key in ("startTime", "endTime")):
        # A millisecond more makes the end exclusive, as it is for rows.
        spans = [
            (a["startTime"].timestamp(), a["endTime"].timestamp() + 1e-3) for a in (one, other)
        ]
    else:
        spans = [(a["start"], a["end"]) for a in (one, other)]
    starts, ends = zip(*spans, strict=True)
    return max(min(ends) - max(starts), 0) / max(max(ends) - min(starts), 1e-9)
