"""These reports include labels, mutes and similar anomalies from the store."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from s2g_graphdb.report.content import Comparison
from s2g_graphdb.series.anomaly import Anomaly
from s2g_graphdb.store.database import Database, Transaction
from s2g_graphdb.store.frames import Row
from s2g_graphdb.store.states import load_states
from s2g_graphdb.workflows.asking.listing import listing
from s2g_graphdb.workflows.asking.triage import note_muted
from s2g_graphdb.workflows.findings import Findings
from s2g_graphdb.workflows.pages import FEWEST_SHOWN, write_page
from s2g_graphdb.workflows.ranking import ranked, rescored

_LOOKALIKES = 4
# Similar anomalies are looked up for this many rows, since each costs a search of the index.
_MOST_SEARCHED = 100


def report_series(
    database: Database, path: Path, name: str, top: int | None, query_length: int | str | None
) -> None:
    """Report on a stored series."""

    def gather(transaction: Transaction) -> tuple[Findings, list[Anomaly], list[Row], list[Row]]:
        findings = rescored(transaction, transaction.series(name), query_length)
        find = partial(ranked, transaction, name, findings)
        anomalies, rows = _shown(transaction, findings, find, top, name, name)
        return findings, anomalies, rows, load_states(transaction, name)

    findings, anomalies, rows, states = database.inspect(gather)
    write_page(path, name, findings, anomalies, rows, states=states)


def report_findings(
    database: Database,
    path: Path,
    name: str,
    findings: Findings,
    top: int | None,
    baseline: str,
    comparison: Comparison | None = None,
) -> None:
    """Report on values that were scored on a baseline: new ones, or a compared series."""
    own = name if comparison else None
    anomalies, rows = database.read(
        lambda tx: _shown(tx, findings, findings.anomalies, top, baseline, own)
    )
    write_page(path, name, findings, anomalies, rows, comparison)


def _shown(
    transaction: Transaction,
    findings: Findings,
    find: Callable[[int | None], list[Anomaly]],
    top: int | None,
    baseline: str,
    own: str | None,
) -> tuple[list[Anomaly], list[Row]]:
    """Return the anomalies to show and their rows, each with its closest matches in `similar`."""
    anomalies, rows, muted = listing(transaction, findings, find, top, baseline, own)
    if top is None and len(anomalies) < FEWEST_SHOWN:
        anomalies, rows, _ = listing(transaction, findings, find, FEWEST_SHOWN, baseline, own)
    note_muted(muted)
    for row in rows[:_MOST_SEARCHED]:
        found = transaction.rows(
            "internal/anomalies_like", signature=row["signature"], top=_LOOKALIKES + 1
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
    return anomalies, rows
