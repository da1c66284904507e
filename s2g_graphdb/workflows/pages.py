"""Findings are written as a page here. That needs no database, so `detect` loads no driver."""

from collections.abc import Sequence
from pathlib import Path

from s2g_graphdb.report.content import AnomalyNotes, Comparison, SimilarAnomaly, Suggestion
from s2g_graphdb.report.page import write_report
from s2g_graphdb.series.anomaly import Anomaly
from s2g_graphdb.store.frames import Row
from s2g_graphdb.workflows.findings import Findings

FEWEST_SHOWN = 5
"""With fewer anomalies that pass the threshold, a page adds the best of the rest."""


def anomalies_to_show(findings: Findings, top: int | None) -> list[Anomaly]:
    return findings.anomalies(top) if top else findings.anomalies_at_least(FEWEST_SHOWN)


def write_page(
    path: Path,
    name: str,
    findings: Findings,
    anomalies: Sequence[Anomaly],
    rows: Sequence[Row] = (),
    comparison: Comparison | None = None,
) -> None:
    """Write the report. `rows` hold the anomalies' stored labels and similar anomalies."""
    write_report(
        path,
        name=name,
        timeline=findings.timeline,
        model=findings.model,
        scores=findings.scores,
        anomalies=anomalies,
        notes={row["rank"]: _notes(row) for row in rows},
        comparison=comparison,
        explainer=findings.explainer,
    )


def _notes(row: Row) -> AnomalyNotes:
    similar = [
        SimilarAnomaly(
            each["series"], each["rank"], each["closeness"], each["label"], each["shape"]
        )
        for each in row.get("similar", ())
    ]
    if row["suggested"]:
        source = Suggestion(row["label"], row["label_series"], row["label_rank"], row["closeness"])
        return AnomalyNotes(suggestion=source, similar=similar)
    return AnomalyNotes(labels=() if row["label"] is None else (row["label"],), similar=similar)
