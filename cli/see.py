"""Commands that write something to look at: report and bloom."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from s2g_graphdb.cli.opening import open_database
from s2g_graphdb.cli.options import OUTPUT_FILE, query_length_option, top_option
from s2g_graphdb.cli.terminal import note

if TYPE_CHECKING:
    from s2g_graphdb.findings import Findings
    from s2g_graphdb.series.anomaly import Anomaly
    from s2g_graphdb.store.database import Database, Transaction

# With fewer that pass the threshold, a report adds the best of the rest.
_FEWEST_ANOMALIES = 5


@click.command()
@click.argument("name")
@click.option(
    "-o", "--output", type=OUTPUT_FILE, default="report.html", show_default=True, help="The file."
)
@top_option
@query_length_option
def report(name: str, output: Path, top: int | None, query_length: int | str | None) -> None:
    """Write an interactive report: one HTML file that works offline."""
    from s2g_graphdb.store import ranking
    from s2g_graphdb.store.reporting import annotated

    def gather(transaction: Transaction) -> tuple[Findings, list[Anomaly], list[dict[str, Any]]]:
        findings = ranking.rescored(transaction, transaction.series(name), query_length)
        anomalies = ranking.ranked(transaction, name, findings, top)
        if top is None and len(anomalies) < _FEWEST_ANOMALIES:
            anomalies = ranking.ranked(transaction, name, findings, _FEWEST_ANOMALIES)
        return findings, anomalies, annotated(transaction, findings, anomalies, name)

    _write(output, name, *open_database().inspect(gather))


@click.command()
@click.option(
    "-o",
    "--output",
    type=click.Path(file_okay=False, path_type=Path),
    default="bloom",
    show_default=True,
    help="The folder.",
)
def bloom(output: Path) -> None:
    """Write a Bloom perspective, and a style and favourites for Browser."""
    from s2g_graphdb.viewers.folder import write_folder

    for path in write_folder(open_database(), output):
        note(f"Wrote {path}.")


def write_findings(
    path: Path,
    name: str,
    findings: Findings,
    top: int | None,
    database: Database | None,
    comparison: Any = None,
) -> None:
    """Report on anomalies that are not stored. Labels are looked up if there is a database."""
    anomalies = findings.anomalies(top) if top else findings.anomalies_at_least(_FEWEST_ANOMALIES)
    rows = []
    if database:
        from s2g_graphdb.store.reporting import annotated

        own = name if comparison else None
        rows = database.read(lambda tx: annotated(tx, findings, anomalies, own))
    _write(path, name, findings, anomalies, rows, comparison)


def write_comparison(path: Path, baseline: str, name: str) -> None:
    from s2g_graphdb.report.content import Comparison
    from s2g_graphdb.store import comparing

    def gather(transaction: Transaction) -> tuple[Findings, float]:
        series = comparing.ensure_walk(transaction, baseline, name)
        found = transaction.run("comparison", baseline=baseline, series=name, theta=None)
        return comparing.findings_on(transaction, baseline, series), found[0]["similarity"]

    database = open_database()
    findings, similarity = database.write(gather)
    comparison = Comparison(baseline, similarity, comparing.walked(findings)[0])
    write_findings(path, name, findings, None, database, comparison)


def _write(
    path: Path,
    name: str,
    findings: Findings,
    anomalies: list[Anomaly],
    rows: list[dict[str, Any]],
    comparison: Any = None,
) -> None:
    from s2g_graphdb.report.page import write_report

    write_report(
        path,
        name=name,
        timeline=findings.timeline,
        model=findings.model,
        scores=findings.scores,
        anomalies=anomalies,
        notes={row["rank"]: _notes(row) for row in rows},
        comparison=comparison,
    )
    note(f"Wrote {path}.")


def _notes(row: dict[str, Any]) -> Any:
    from s2g_graphdb.report.content import AnomalyNotes, SimilarAnomaly, Suggestion

    source = (row["label"], row["label_series"], row["label_rank"], row["closeness"])
    return AnomalyNotes(
        labels=() if row["suggested"] or row["label"] is None else (row["label"],),
        suggestion=Suggestion(*source) if row["suggested"] else None,
        similar=[
            SimilarAnomaly(
                *(each[key] for key in ("series", "rank", "closeness", "label", "shape"))
            )
            for each in row.get("similar", ())
        ],
    )
