"""Detection judges data on its own graphs, with no database."""

from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from s2g_graphdb.graph.settings import Settings
from s2g_graphdb.series.converting import as_recording
from s2g_graphdb.series.timeline import Timeline
from s2g_graphdb.store.frames import anomaly_frame
from s2g_graphdb.workflows.findings import Findings, anomaly_row

UNNAMED = "The input"


def detect(
    data: Any,
    top: int | None = None,
    *,
    scores: bool = False,
    report: str | PathLike[str] | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Find the anomalies of a series and return them as a table, as `s2g detect` does.

    It fits as `Series2Graph` does, but keeps no model, and starts without scikit-learn.

    Args:
        data: A `Recording`, array, list or pandas object.
        top: List this many of the best, whether or not they pass the threshold.
        scores: Return the score of every row instead of the anomalies.
        report: Also write an interactive report to this HTML file.
        settings: Those of `Series2Graph`.
    """
    recording = as_recording(data)
    name, timeline = recording.name or UNNAMED, Timeline.of(recording)
    findings = Findings.fit(timeline, Settings(**settings), name)
    if report is not None:
        from s2g_graphdb.workflows.pages import anomalies_to_show, write_page

        write_page(Path(report), name, findings, anomalies_to_show(findings, top))
    if scores:
        return findings.score_table()
    rows = [anomaly_row(timeline, anomaly) for anomaly in findings.listed(top)]
    return anomaly_frame(rows, timeline.times is not None, timeline.channels, labelled=False)
