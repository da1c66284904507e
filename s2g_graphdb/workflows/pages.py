"""Findings are written as a page here. That needs no database, so `detect` loads no driver."""

from collections.abc import Sequence
from pathlib import Path

from s2g_graphdb.report.content import (
    AnomalyNotes,
    Comparison,
    SimilarAnomaly,
    StateNotes,
    Suggestion,
)
from s2g_graphdb.report.page import write_report
from s2g_graphdb.series.anomaly import Anomaly
from s2g_graphdb.store.frames import STATE_NAMES, Row
from s2g_graphdb.workflows.episodes import state_sentences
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
    states: Sequence[Row] | None = None,
) -> None:
    """Write the report. `rows` hold the anomalies' stored labels and similar anomalies.

    `states` are the records of a stored series. Those of any other fitted series are found here.
    """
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
        states=_found_states(findings) if states is None else list(map(_stored_state, states)),
    )


def _found_states(findings: Findings) -> list[StateNotes]:
    if findings.offset is None:
        return []
    states = findings.model.states(findings.timeline.values)
    said, (starts, held) = state_sentences(states, findings.timeline), states.episodes
    length = states.profiles.blocks.sampled
    return [
        StateNotes(STATE_NAMES[each], said[each], [at, at + length], starts[held == each].tolist())
        for each, at in enumerate(states.motifs.tolist())
    ]


def _stored_state(record: Row) -> StateNotes:
    kept, starts = record["properties"], [each["startPoint"] for each in record["episodes"]]
    return StateNotes(kept["name"], kept["sentence"], kept["motifPoints"], starts)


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
