"""Reports that draw on the store."""

from collections.abc import Sequence
from pathlib import Path

from s2g_graphdb.report.content import Comparison
from s2g_graphdb.series.anomaly import Anomaly
from s2g_graphdb.store.database import Database, Transaction
from s2g_graphdb.store.frames import Row
from s2g_graphdb.workflows.findings import Findings, signature_of
from s2g_graphdb.workflows.pages import FEWEST_SHOWN, anomalies_to_show, write_page
from s2g_graphdb.workflows.ranking import labelled_rows, ranked, rescored

_LOOKALIKES = 4
# Each costs a search of the index.
_MOST_SEARCHED = 100


def report_series(
    database: Database, path: Path, name: str, top: int | None, query_length: int | str | None
) -> None:
    """Report on a stored series."""

    def gather(transaction: Transaction) -> tuple[Findings, list[Anomaly], list[Row]]:
        findings = rescored(transaction, transaction.series(name), query_length)
        anomalies = ranked(transaction, name, findings, top)
        if top is None and len(anomalies) < FEWEST_SHOWN:
            anomalies = ranked(transaction, name, findings, FEWEST_SHOWN)
        return findings, anomalies, _annotated(transaction, findings, anomalies, name)

    write_page(path, name, *database.inspect(gather))


def report_findings(
    database: Database,
    path: Path,
    name: str,
    findings: Findings,
    top: int | None,
    comparison: Comparison | None = None,
) -> None:
    """Report on values that were scored on a baseline: new ones, or a compared series."""
    anomalies, own = anomalies_to_show(findings, top), name if comparison else None
    rows = database.read(lambda tx: _annotated(tx, findings, anomalies, own))
    write_page(path, name, findings, anomalies, rows, comparison)


def _annotated(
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
