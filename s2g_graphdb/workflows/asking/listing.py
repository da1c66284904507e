"""A listing joins newly found anomalies with the store's labels and mutes."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from s2g_graphdb.series.anomaly import Anomaly
from s2g_graphdb.store.annotations import Annotations
from s2g_graphdb.store.database import Transaction
from s2g_graphdb.store.frames import Row
from s2g_graphdb.store.labels import with_suggestions
from s2g_graphdb.workflows.conversion import anomaly_properties
from s2g_graphdb.workflows.findings import Findings, anomaly_row


class Listing(NamedTuple):
    """A listing holds anomalies, a row for each, and the count of significant ones left out."""

    anomalies: list[Anomaly]
    rows: list[Row]
    muted: int


def annotated(
    transaction: Transaction,
    findings: Findings,
    anomalies: Sequence[Anomaly],
    baseline: str,
    own: str | None,
) -> list[Row]:
    """Return rows with labels, `muted` and `signature` for anomalies found on `baseline`.

    If they belong to the stored series `own`, its labels count as given, and its mutes apply.
    """
    properties = [anomaly_properties(findings, anomaly) for anomaly in anomalies]
    notes = Annotations.of(transaction, own or baseline, marks=own is not None)
    rows: list[Row] = [
        anomaly_row(findings.timeline, anomaly)
        | {"label": label, "muted": bool(mutes), "signature": kept["signature"]}
        for anomaly, kept, label, mutes in zip(
            anomalies,
            properties,
            notes.labels(properties),
            notes.muting(properties, own_rows=own is not None),
            strict=True,
        )
    ]
    ranking = transaction.run("internal/read_ranking", series=own) if own else []
    for given in (each for each in reversed(ranking) if each["label"] is not None):
        shared = [min(a.end, given["end"]) - max(a.start, given["start"]) for a in anomalies]
        if max(shared, default=0) > 0:
            rows[shared.index(max(shared))]["label"] = given["label"]
    return with_suggestions(transaction, rows, baseline, [row["signature"] for row in rows])


def listing(
    transaction: Transaction,
    findings: Findings,
    find: Callable[[int | None], list[Anomaly]],
    top: int | None,
    baseline: str,
    own: str | None,
    muted: bool = False,
) -> Listing:
    """Return the `top` best unmuted anomalies from `find`, or with `muted` the muted ones."""
    asked = top
    while True:
        anomalies = find(asked)
        rows = annotated(transaction, findings, anomalies, baseline, own)
        kept = [index for index, row in enumerate(rows) if row["muted"] == muted][:top]
        ended = len(anomalies) != asked or (muted and not anomalies[-1].significant)
        if asked is None or len(kept) == top or ended:
            hidden = 0 if muted else sum(row["muted"] and row["significant"] for row in rows)
            return Listing([anomalies[i] for i in kept], [rows[i] for i in kept], hidden)
        asked *= 4
