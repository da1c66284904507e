"""A baseline is a stored series on whose graphs new data is judged."""

from pathlib import Path

import pandas as pd

from s2g_graphdb.matching.signer import signer_of
from s2g_graphdb.model.model import Model
from s2g_graphdb.series.channels import with_channels
from s2g_graphdb.series.recording import Recording
from s2g_graphdb.series.sampling import StepGuard
from s2g_graphdb.series.timeline import Timeline
from s2g_graphdb.store.database import Database, Transaction
from s2g_graphdb.store.frames import Row, anomaly_frame
from s2g_graphdb.workflows.asking.listing import listing
from s2g_graphdb.workflows.asking.report import report_findings
from s2g_graphdb.workflows.asking.triage import note_muted
from s2g_graphdb.workflows.conversion import load_model
from s2g_graphdb.workflows.detect import UNNAMED
from s2g_graphdb.workflows.findings import Findings


class Baseline:
    """A baseline holds a series' properties and model, reusing an `earlier` one's if current."""

    def __init__(self, database: Database, name: str, earlier: "Baseline | None" = None) -> None:
        def load(transaction: Transaction) -> tuple[Row, list[Row], Model]:
            # Each of our writes changes `writeTime`. A user's own Cypher may change only counts.
            series = transaction.series(name)
            counts = transaction.run("internal/count_checksum", series=name)
            if earlier is not None and (earlier.series, earlier.counts) == (series, counts):
                return series, counts, earlier.model
            return series, counts, load_model(transaction, name)

        self.database, self.name = database, name
        self.series: Row
        self.model: Model
        self.counts: list[Row]
        self.series, self.counts, self.model = database.inspect(load)
        self.signer = signer_of(self.model)

    def timeline(self, recording: Recording, guard: StepGuard | None = None) -> Timeline:
        """Lay out new data with the baseline's channels and time step."""
        owner = repr(self.series["name"])
        recording = with_channels(recording, self.model.channels, owner, self.model.units)
        step = self.series.get("step")
        (guard or StepGuard(step, owner)).check(recording.times)
        return Timeline.of(recording, step, self.series["pause"] if step else None)


def detect_against(
    baseline: Baseline,
    recording: Recording,
    top: int | None,
    query_length: int | str | None,
    scores: bool,
    report: Path | None,
    threshold: float | None,
) -> pd.DataFrame:
    """Return the anomalies of new data with suggested labels, or its scores."""
    database, timeline = baseline.database, baseline.timeline(recording)
    findings = Findings.against(baseline.model.with_threshold(threshold), timeline, query_length)
    findings.warn_if_unscored(recording.name or UNNAMED)
    if report is not None:
        report_findings(database, report, recording.name or UNNAMED, findings, top, baseline.name)
    if scores:
        return findings.score_table()
    found = database.read(
        lambda tx: listing(tx, findings, findings.listed, top, baseline.name, None)
    )
    note_muted(found.muted)
    table = anomaly_frame(found.rows, timeline.times is not None, timeline.channels)
    table.attrs["muted"] = found.muted
    return table
