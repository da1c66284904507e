"""A stored series' graphs, loaded to judge new data."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from s2g_graphdb.findings import Findings
from s2g_graphdb.frames import anomaly_frame
from s2g_graphdb.series.anomaly import Anomaly
from s2g_graphdb.series.converting import as_recording
from s2g_graphdb.series.joining import with_channels
from s2g_graphdb.series.timeline import Timeline
from s2g_graphdb.store.database import Database
from s2g_graphdb.store.loading import load_model
from s2g_graphdb.store.ranking import labelled_rows


class Baseline:
    def __init__(self, database: Database, name: str) -> None:
        self.database = database
        self.series, self.model = database.inspect(
            lambda tx: (tx.series(name), load_model(tx, name))
        )

    def timeline(self, data: Any) -> Timeline:
        """New data, with the baseline's channels and its step of time."""
        owner = repr(self.series["name"])
        recording = with_channels(as_recording(data), self.model.channels, owner)
        step = self.series.get("step")
        return Timeline.of(recording, step, self.series["pause"] if step else None)

    def findings(self, data: Any, query_length: int | str | None) -> Findings:
        return Findings.against(self.model, self.timeline(data), query_length)

    def anomaly_table(self, findings: Findings, anomalies: Sequence[Anomaly]) -> pd.DataFrame:
        rows = self.database.read(lambda tx: labelled_rows(tx, findings, anomalies, None))
        return anomaly_frame(rows, findings.timeline.times is not None, self.model.channels)
