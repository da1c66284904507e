"""What a report shows of the store."""

from collections.abc import Sequence

from s2g_graphdb.findings import Findings, signature_of
from s2g_graphdb.frames import Row
from s2g_graphdb.series.anomaly import Anomaly
from s2g_graphdb.store.database import Transaction
from s2g_graphdb.store.ranking import labelled_rows

_LOOKALIKES = 4
# Each costs a search of the index.
_MOST_SEARCHED = 100


def annotated(
    transaction: Transaction, findings: Findings, anomalies: Sequence[Anomaly], own: str | None
) -> list[Row]:
    """Anomaly rows with labels, and under `similar` the stored anomalies that look most alike."""
    rows = labelled_rows(transaction, findings, anomalies, own)
    for row, anomaly in zip(rows[:_MOST_SEARCHED], anomalies, strict=False):
        signature = signature_of(findings.model, findings.timeline, anomaly)
        found = transaction.rows(
            "internal/anomalies_like", signature=signature, top=_LOOKALIKES + 1
        )
        row["similar"] = [
            other
            for other in found
            if not (
                other["series"] == own
                and other["start"] < row["end"]
                and row["start"] < other["end"]
            )
        ][:_LOOKALIKES]
    return rows
