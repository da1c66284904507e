"""Analysts' diagnoses: keeping them through changes, and suggesting them for close matches."""

from collections.abc import Iterable, Sequence

from s2g_graphdb.matching.closeness import CLOSE_MATCH, closeness
from s2g_graphdb.store.annotations import apply_annotations
from s2g_graphdb.store.database import Transaction
from s2g_graphdb.store.frames import LABEL_COLUMNS, Row

SUGGESTION_KEYS = ("label", "label_series", "label_rank", "closeness")
NO_LABEL = dict.fromkeys(LABEL_COLUMNS) | {"suggested": False}


def carry_labels(labelled: Sequence[Row], fresh: Sequence[Row], same_values: bool) -> list[Row]:
    """Move the labels of a series' old anomalies to the `fresh` ones that are the same events.

    A labelled anomaly with no such successor is added at the end without a rank, so that its label
    is kept and still suggested. A mark is kept too. It stays a mark unless it has no times and the
    values have changed, since its rows may then have moved.
    """
    records = [dict(record) for record in fresh]
    for old in labelled:
        before = old["properties"]
        if before.get("marked"):
            if same_values or before.get("startTime"):
                if not any(_same_mark(before, record["properties"]) for record in records):
                    records.append(old)
                continue
            before = {key: value for key, value in before.items() if key != "marked"}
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
    labels = [row["label"] for row in rows if not row["by_mark"]]
    drop_unused_labels(transaction, labels)
    return labels


def remove_marks(transaction: Transaction, name: str, marks: Sequence[Row]) -> None:
    transaction.run("internal/delete_annotations", series=name, ids=[mark["id"] for mark in marks])
    apply_annotations(transaction, name, removed=True)
    drop_unused_labels(transaction, (mark["label"] for mark in marks))


def drop_unused_labels(transaction: Transaction, labels: Iterable[str]) -> None:
    if names := sorted(set(labels)):
        transaction.run("internal/drop_unused_labels", labels=names)


def with_suggestions(
    transaction: Transaction,
    rows: Sequence[Row],
    name: str | None = None,
    signatures: Sequence[list[float]] = (),
) -> list[Row]:
    """Add the label columns to rows of anomalies, with a suggestion for each unlabelled one.

    The rows belong to the series `name`, or else each names its own `series`. Without `signatures`
    they must be stored anomalies, which are looked up by their `rank`.
    """
    wanted = [
        {"index": index, "series": name or row["series"]}
        | ({"signature": signatures[index]} if signatures else {"rank": row["rank"]})
        for index, row in enumerate(rows)
        if row.get("label") is None
    ]
    found = wanted and transaction.run(
        "internal/suggest_labels", anomalies=wanted, closeness=CLOSE_MATCH
    )
    by_index = {each.pop("index"): each | {"suggested": True} for each in found}
    return [NO_LABEL | row | by_index.get(index, {}) for index, row in enumerate(rows)]


def best_suggestion(transaction: Transaction, series: Row) -> Row:
    """The suggestion for the series' best anomaly that has one and passes the threshold."""
    found = []
    if transaction.run("internal/any_labels")[0]["found"]:
        found = transaction.run("suggested_labels", series=series["name"], closeness=CLOSE_MATCH)
    best = found[0] if found and found[0]["rank"] <= series["anomalies"] else {}
    return {key: best.get(key) for key in SUGGESTION_KEYS}


def _alike(one: Row, other: Row) -> bool:
    ours, theirs = one["signature"], other["signature"]
    return len(ours) == len(theirs) and bool(closeness(ours, theirs) >= CLOSE_MATCH)


def _same_mark(one: Row, other: Row) -> bool:
    return all(one.get(key) == other.get(key) for key in ("marked", "start", "end", "startTime"))


def _overlap(one: Row, other: Row) -> float:
    """Return the intersection over union of two anomalies, in time or else in rows."""
    if all(each.get(key) for each in (one, other) for key in ("startTime", "endTime")):
        # A millisecond more makes the end exclusive, as it is for rows.
        spans = [
            (a["startTime"].timestamp(), a["endTime"].timestamp() + 1e-3) for a in (one, other)
        ]
    else:
        spans = [(a["start"], a["end"]) for a in (one, other)]
    starts, ends = zip(*spans, strict=True)
    return max(min(ends) - max(starts), 0) / max(max(ends) - min(starts), 1e-9)
